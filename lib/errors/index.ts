export { checkChoice, checkInteger, checkNumber, checkOptions, describe, invalidArgument } from './arguments.js';
export { ScsynthError, type ErrorCode } from './scsynth-error.js';
export { nearestName, suggest } from './suggest.js';
