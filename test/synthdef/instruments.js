// Whole instruments, each written twice: in sclang, and here. All have the controls freq, amp and gate.
import * as sc from 'node-scsynth/synthdef';

const { Env, EnvGen, Impulse, Line, Mix, Pan2, Saw, Signal, SinOsc, WhiteNoise, XLine } = sc;
const spectrum = (signal, size = 256) => sc.FFT.new(sc.LocalBuf.new(size), signal);

/** By name: sclang's expression for the sound, and ours. */
export const INSTRUMENTS = {
  ping: [
    'Pan2.ar(SinOsc.ar(freq) * EnvGen.kr(Env.perc(0.01, 0.1)), 0.3)',
    ({ freq }) => Pan2.ar(SinOsc.ar(freq).mul(EnvGen.kr(Env.perc(0.01, 0.1))), 0.3),
  ],
  subtractive: [
    'var env = Env.adsr(0.01, 0.05, 0.4, 0.05).kr(2, gate); RLPF.ar(Mix(Saw.ar(freq * [0.99, 1, 1.01])), env.linexp(0, 1, 200, 5000), 0.3) * env ! 2',
    ({ freq, gate }) => {
      const env = Env.adsr(0.01, 0.05, 0.4, 0.05).kr('freeSelf', gate);
      return sc.RLPF.ar(Mix.new(Saw.ar(freq.mul([0.99, 1, 1.01]))), env.linExp(0, 1, 200, 5000), 0.3)
        .mul(env)
        .dup();
    },
  ],
  fm: [
    'SinOsc.ar(SinOsc.ar(freq * 1.4) * XLine.kr(900, 10, 0.2) + freq)',
    ({ freq }) =>
      SinOsc.ar(
        SinOsc.ar(freq.mul(1.4))
          .mul(XLine.kr(900, 10, 0.2))
          .add(freq),
      ),
  ],
  phaseModulation: [
    'PMOsc.ar(freq, freq * [2, 3], Line.kr(5, 0, 0.2))',
    ({ freq }) => sc.PMOsc.ar(freq, freq.mul([2, 3]), Line.kr(5, 0, 0.2)),
  ],
  additive: [
    'Mix.fill(23, { |i| SinOsc.ar(freq * (i + 1)) * Env.perc(0.002, 0.3 / (i + 1)).ar / (i + 1) })',
    ({ freq }) =>
      Mix.fill(23, (i) =>
        SinOsc.ar(freq.mul(i + 1))
          .mul(Env.perc(0.002, 0.3 / (i + 1)).ar())
          .div(i + 1),
      ),
  ],
  kick: [
    '(SinOsc.ar(Env([300, 50, 40], [0.03, 0.1], \\exp).ar) * Env.perc(0.001, 0.15).ar * 3).tanh',
    () =>
      SinOsc.ar(new Env([300, 50, 40], [0.03, 0.1], 'exp').ar())
        .mul(Env.perc(0.001, 0.15).ar())
        .mul(3)
        .tanh(),
  ],
  snare: [
    'BPF.ar([WhiteNoise.ar, PinkNoise.ar], 2000, 0.8) * Decay2.ar(Impulse.ar(12), 0.001, 0.08) + (LFTri.ar(180) * Line.ar(1, 0, 0.05))',
    () =>
      sc.BPF.ar([WhiteNoise.ar(), sc.PinkNoise.ar()], 2000, 0.8)
        .mul(sc.Decay2.ar(Impulse.ar(12), 0.001, 0.08))
        .add(sc.LFTri.ar(180).mul(Line.ar(1, 0, 0.05))),
  ],
  hat: [
    'BHiPass4.ar(Pulse.ar([205, 304, 369, 522, 540, 800]).sum, 6000, 0.7)',
    () => sc.BHiPass4.ar(sc.Pulse.ar([205, 304, 369, 522, 540, 800]).sum(), 6000, 0.7),
  ],
  acid: [
    'var step = Impulse.kr(30); BLowPass4.ar(Saw.ar(Demand.kr(step, 0, Dseq([36, 48, Drand([39, 43], 1)], inf)).midicps.lag(0.01)), Decay.kr(step, 0.1).range(300, 1500), 0.3).softclip',
    () => {
      const step = Impulse.kr(30);
      const note = sc.Demand.kr(step, 0, sc.Dseq.new([36, 48, sc.Drand.new([39, 43], 1)], Infinity));
      return sc.BLowPass4.ar(Saw.ar(note.midiCps().lag(0.01)), sc.Decay.kr(step, 0.1).range(300, 1500), 0.3).softClip();
    },
  ],
  pluck: [
    'Pluck.ar(WhiteNoise.ar, Impulse.kr(0), 0.02, freq.reciprocal, 1, 0.3)',
    ({ freq }) => sc.Pluck.ar(WhiteNoise.ar(), Impulse.kr(0), 0.02, freq.reciprocal(), 1, 0.3),
  ],
  bell: [
    'Klank.ar(`[[1, [2.01, 2.4], 3.7], [0.5, 0.3, 0.2], [1, 0.5, 0.3]], Impulse.ar(0), freq)',
    ({ freq }) =>
      sc.Klank.ar(
        [
          [1, [2.01, 2.4], 3.7],
          [0.5, 0.3, 0.2],
          [1, 0.5, 0.3],
        ],
        Impulse.ar(0),
        freq,
      ),
  ],
  organ: [
    'Klang.ar(`[[1, 2, 3, 4, 6], nil, [0, 1]], freq) / 5',
    ({ freq }) => sc.Klang.ar([[1, 2, 3, 4, 6], null, [0, 1]], freq).div(5),
  ],
  bowl: [
    'DynKlank.ar(`[SinOsc.kr([9, 7]).range(400, 900), [0.3, 0.2], nil], Dust.ar(90))',
    () => sc.DynKlank.ar([SinOsc.kr([9, 7]).range(400, 900), [0.3, 0.2]], sc.Dust.ar(90)),
  ],
  choir: [
    'Splay.ar({ |i| Formant.ar(Vibrato.kr(freq * (i / 4 + 1), 6, 0.02), 700, 200) } ! 5, 0.8, 0.5, 0.1)',
    ({ freq }) =>
      sc.Splay.arFill(5, (i) => sc.Formant.ar(sc.Vibrato.kr(freq.mul(i / 4 + 1), 6, 0.02), 700, 200), 0.8, 0.5, 0.1),
  ],
  ring: [
    'SplayAz.ar(4, LFPar.ar(freq * [1, 2, 3]), 0.6)',
    ({ freq }) => sc.SplayAz.ar(4, sc.LFPar.ar(freq.mul([1, 2, 3])), 0.6),
  ],
  morph: [
    'SelectX.ar(Line.kr(0, 2, 0.2), [SinOsc.ar(freq), Saw.ar(freq), LFPulse.ar(freq).bipolar])',
    ({ freq }) => sc.SelectX.ar(Line.kr(0, 2, 0.2), [SinOsc.ar(freq), Saw.ar(freq), sc.LFPulse.ar(freq).bipolar()]),
  ],
  feedback: [
    'var sound = LPF.ar(Impulse.ar(7) + (DelayC.ar(LocalIn.ar(2).reverse, 0.01, [0.003, 0.005]) * 0.9), 4000); LocalOut.ar(sound); sound',
    () => {
      const sound = sc.LPF.ar(
        Impulse.ar(7).add(sc.DelayC.ar(sc.LocalIn.ar(2).out([1, 0]), 0.01, [0.003, 0.005]).mul(0.9)),
        4000,
      );
      sc.LocalOut.ar(sound);
      return sound;
    },
  ],
  reverb: [
    'var sound = CombL.ar(Decay.ar(Dust.ar(60), 0.01) * BrownNoise.ar, 0.05, { Rand(0.01, 0.05) } ! 6, 1).sum; 3.do { sound = AllpassN.ar(sound, 0.02, [Rand(0.005, 0.02), Rand(0.005, 0.02)], 1) }; sound',
    () => {
      const source = sc.Decay.ar(sc.Dust.ar(60), 0.01).mul(sc.BrownNoise.ar());
      let sound = sc.CombL.ar(
        source,
        0.05,
        Array.from({ length: 6 }, () => sc.Rand.new(0.01, 0.05)),
        1,
      ).sum();
      for (let i = 0; i < 3; i++)
        sound = sc.AllpassN.ar(sound, 0.02, [sc.Rand.new(0.005, 0.02), sc.Rand.new(0.005, 0.02)], 1);
      return sound;
    },
  ],
  room: [
    'FreeVerb2.ar(*Saw.ar(freq * [1, 1.5]) * Linen.kr(gate, 0.01, 1, 0.02))',
    ({ freq, gate }) => sc.FreeVerb2.ar(...Saw.ar(freq.mul([1, 1.5])).mul(sc.Linen.kr(gate, 0.01, 1, 0.02))),
  ],
  pingPong: [
    'PingPong.ar(LocalBuf(4800, 2).clear, SinOsc.ar([300, 500]) * Line.ar(1, 0, 0.02), 0.03, 0.8)',
    () => sc.PingPong.ar(sc.LocalBuf.new(4800, 2).clear(), SinOsc.ar([300, 500]).mul(Line.ar(1, 0, 0.02)), 0.03, 0.8),
  ],
  taps: [
    'MultiTap.ar(`[0.01, 0.023], `[0.5, 0.25], Saw.ar(freq), bufnum: LocalBuf(4800).clear)',
    ({ freq }) => sc.MultiTap.ar([0.01, 0.023], [0.5, 0.25], Saw.ar(freq), sc.LocalBuf.new(4800).clear()),
  ],
  table: [
    'BufRd.ar(2, LocalBuf.newFrom([[0, 1, 0.5, -1], [1, -1, 0.2, 0]]), Phasor.ar(0, freq * 4 / SampleRate.ir, 0, 4), 1, 4)',
    ({ freq }) =>
      sc.BufRd.ar(
        2,
        sc.LocalBuf.newFrom([
          [0, 1, 0.5, -1],
          [1, -1, 0.2, 0],
        ]),
        sc.Phasor.ar(0, freq.mul(4).div(sc.SampleRate.ir()), 0, 4),
        1,
        4,
      ),
  ],
  grains: [
    'var tape = LocalBuf(9600).clear; RecordBuf.ar(Saw.ar(freq), tape); GrainBuf.ar(2, Impulse.ar(200), 0.02, tape, LFNoise1.kr(20).exprange(0.5, 2), 0, 2, WhiteNoise.kr)',
    ({ freq }) => {
      const tape = sc.LocalBuf.new(9600).clear();
      sc.RecordBuf.ar(Saw.ar(freq), tape);
      return sc.GrainBuf.ar(2, Impulse.ar(200), 0.02, tape, sc.LFNoise1.kr(20).expRange(0.5, 2), 0, 2, WhiteNoise.kr());
    },
  ],
  cloud: [
    'var trigger = Dust.kr(300); GrainFM.ar(2, trigger, 0.02, TChoose.kr(trigger, [300, 450, 600]), 200, TRand.kr(1, 5, trigger))',
    () => {
      const trigger = sc.Dust.kr(300);
      return sc.GrainFM.ar(2, trigger, 0.02, sc.TChoose.kr(trigger, [300, 450, 600]), 200, sc.TRand.kr(1, 5, trigger));
    },
  ],
  splitSpectrum: [
    'var chain = FFT(LocalBuf(256), Saw.ar(freq)); IFFT([PV_BrickWall(chain, 0.1), PV_BinShift(chain, 1.5), PV_MagSmear(chain, 4)])',
    ({ freq }) => {
      const chain = spectrum(Saw.ar(freq));
      return sc.IFFT.new([
        sc.PV_BrickWall.new(chain, 0.1),
        sc.PV_BinShift.new(chain, 1.5),
        sc.PV_MagSmear.new(chain, 4),
      ]);
    },
  ],
  vocoder: [
    'IFFT(PV_MagMul(FFT(LocalBuf(256), Saw.ar(freq)), FFT(LocalBuf(256), PinkNoise.ar))) * 0.1',
    ({ freq }) => sc.IFFT.new(sc.PV_MagMul.new(spectrum(Saw.ar(freq)), spectrum(sc.PinkNoise.ar()))).mul(0.1),
  ],
  collectBins: [
    'IFFT(FFT(LocalBuf(64), Saw.ar(freq)).pvcollect(64, { |mag, phase, bin| if(bin.even) { mag * 0.5 } { [mag, phase + 1] } }, 1, 20, 1))',
    ({ freq }) =>
      sc.IFFT.new(
        spectrum(Saw.ar(freq), 64).pvCollect(
          64,
          (mag, phase, bin) => (bin % 2 === 0 ? mag.mul(0.5) : [mag, phase.add(1)]),
          { frombin: 1, tobin: 20, zeroothers: 1 },
        ),
      ),
  ],
  reverseBins: [
    'IFFT(FFT(LocalBuf(64), Saw.ar(freq)).pvcalc(64, { |mags, phases| [mags.reverse, phases] }))',
    ({ freq }) => sc.IFFT.new(spectrum(Saw.ar(freq), 64).pvCalc(64, (mags) => [mags.channels.reverse()])),
  ],
  crossBins: [
    'IFFT(FFT(LocalBuf(64), Saw.ar(freq)).pvcalc2(FFT(LocalBuf(64), Pulse.ar(90)), 64, { |a, p, b, q| [max(a, b), q] }))',
    ({ freq }) =>
      sc.IFFT.new(spectrum(Saw.ar(freq), 64).pvCalc2(spectrum(sc.Pulse.ar(90), 64), 64, (a, p, b, q) => [a.max(b), q])),
  ],
  sequencer: [
    'SinOsc.ar(Duty.ar(Dwrand([0.01, 0.02], [0.7, 0.3], inf), 0, (Dbrown(0, 12, 3).round + Dseq([60, 72], inf)).midicps)) * Decay.ar(TDuty.ar(Dgeom(0.04, 0.9, 20)), 0.1)',
    () => {
      const pitch = sc.Duty.ar(
        sc.Dwrand.new([0.01, 0.02], [0.7, 0.3], Infinity),
        0,
        sc.Dbrown.new(0, 12, 3)
          .roundTo()
          .add(sc.Dseq.new([60, 72], Infinity))
          .midiCps(),
      );
      return SinOsc.ar(pitch).mul(sc.Decay.ar(sc.TDuty.ar(sc.Dgeom.new(0.04, 0.9, 20)), 0.1));
    },
  ],
  canon: [
    'var melody = Dunique(Dwhite(300, 900)); SinOsc.ar([Duty.kr(0.02, 0, melody), Duty.kr(0.03, 0, melody)])',
    () => {
      const melody = sc.Dunique.new(sc.Dwhite.new(300, 900));
      return SinOsc.ar([sc.Duty.kr(0.02, 0, melody), sc.Duty.kr(0.03, 0, melody)]);
    },
  ],
  stochastic: [
    'DemandEnvGen.ar(Dwhite(-1, 1), Dseq([0.001, 0.002], inf), 3) + Gendy1.ar',
    () => sc.DemandEnvGen.ar(sc.Dwhite.new(-1, 1), sc.Dseq.new([0.001, 0.002], Infinity), 3).add(sc.Gendy1.ar()),
  ],
  chaos: [
    'LeakDC.ar(HenonC.ar(4000, LFSaw.kr(5).lincurve(-1, 1, 1.1, 1.4, 3)).fold(-0.5, 0.5))',
    () => sc.LeakDC.ar(sc.HenonC.ar(4000, sc.LFSaw.kr(5).linCurve(-1, 1, 1.1, 1.4, 3)).fold(-0.5, 0.5)),
  ],
  loop: [
    'LFCub.ar(Env([200, 600, 300, 900, 100], 0.02, [\\sin, \\wel, \\step], 3, 0).kr(0, gate).varlag(0.01, 2)) * Env.circle([0, 1], 0.03).kr',
    ({ gate }) =>
      sc.LFCub.ar(
        new Env([200, 600, 300, 900, 100], 0.02, ['sin', 'wel', 'step'], 3, 0).kr(0, gate).varLag(0.01, 2),
      ).mul(Env.circle([0, 1], 0.03).kr()),
  ],
  waveshaper: [
    'IEnvGen.ar(Env([-1, 0.6, -0.2, 1], [0.3, 0.4, 0.3], \\sin), SinOsc.ar(freq).unipolar)',
    ({ freq }) => sc.IEnvGen.ar(new Env([-1, 0.6, -0.2, 1], [0.3, 0.4, 0.3], 'sin'), SinOsc.ar(freq).unipolar()),
  ],
  master: [
    'var sound = CompanderD.ar(Saw.ar(freq) * LFGauss.ar(0.1, 0.3).range(0, 4), 0.3, 1, 0.3); Limiter.ar([FreqShift.ar(sound, 40), RunningSum.rms(sound)], 0.8, 0.002)',
    ({ freq }) => {
      const sound = sc.CompanderD.ar(Saw.ar(freq).mul(sc.LFGauss.ar(0.1, 0.3).range(0, 4)), 0.3, 1, 0.3);
      return sc.Limiter.ar([sc.FreqShift.ar(sound, 40), sc.RunningSum.rms(sound)], 0.8, 0.002);
    },
  ],
  nested: [
    'Pan2.ar(SinOsc.ar([[300, 400], [500, 600, 700]]), [-0.5, [0, 0.5]]).collect(_.sum).sum',
    () =>
      Signal.from(
        Pan2.ar(
          SinOsc.ar([
            [300, 400],
            [500, 600, 700],
          ]),
          [-0.5, [0, 0.5]],
        ),
      )
        .map((group) => group.sum())
        .sum(),
  ],
};
