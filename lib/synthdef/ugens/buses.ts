import { checkChoice, invalidArgument } from '../../errors/index.js';
import { wrapExtend } from '../graph/expand.js';
import { Signal } from '../signal.js';
import type { Call } from './call.js';
import { compose } from './compose.js';
import { In, InFeedback } from './generated/buses.js';
import { A2K } from './generated/envelopes.js';
import { NumOutputBuses } from './generated/info.js';
import { XFade2 } from './generated/panning.js';
import * as signatures from './generated/signatures.js';
import { LinXFade2 } from './mixing.js';
import { betweenNeighbours } from './selecting.js';

/** What `LocalOut` wrote in the block before: `LocalIn.ar/kr(numChannels = 1, default = 0)`. */
export const LocalIn = compose(signatures.LocalIn, (args, call) => {
  const count = call.count('numChannels', args.numChannels);
  return call.add(wrapExtend(args.default.channels, count), count, { shared: true });
});

/** Neighbouring inputs are read by one UGen. */
function hardwareInputs(first: Signal, bus: Signal): Signal {
  const { tree } = bus;
  const isRun = Array.isArray(tree) && tree.every((index, i) => typeof index === 'number' && index - i === tree[0]);
  return isRun ? In.ar(first.add(bus.out(0)), tree.length) : In.ar(first.add(bus));
}

/** The hardware inputs, counted from 0: `SoundIn.ar(bus = 0)`. */
export const SoundIn = compose(signatures.SoundIn, ({ bus }) => hardwareInputs(NumOutputBuses.ir(), bus));

/** The hardware inputs, counted from 1: `AudioIn.ar(channel = 0)`. @deprecated Use `SoundIn`. */
export const AudioIn = compose(signatures.AudioIn, ({ channel }) =>
  hardwareInputs(NumOutputBuses.ir().sub(1), channel),
);

/** `In`, fading between buses as `which` moves: `XIn.ar/kr(which, n)`. */
export const XIn = compose(signatures.XIn, ({ which, n }, call) =>
  betweenNeighbours(which, (bus) => In[call.at](bus, n), call.rate === 'audio' ? XFade2.ar : LinXFade2.kr),
);

/** `InFeedback`, fading between buses: `XInFeedback.ar(which, n)`. */
export const XInFeedback = compose(signatures.XInFeedback, ({ which, n }) =>
  betweenNeighbours(which, (bus) => InFeedback.ar(bus, n), XFade2.ar),
);

function atCallRate(call: Call, signal: Signal): Signal {
  return call.rate === 'control' && signal.rate === 'audio' ? A2K.kr(signal) : call.converted(signal);
}

/** Reads within a server's bus, at either rate: `InBus.ar/kr(bus, numChannels?, offset = 0, clip?)`. */
export const InBus = compose(signatures.InBus, ({ bus, numChannels, offset, clip = 'clip' }, call) => {
  if (!Number.isInteger(bus?.index) || !Number.isInteger(bus.channels))
    throw invalidArgument(call.what('bus'), 'a bus', bus);
  const wraps = checkChoice(call.what('clip'), clip, ['clip', 'wrap']) === 'wrap';
  const count = call.count('numChannels', numChannels ?? bus.channels);
  const [read, fade] = bus.rate === 'audio' ? [InFeedback.ar, XInFeedback.ar] : [In.kr, XIn.kr];
  const start = offset.tree;
  if (typeof start === 'number' && Number.isInteger(start) && start + count <= bus.channels) {
    return atCallRate(call, read(bus.index + start, count));
  }
  const places = offset.add(count === 1 ? 0 : Array.from({ length: count }, (_, i) => i));
  const indices = Signal.from(bus.index).add(wraps ? places.mod(bus.channels) : places.min(bus.channels - 1));
  return atCallRate(call, Number.isInteger(start) ? read(indices, 1) : fade(indices, 1));
});

/** Bela's oscilloscope: `BelaScopeOut.ar(offset = 0, channelsArray)`. */
export const BelaScopeOut = compose(signatures.BelaScopeOut, ({ offset, channelsArray }, call) => {
  call.add([call.count('offset', offset, 0), ...call.checked('channelsArray', channelsArray, true)], 0);
});
