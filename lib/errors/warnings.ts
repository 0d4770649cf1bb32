import { ScsynthError } from './scsynth-error.js';

const WARNINGS_IN_A_ROW = 20;
const WARNING_PAUSE_MS = 10_000;

/** Gives a function that emits process warnings, but too few to fill a log. `advice` stands for those left out. */
export function rationedWarnings(advice: string): (error: ScsynthError) => void {
  let count = 0;
  let since = -Infinity;
  return (error) => {
    const now = performance.now();
    if (now - since > WARNING_PAUSE_MS) [count, since] = [0, now];
    if (++count <= WARNINGS_IN_A_ROW) process.emitWarning(error);
    else if (count === WARNINGS_IN_A_ROW + 1) process.emitWarning(new ScsynthError('COMMAND_FAILED', advice));
  };
}
