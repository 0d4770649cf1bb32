// Makes each operator a method of Signal. The operators need the class, so the class cannot list them itself.
import { add } from '../graph/arithmetic.js';
import { itemsOf } from '../graph/expand.js';
import { Signal } from '../signal.js';
import * as binary from './binary.js';
import * as mappings from './mappings.js';
import { combine, type Operator } from './operator.js';
import * as smoothing from './smoothing.js';
import * as unary from './unary.js';

type Methods<Operators> = {
  [Name in keyof Operators]: Operators[Name] extends Operator<infer Rest> ? (...args: Rest) => Signal : never;
};

declare module '../signal.js' {
  interface Signal
    extends Methods<typeof unary>, Methods<typeof binary>, Methods<typeof mappings>, Methods<typeof smoothing> {
    /** Adds up the channels at the top level. */
    sum(): Signal;
  }
}

/** Adds methods as a class would have them: not enumerable. */
export function addMethods(methods: Partial<Signal> & ThisType<Signal>): void {
  for (const [name, value] of Object.entries(methods)) {
    Object.defineProperty(Signal.prototype, name, { value, writable: true, configurable: true });
  }
}

for (const [name, apply] of Object.entries({ ...unary, ...binary, ...mappings, ...smoothing })) {
  addMethods({
    [name](...args: unknown[]) {
      return (apply as unknown as (...args: unknown[]) => Signal)(this, ...args);
    },
  });
}

addMethods({
  sum() {
    return new Signal(itemsOf(this.tree).reduce((total, item) => combine([total, item], ([a, b]) => add(a, b))));
  },
});
