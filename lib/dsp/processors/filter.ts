import { checkOptions } from '../../errors/index.js';
import { type Input, Signal, SOS, Sweep } from '../../synthdef/index.js';
import type { Filter } from '../design/biquad.js';
import { sosCoefficients, VALUES_PER_SECTION } from '../design/sos-coefficients.js';
import { defineProcessor, type Glide, lagOf, type Processor } from './processor.js';

/**
 * `SOS` computes one sample while the synth is made and keeps the state, so it would hear the first sample twice.
 * `Sweep` is 0 at that moment and positive from the first real sample on.
 */
function silentWhileMade(input: Signal): Signal {
  return input.mul(Sweep.ar(0, 1).signum());
}

function cascade<Value>(input: Signal, values: Value[], section: (signal: Signal, values: Value[]) => Signal): Signal {
  let signal = silentWhileMade(input);
  for (let i = 0; i < values.length; i += VALUES_PER_SECTION) {
    signal = section(signal, values.slice(i, i + VALUES_PER_SECTION));
  }
  return signal;
}

/** Runs a design that never changes, with one `SOS` for each section and channel. */
export function sos(input: Input, design: Filter): Signal {
  return cascade(Signal.from(input), sosCoefficients(design), (signal, [b0, b1, b2, feedback1, feedback2]) =>
    SOS.ar(signal, b0, b1, b2, feedback1, feedback2),
  );
}

/**
 * Runs a design that can be retuned: set the control `coefficients` to `sosCoefficients(another)`.
 * `sections` leaves room for a longer cascade.
 */
export function filter(
  design: Filter,
  options: Glide & { readonly sections?: number } = {},
): Processor<{ coefficients: readonly number[] }> {
  checkOptions('filter', options, ['sections', 'lag']);
  const lag = lagOf(options);
  const coefficients = sosCoefficients(design, { sections: options.sections });
  // Stable coefficients form a convex set, so every point of a glide between two designs is stable too.
  return defineProcessor({ coefficients }, (input, { control }) =>
    cascade(input, control('coefficients').lag(lag).channels, (signal, [b0, b1, b2, feedback1, feedback2]) =>
      // One SOS runs its poles first, and for a low corner then holds thousands of times the signal, which new
      // coefficients would let out. With the zeros first, all that is held is input and output.
      SOS.ar(SOS.ar(signal, b0, b1, b2, 0, 0), 1, 0, 0, feedback1, feedback2),
    ),
  );
}
