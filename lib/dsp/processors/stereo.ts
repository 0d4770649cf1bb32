import { checkBoolean, checkNumber, checkOptions } from '../../errors/index.js';
import { requireChannels } from './channels.js';
import { defineProcessor, type Glide, lagOf, type Processor } from './processor.js';

type NoControls = Record<never, number>;

/** The scaling of mid and side. Use the same in both directions. */
export interface MidSideOptions {
  /** True, the default, scales by √½ each way and so keeps the energy. With false, mid is `left + right`. */
  readonly normalize?: boolean;
}

function checkDb(name: string, db = 0): number {
  return db === -Infinity ? db : checkNumber(`${name}, in decibels`, db);
}

/** A gain for each side, from one or two channels to two. The controls `left` and `right` are decibels (0). */
export function stereoGain(
  options: Glide & { readonly left?: number; readonly right?: number } = {},
): Processor<{ left: number; right: number }> {
  checkOptions('stereoGain', options, ['left', 'right', 'lag']);
  const lag = lagOf(options);
  const controls = { left: checkDb('left', options.left), right: checkDb('right', options.right) };
  return defineProcessor(controls, (input, { control }) => {
    const [left, right = left] = requireChannels('stereoGain', input, 1, 2);
    return [left.mul(control('left').dbAmp().lag(lag)), right.mul(control('right').dbAmp().lag(lag))];
  });
}

/** Widens or narrows a stereo signal. The control `side` is the gain of `left - right`, in decibels (0). */
export function sideGainImager(options: Glide & { readonly side?: number } = {}): Processor<{ side: number }> {
  checkOptions('sideGainImager', options, ['side', 'lag']);
  const lag = lagOf(options);
  return defineProcessor({ side: checkDb('side', options.side) }, (input, { control }) => {
    const [left, right] = requireChannels('sideGainImager', input, 2);
    const mid = left.add(right).mul(0.5);
    const side = left.sub(right).mul(control('side').dbAmp().lag(lag).mul(0.5));
    return [mid.add(side), mid.sub(side)];
  });
}

/** Puts one channel on both sides. */
export function monoToStereo(): Processor<NoControls> {
  return defineProcessor({}, (input) => requireChannels('monoToStereo', input, 1)[0].dup());
}

function sumAndDifference(owner: string, options: MidSideOptions, plainScale: number): Processor<NoControls> {
  checkOptions(owner, options, ['normalize']);
  const { normalize = true } = options;
  checkBoolean('normalize', normalize);
  return defineProcessor({}, (input) => {
    const [first, second] = requireChannels(owner, input, 2);
    return [first.add(second), first.sub(second)].map((signal) => signal.mul(normalize ? Math.SQRT1_2 : plainScale));
  });
}

/** From `[left, right]` to `[mid, side]`. */
export function stereoToMidSide(options: MidSideOptions = {}): Processor<NoControls> {
  return sumAndDifference('stereoToMidSide', options, 1);
}

/** From `[mid, side]` to `[left, right]`. */
export function midSideToStereo(options: MidSideOptions = {}): Processor<NoControls> {
  return sumAndDifference('midSideToStereo', options, 0.5);
}
