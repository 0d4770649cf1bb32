// The methods of Signal that are short for a UGen.
import { checkFunction, checkOptions, invalidArgument } from '../../errors/index.js';
import { transpose } from '../graph/expand.js';
import { addMethods } from '../operators/methods.js';
import { Signal, toTree, type Input } from '../signal.js';
import type { Curve, Text } from './argument-types.js';
import { eachChannel } from './call.js';
import { VarLag } from './envelopes.js';
import { Sanitize } from './generated/dynamics.js';
import { Dpoll, Poll } from './reporting.js';
import { changeBins, type BinOptions } from './spectral.js';

/** New magnitudes, and new phases if they change too. */
type Spectrum = readonly [magnitudes: Input, phases?: Input];

declare module '../signal.js' {
  interface Signal {
    /** Logs the signal `trig` times a second (10), or on a trigger, and returns it. */
    poll(trig?: Input, label?: Text, trigid?: Input): Signal;
    /** Logs each value of a demand stream as it passes. */
    dpoll(label?: Text, run?: Input, trigid?: Input): Signal;
    /** `VarLag` at the signal's own rate. */
    varLag(time?: Input, curvature?: Input, warp?: Curve, start?: Input): Signal;
    /** Replaces NaN, infinities and denormals by 0. */
    sanitize(): Signal;
    /** Of an FFT chain of `size` frames: changes all the bins at once. */
    pvCalc(size: number, change: (magnitudes: Signal, phases: Signal) => Spectrum, options?: BinOptions): Signal;
    /** `pvCalc` with a second chain to read. */
    pvCalc2(
      other: Input,
      size: number,
      change: (magnitudes: Signal, phases: Signal, otherMagnitudes: Signal, otherPhases: Signal) => Spectrum,
      options?: BinOptions,
    ): Signal;
    /** Of an FFT chain: changes each bin to a new magnitude, or to `[magnitude, phase]`. */
    pvCollect(
      size: number,
      change: (magnitude: Signal, phase: Signal, bin: number, index: number) => Input,
      options?: BinOptions,
    ): Signal;
  }
}

const methodFor = (channel: Signal): 'ar' | 'kr' => (channel.rate === 'audio' ? 'ar' : 'kr');

function checkChange(owner: string, change: unknown, options: unknown): void {
  checkFunction(owner, change);
  checkOptions(owner, options, ['frombin', 'tobin', 'zeroothers']);
}

function calculate(
  owner: string,
  chains: Input[],
  size: number,
  change: (...rows: Signal[]) => Spectrum,
  options: BinOptions,
): Signal {
  checkChange(owner, change, options);
  return changeBins(chains, size, options, (bins) => {
    const rows = bins.flatMap((pairs) => transpose(pairs).map((row) => Signal.from(row)));
    const result = change(...rows);
    if (!Array.isArray(result) || result.length > 2)
      throw invalidArgument(`the result of ${owner}`, '[magnitudes, phases]', result);
    const [magnitudes, phases = rows[1]] = result as Spectrum;
    return transpose(
      [magnitudes, phases].map((row) => new Signal(toTree(`the result of ${owner}`, row)).channels),
    ).flat();
  });
}

addMethods({
  poll(trig = 10, label, trigid = -1) {
    const labels = Array.isArray(this.tree) ? this.channels.map((_, i) => `UGen Array [${i}]`) : undefined;
    return Poll.new(trig, this, label ?? labels, trigid);
  },
  dpoll(...args) {
    return Dpoll.new(this, ...args);
  },
  varLag(...args) {
    return VarLag[methodFor(this)](this, ...args);
  },
  sanitize() {
    return eachChannel([this], ([channel]) => Sanitize[methodFor(channel)](channel));
  },
  pvCalc(size, change, options = {}) {
    return calculate('pvCalc', [this], size, change, options);
  },
  pvCalc2(other, size, change, options = {}) {
    return calculate('pvCalc2', [this, other], size, change, options);
  },
  pvCollect(size, change, options = {}) {
    checkChange('pvCollect', change, options);
    return changeBins([this], size, options, ([pairs]) =>
      pairs.flatMap(([magnitude, phase], i) => {
        const result = change(magnitude, phase, i + (options.frombin ?? 0), i);
        const [newMagnitude, newPhase = phase] = new Signal(toTree('the result of pvCollect', result));
        return [newMagnitude, newPhase];
      }),
    );
  },
});
