import { synthDef } from './synth-def.js';
import { Linen, LPF, Mix, OffsetOut, Pan2, Rand, VarSaw, XLine } from './ugens/index.js';

/** The definition named `default`, which sounds as sclang's does. It holds its note until `gate` closes. */
export const defaultInstrument = synthDef(
  'default',
  { out: { default: 0, rate: 'scalar' }, freq: 440, amp: 0.1, pan: 0, gate: 1 },
  ({ out, freq, amp, pan, gate }) => {
    const detuned = freq.add([0, Rand.new(-0.4, 0), Rand.new(0, 0.4)]);
    const saws = Mix.new(VarSaw.ar(detuned, 0, 0.3).mul(0.3));
    const tone = LPF.ar(saws, XLine.kr(Rand.new(4000, 5000), Rand.new(2500, 3200), 1));
    OffsetOut.ar(out, Pan2.ar(tone.mul(Linen.kr(gate, 0.01, 0.7, 0.3, 'freeSelf')), pan, amp));
  },
);
