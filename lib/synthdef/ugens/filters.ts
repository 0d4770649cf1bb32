import { Signal, type Input } from '../signal.js';
import { compose } from './compose.js';
import { DelayN } from './generated/delays.js';
import { Compander } from './generated/dynamics.js';
import { HPZ1, SOS } from './generated/filters.js';
import { SampleDur } from './generated/info.js';
import * as analysis from './generated/analysis.js';
import * as signatures from './generated/signatures.js';

/** 1 where the input moves: `Changed.ar/kr(input, threshold = 0)`. */
export const Changed = compose(signatures.Changed, ({ input, threshold }, call) =>
  HPZ1[call.at](call.checked('input', input)).abs().gt(threshold),
);

/** `Compander` with a look ahead: `CompanderD.ar(in = 0, thresh = 0.5, slopeBelow = 1, slopeAbove = 1, clampTime = 0.01, relaxTime = 0.01)`. */
export const CompanderD = compose(signatures.CompanderD, (args) =>
  Compander.ar({ ...args, in: DelayN.ar(args.in, args.clampTime, args.clampTime), control: args.in }),
);

/** Two equal second-order sections, low-pass or high-pass. */
function fourthOrder(input: Signal, freq: Signal, rq: Signal, isLowPass: boolean): Signal {
  const sectionRq = rq.sqrt();
  const angle = Signal.from(2 * Math.PI)
    .mul(freq)
    .mul(SampleDur.ir());
  const one = Signal.from(1);
  const cosine = angle.cos();
  const sum = isLowPass ? one.sub(cosine) : one.add(cosine);
  const alpha = angle.sin().mul(0.5).mul(sectionRq);
  const scale = one.add(alpha).reciprocal();
  const a0 = sum.mul(0.5).mul(scale);
  const a1 = (isLowPass ? sum : sum.neg()).mul(scale);
  const b1 = cosine.mul(2).mul(scale);
  const b2 = one.sub(alpha).mul(scale.neg());
  return SOS.ar(SOS.ar(input, a0, a1, a0, b1, b2), a0, a1, a0, b1, b2);
}

/** A 24 dB an octave low-pass: `BLowPass4.ar(in, freq = 1200, rq = 1)`. */
export const BLowPass4 = compose(signatures.BLowPass4, (args, call) =>
  fourthOrder(call.checked('in', args.in), args.freq, args.rq, true),
);

/** A 24 dB an octave high-pass: `BHiPass4.ar(in, freq = 1200, rq = 1)`. */
export const BHiPass4 = compose(signatures.BHiPass4, (args, call) =>
  fourthOrder(call.checked('in', args.in), args.freq, args.rq, false),
);

/** `linLin` with no clipping: `LinLin.ar/kr(in = 0, srclo = 0, srchi = 1, dstlo = 1, dsthi = 2)`. */
export const LinLin = compose(signatures.LinLin, ({ in: input, srclo, srchi, dstlo, dsthi }, call) => {
  const scale = dsthi.sub(dstlo).div(srchi.sub(srclo));
  const offset = dstlo.sub(scale.mul(srclo));
  return call.rate === 'audio' ? input.mulAdd(scale, offset) : input.mul(scale).add(offset);
});

/** `MulAdd.new(in, mul = 1, add = 0)`. */
export const MulAdd = compose(signatures.MulAdd, (args) => args.in.mulAdd(args.mul, args.add));

/** `RunningSum.ar/kr(in, numsamp = 40)`, and `RunningSum.rms(in, numsamp = 40)`. */
export const RunningSum = {
  ...analysis.RunningSum,
  rms: (input: Input, numsamp: Input = 40): Signal =>
    analysis.RunningSum.ar(Signal.from(input).squared(), numsamp).mul(Signal.from(numsamp).reciprocal()).sqrt(),
};
