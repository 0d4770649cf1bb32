import { invalidArgument } from '../errors/index.js';
import { Signal } from '../synthdef/signal.js';
import { compose } from '../synthdef/ugens/compose.js';
import { GreyholeRaw, JPverbRaw, SawDPW } from './generated/index.js';
import * as signatures from './generated/signatures.js';

const OPERATORS = 6;

/** `FM7.ar(ctlMatrix?, modMatrix?)`: six rows of `[freq, phase, amp]`, and six rows of six. Outputs: 6. */
export const FM7 = compose(signatures.FM7, (args, call) => {
  const cells = (name: 'ctlMatrix' | 'modMatrix', columns: number): Signal[] => {
    const found = (args[name] ?? Signal.from(0).dup(OPERATORS * columns)).channels.flatMap((row) => row.channels);
    if (found.length === OPERATORS * columns) return found;
    throw invalidArgument(call.what(name), `${OPERATORS} rows of ${columns} values`, args[name]);
  };
  return call.add([...cells('ctlMatrix', 3), ...cells('modMatrix', OPERATORS)], OPERATORS);
});

/** A row of tubes: `NTube.ar(input = 0, lossarray = 1, karray, delaylengtharray)`. */
export const NTube = compose(signatures.NTube, ({ input, lossarray, karray, delaylengtharray }, call) => {
  const tubes = delaylengtharray.numChannels;
  const losses = Array.isArray(lossarray.tree) ? lossarray : lossarray.dup(tubes + 1);
  // The plugin works out the number of tubes from the number of its inputs.
  if (losses.numChannels !== tubes + 1) throw invalidArgument(call.what('lossarray'), `${tubes + 1} values`, lossarray);
  if (karray.numChannels !== tubes - 1) throw invalidArgument(call.what('karray'), `${tubes - 1} values`, karray);
  return call.add([input, ...losses, ...karray, ...delaylengtharray]);
});

/** `PulseDPW.ar/kr(freq = 440, width = 0.5)`. */
export const PulseDPW = compose(signatures.PulseDPW, ({ freq, width }, call) =>
  SawDPW[call.at](freq, 0).sub(SawDPW[call.at](freq, width.add(width).wrap(-1, 1))),
);

/** `SoftClipAmp.ar(in, pregain = 1)`. */
export const SoftClipAmp = compose(signatures.SoftClipAmp, (args) => args.in.mul(args.pregain).softClip());

const sides = (input: Signal): [Signal, Signal] => [input.out(0), input.out(input.numChannels - 1)];

/** A stereo echo: `Greyhole.ar(in, delayTime = 2, damp = 0, size = 1, diff = 0.707, feedback = 0.9, modDepth = 0.1, modFreq = 2)`. */
export const Greyhole = compose(signatures.Greyhole, (a) =>
  GreyholeRaw.ar(...sides(a.in), a.damp, a.delayTime, a.diff, a.feedback, a.modDepth, a.modFreq, a.size),
);

/** A stereo reverb: `JPverb.ar(in, t60 = 1, damp = 0, size = 1, earlyDiff = 0.707, modDepth = 0.1, modFreq = 2, low = 1, mid = 1, high = 1, lowcut = 500, highcut = 2000)`. */
export const JPverb = compose(signatures.JPverb, (a) =>
  JPverbRaw.ar(
    ...sides(a.in),
    a.damp,
    a.earlyDiff,
    a.highcut,
    a.high,
    a.lowcut,
    a.low,
    a.modDepth,
    a.modFreq,
    a.mid,
    a.size,
    a.t60,
  ),
);
