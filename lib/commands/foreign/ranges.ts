import { ScsynthError } from '../../errors/index.js';
import { MAX_INT32 } from '../limits.js';
import type { CheckContext } from '../spec.js';
import type { CommandAddress } from '../table.js';

/** Gives the part of a range that scsynth acts on, which may be empty. Throws where scsynth fails. */
export type RangeRule = (start: number, count: number, context: CheckContext) => [start: number, count: number];

function whole(what: string, sizeOf: (context: CheckContext) => number, advice = ''): RangeRule {
  return (start, count, context) => {
    if (start >= 0 && count > 0 && start + count <= sizeOf(context)) return [start, count];
    const rest = start >= 0 && count > 0 ? advice : '';
    throw new ScsynthError('OUT_OF_RANGE', `${count} ${what} from index ${start} are out of range.${rest}`);
  };
}

function clipped(sizeOf: (context: CheckContext) => number): RangeRule {
  return (start, count, context) => {
    const first = Math.max(start, 0);
    return [first, Math.max(0, Math.min(start + count, sizeOf(context)) - first)];
  };
}

const controlBuses = (context: CheckContext): number => context.controlBuses;
/** Only the engine knows where a buffer ends. */
const samples = (): number => MAX_INT32;

const wholeBuses = whole('control buses', controlBuses, ' Raise the controlBuses option.');

/** For the commands whose repeated group starts with an index and a count. */
export const RANGE_RULES: Partial<Record<CommandAddress, RangeRule>> = {
  '/c_setn': wholeBuses,
  '/c_getn': wholeBuses,
  '/c_fill': clipped(controlBuses),
  '/b_getn': whole('samples', samples),
  '/b_setn': clipped(samples),
  '/b_fill': clipped(samples),
};
