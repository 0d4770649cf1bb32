export { abortedError, checkSignal } from './abort.js';
export {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  checkPositive,
  describe,
  invalidArgument,
} from './arguments.js';
export { ScsynthError, type ErrorCode } from './scsynth-error.js';
export { nearestName, suggest } from './suggest.js';
