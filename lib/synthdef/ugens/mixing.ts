import { checkFunction, checkInteger } from '../../errors/index.js';
import { sumOf } from '../graph/arithmetic.js';
import { clump, itemsOf, transpose } from '../graph/expand.js';
import { combine } from '../operators/operator.js';
import { MAX_CHANNELS, Signal, toTree, type Input } from '../signal.js';
import { eachChannel } from './call.js';
import { compose } from './compose.js';
import { A2K, DC } from './generated/envelopes.js';
import { Pan2, PanAz } from './generated/panning.js';
import * as signatures from './generated/signatures.js';

export function mix(signal: Signal): Signal {
  let items = itemsOf(signal.tree);
  while (items.length > 1) items = clump(items, 4).map((terms) => combine(terms, sumOf));
  return new Signal(items[0]);
}

type Voice = (index: number) => Input;

function voices(owner: string, count: number, make: Voice): Signal {
  checkInteger(`the count of ${owner}`, count, 1, MAX_CHANNELS);
  checkFunction(owner, make);
  return new Signal(
    toTree(
      `the result of the function of ${owner}`,
      Array.from({ length: count }, (_, i) => make(i)),
    ),
  );
}

const mixing = compose(signatures.Mix, ({ array }, call) => {
  if (call.method === 'new') return mix(array);
  if (call.method === 'ar') return call.converted(mix(array));
  const mixed = mix(eachChannel([array], ([channel]) => (channel.rate === 'audio' ? A2K.kr(channel) : channel)));
  return eachChannel([mixed], ([channel]) => (channel.rate === 'scalar' ? DC.kr(channel) : channel));
});

/** Adds up channels: `Mix.new/ar/kr(array)`, or `Mix.fill(count, (index) => signal)`. */
export const Mix = {
  ...mixing,
  fill: (count: number, make: Voice): Signal => mix(voices('Mix.fill', count, make)),
  arFill: (count: number, make: Voice): Signal => mixing.ar(voices('Mix.arFill', count, make)),
  krFill: (count: number, make: Voice): Signal => mixing.kr(voices('Mix.krFill', count, make)),
};

/** `Sum3.new(in0, in1, in2)`. */
export const Sum3 = compose(signatures.Sum3, (terms) => mix(Signal.from(Object.values(terms))));

/** `Sum4.new(in0, in1, in2, in3)`. */
export const Sum4 = compose(signatures.Sum4, (terms) => mix(Signal.from(Object.values(terms))));

/** Mixes down, or copies, to a number of channels: `NumChannels.ar(input, numChannels = 2, mixdown = true)`. */
export const NumChannels = compose(signatures.NumChannels, ({ input, numChannels, mixdown }, call) => {
  const count = call.count('numChannels', numChannels);
  const { channels } = input;
  if (channels.length === 1) return count === 1 ? channels[0] : channels[0].dup(count);
  const groups = clump(channels, Math.ceil(channels.length / count));
  return Signal.from(groups.map((group) => (call.flag('mixdown', mixdown) ? mix(Signal.from(group)) : group[0])));
});

/** `Silent.ar(numChannels = 1)`. */
export const Silent = compose(signatures.Silent, ({ numChannels }, call) => {
  const count = call.count('numChannels', numChannels);
  return count === 1 ? DC.ar(0) : DC.ar(0).dup(count);
});

/** A linear crossfade: `LinXFade2.ar/kr(inA, inB = 0, pan = 0, level = 1)`. */
export const LinXFade2 = compose(signatures.LinXFade2, ({ inA, inB, pan, level }, call) =>
  call.add([call.audio('inA', inA), call.audio('inB', inB), pan]).mul(level),
);

const splay = compose(signatures.Splay, (args, call) => {
  const inputs = [args.spread, args.level, args.center, ...call.audio('inArray', args.inArray, true)];
  return eachChannel(inputs, ([spread, level, center, ...channels]) => {
    const count = Math.max(2, channels.length);
    const places = Signal.from(Array.from({ length: count }, (_, i) => i * (2 / (count - 1)) - 1));
    const positions = places.mul(spread).add(center);
    const share = call.rate === 'audio' ? level.mul(Math.sqrt(1 / count)) : level.div(count);
    return mix(Pan2[call.at](channels, positions)).mul(call.flag('levelComp', args.levelComp) ? share : level);
  });
});

/** Spreads channels over a stereo field: `Splay.ar/kr(inArray, spread = 1, level = 1, center = 0, levelComp = true)`. */
export const Splay = {
  ...splay,
  arFill: (
    count: number,
    make: Voice,
    ...rest: [spread?: Input, level?: Input, center?: Input, levelComp?: Input]
  ): Signal => splay.ar(voices('Splay.arFill', count, make), ...rest),
};

function positionsAround(center: Signal, spread: Signal, count: number): Signal {
  if (count === 1) return center;
  const [first, last] = [center.sub(spread), center.add(spread)];
  const span = last.sub(first);
  return Signal.from(
    Array.from({ length: count }, (_, i) => (i === count - 1 ? last : first.add(span.mul(i / (count - 1))))),
  );
}

const splayAz = compose(signatures.SplayAz, (args, call) => {
  const { channels } = call.audio('inArray', args.inArray, true);
  const positions = positionsAround(args.center, args.spread, channels.length);
  const level = call.flag('levelComp', args.levelComp) ? args.level.mul(Math.sqrt(1 / channels.length)) : args.level;
  const panned = PanAz[call.at](args.numChans, channels, positions, level, args.width, args.orientation);
  return Signal.from(
    transpose(panned.channels.map((voice) => voice.channels)).map((speaker) => mix(Signal.from(speaker))),
  );
});

/** Spreads channels round a ring: `SplayAz.ar/kr(numChans = 4, inArray, spread = 1, level = 1, width = 2, center = 0, orientation = 0.5, levelComp = true)`. */
export const SplayAz = {
  ...splayAz,
  arFill: (
    numChans: number,
    count: number,
    make: Voice,
    ...rest: [spread?: Input, level?: Input, width?: Input, center?: Input, orientation?: Input, levelComp?: Input]
  ): Signal => splayAz.ar(numChans, voices('SplayAz.arFill', count, make), ...rest),
};
