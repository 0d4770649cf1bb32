import { invalidArgument } from '../../errors/index.js';
import { isPlainObject, readInput } from '../arguments.js';
import { Signal, type Input } from '../signal.js';
import type { Call } from './call.js';
import { compose } from './compose.js';
import { TIRand, TWindex } from './generated/noise.js';
import { Select } from './generated/oscillators.js';
import { XFade2 } from './generated/panning.js';
import * as signatures from './generated/signatures.js';
import { LinXFade2, mix } from './mixing.js';

/** Fades between the even and the odd neighbour of `which`, so that neither jumps while it is heard. */
export function betweenNeighbours(
  which: Signal,
  pick: (index: Signal) => Signal,
  fade: (a: Input, b: Input, pan: Input) => Signal,
): Signal {
  return fade(pick(which.roundTo(2)), pick(which.trunc(2).add(1)), which.mul(2).sub(1).fold2(1));
}

const choices = (call: Call, array: Signal): Signal => call.audio('array', array, true);

function crossfading(fader: typeof XFade2 | typeof LinXFade2) {
  return ({ which, array }: { which: Signal; array: Signal }, call: Call): Signal => {
    const channels = choices(call, array);
    return betweenNeighbours(which, (index) => Select[call.at](index, channels), fader[call.at]);
  };
}

/** `Select` with an equal-power crossfade: `SelectX.ar/kr(which, array, wrap = 1)`. As in sclang, `wrap` does nothing. */
export const SelectX = compose(signatures.SelectX, crossfading(XFade2));

/** `SelectX` with a linear crossfade. */
export const LinSelectX = compose(signatures.LinSelectX, crossfading(LinXFade2));

/** Mixes the channels near `which`: `SelectXFocus.new/ar/kr(which, array, focus = 1, wrap = false)`. */
export const SelectXFocus = compose(signatures.SelectXFocus, ({ which, array, focus, wrap }, call) => {
  const distance = (i: number): Signal =>
    call.flag('wrap', wrap) ? which.modDif(i, array.numChannels) : which.absDif(i);
  return mix(array.map((channel, i) => Signal.from(1).sub(distance(i).mul(focus)).max(0).mul(channel)));
});

/** A channel at random on each trigger: `TChoose.ar/kr(trig, array)`. */
export const TChoose = compose(signatures.TChoose, ({ trig, array }, call) =>
  Select[call.at](TIRand[call.at](0, array.numChannels - 1, trig), choices(call, array)),
);

/** `TChoose` with weights: `TWChoose.ar/kr(trig, array, weights, normalize = 0)`. */
export const TWChoose = compose(signatures.TWChoose, ({ trig, array, weights, normalize }, call) =>
  Select[call.at](TWindex[call.at](trig, weights, normalize), choices(call, array)),
);

/** 1 while a point is inside `{ left, top, right, bottom }`: `InRect.ar/kr(x = 0, y = 0, rect)`. */
export const InRect = compose(signatures.InRect, ({ x, y, rect }, call) => {
  if (!isPlainObject(rect)) throw invalidArgument(call.what('rect'), '{ left, top, right, bottom }', rect);
  const sides = (['left', 'top', 'right', 'bottom'] as const).map((side) =>
    readInput(call.owner, `rect.${side}`, rect[side]),
  );
  return call.add([x, y, ...sides]);
});
