// One instrument for each thing that ties a synth to its neighbours. Each has `in`, `out`, `freq`, `life` and `action`.
import * as u from 'node-scsynth/synthdef';

export const BUFFER = 0;
export const CONTROL_BUS = 3;

function instrument(name, sound, write = u.Out.ar) {
  return u.synthDef(name, { in: 0, out: 0, freq: 300, gate: 1, life: 99, action: 2 }, (controls) => {
    u.Line.kr(0, 1, controls.life, controls.action);
    write(controls.out, sound(controls).mul(0.2));
  });
}

/** Enough control-rate work for some of it to be left out once it has settled. */
function slide(freq, gate) {
  const moved = u.HPZ1.kr(freq).abs().gt(0);
  const glide = u.EnvGen.kr({ envelope: new u.Env([1, 1.5, 1], [0.004, 0.004]), gate: moved });
  const held = u.EnvGen.kr({ envelope: u.Env.asr(0.004, 1, 0.006), gate, doneAction: 'freeSelf' });
  return [u.Lag.kr(freq.cpsMidi().add(7).midiCps(), 0.002).mul(glide).clip(50, 5000), held.squared()];
}

const spectrum = (signal) => u.FFT.new(u.LocalBuf.new(256), signal);

export const seeder = u.synthDef('seeder', {}, () => {
  u.RandSeed.ir(1, 1956);
  u.Line.kr(0, 1, 0.002, 'freeSelf');
});

export const INSTRUMENTS = [
  instrument('saw', ({ freq }) => u.Pan2.ar(u.RLPF.ar(u.Saw.ar(freq), 2000, 0.3), 0.2)),
  instrument('noise', ({ freq }) => u.RLPF.ar(u.PinkNoise.ar(), u.LFNoise1.kr(200).mul(50).add(freq), 0.2)),
  instrument('operators', ({ freq }) => u.SinOsc.ar(freq.rand().add(200)).mul(u.SinOsc.ar(3).coin())),
  instrument('sequence', ({ freq }) => u.SinOsc.ar(u.Duty.kr(0.003, 0, u.Dwhite.new(200, freq.add(200))))),
  instrument('sliding', ({ freq, gate }) => {
    const [pitch, level] = slide(freq, gate);
    return u.Pulse.ar(pitch).mul(level);
  }),
  instrument('slidingNoise', ({ freq, gate }) => {
    const [pitch, level] = slide(freq, gate);
    return u.BPF.ar(u.Dust2.ar(pitch.mul(9)), pitch).mul(level);
  }),
  instrument('offset', ({ freq }) => u.LFTri.ar(freq), u.OffsetOut.ar),
  instrument('reverb', (controls) => u.FreeVerb.ar(u.In.ar(controls.in, 2))),
  instrument('replacing', (controls) => u.CombL.ar(u.In.ar(controls.in), 0.01, 0.003).mul(4), u.ReplaceOut.ar),
  instrument(
    'crossfading',
    (controls) => u.LPF.ar(u.InFeedback.ar(controls.in)),
    (out, sound) => u.XOut.ar(out, 0.5, sound),
  ),
  instrument('noisyEffect', (controls) => u.PitchShift.ar(u.In.ar(controls.in), 0.01, 1.5, 0.1, 0.001)),
  instrument(
    'computedBus',
    (controls) => u.In.ar(controls.in.add(1)),
    (out, sound) => u.Out.ar(out.add(1), sound),
  ),
  instrument('ownEcho', ({ out, freq }) => {
    u.Out.ar(out, u.SinOsc.ar(freq).mul(0.1));
    return u.DelayN.ar(u.In.ar(out), 0.01, 0.002);
  }),
  instrument('feedback', ({ freq }) => {
    const sound = u.SinOsc.ar(freq, u.LocalIn.ar(1));
    u.LocalOut.ar(sound.mul(u.WhiteNoise.kr()));
    return sound;
  }),
  instrument('spectral', (controls) =>
    u.IFFT.ar(u.PV_MagFreeze.new(spectrum(u.In.ar(controls.in)), controls.gate.not())),
  ),
  instrument('scrambled', ({ freq }) =>
    u.IFFT.ar(u.PV_BinScramble.new(spectrum(u.Saw.ar(freq)), 0.5, 0.2, u.Impulse.kr(90))),
  ),
  instrument('recorder', (controls) => {
    u.RecordBuf.ar(u.In.ar(controls.in).add(u.LFSaw.ar(controls.freq)), BUFFER);
    return u.DC.ar(0);
  }),
  instrument('player', ({ freq }) => u.PlayBuf.ar(1, BUFFER, freq.div(300), 1, 0, 1)),
  instrument('modulator', ({ freq }) => {
    u.Out.kr(CONTROL_BUS, u.SinOsc.kr(40).mul(50).add(freq));
    return u.DC.ar(0);
  }),
  instrument('modulated', () => u.SinOsc.ar(u.In.kr(CONTROL_BUS).add(100))),
  instrument('reporting', (controls) => {
    u.SendTrig.kr(u.Impulse.kr(100), 1, u.Amplitude.kr(u.In.ar(controls.in)));
    return u.K2A.ar(u.NumRunningSynths.kr().mul(0.01));
  }),
  instrument('triggering', (controls) => {
    const level = u.Amplitude.kr(u.In.ar(controls.in));
    u.SendTrig.kr(u.Impulse.kr(100), 2, level);
    return u.SinOsc.ar(controls.freq).mul(level);
  }),
];
