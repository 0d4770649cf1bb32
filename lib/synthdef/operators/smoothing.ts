import { ScsynthError } from '../../errors/index.js';
import { PURE } from '../graph/arithmetic.js';
import { emit } from '../graph/builder.js';
import { rateOf, type Value } from '../graph/node.js';
import type { Input } from '../signal.js';
import { operator, type Operator } from './operator.js';

function smooth(name: string, [x, ...times]: Value[]): Value {
  if (rateOf(x) === 'demand') {
    throw new ScsynthError(
      'INVALID_ARGUMENT',
      `${name} cannot smooth a demand stream. Read it with Demand or Duty first`,
    );
  }
  return rateOf(x) === 'scalar' ? x : emit(name, rateOf(x), [x, ...times], PURE);
}

const lagging = (name: string, ugen: string): Operator<[time?: Input, downTime?: Input]> =>
  operator(name, { time: 0.1, downTime: null }, (values) => smooth(values.length > 2 ? `${ugen}UD` : ugen, values));

/** Smooths changes over `time` seconds (0.1). With `downTime`, falls take that long instead. */
export const lag = lagging('lag', 'Lag');
/** `lag`, twice over. */
export const lag2 = lagging('lag2', 'Lag2');
/** `lag`, three times over. */
export const lag3 = lagging('lag3', 'Lag3');

/** Limits the rise and the fall to `up` (1) and `down` (1) a second. */
export const slew: Operator<[up?: Input, down?: Input]> = operator('slew', { up: 1, down: 1 }, (values) =>
  smooth('Slew', values),
);
