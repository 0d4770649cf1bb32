// Renders a short piece to a WAV file, faster than real time and the same on every run.
//
//   node examples/piece.js [piece.wav]
import { render } from 'node-scsynth';
import { Rest, Scale, TempoClock } from 'node-scsynth/patterns';
import { Pbind, Pbus, Pchain, Pfindur, Pfx, Pmono, Pn, Pseg, Pseq, Pstep, Ptpar, Pwhite } from 'node-scsynth/patterns';
import { CombL, Env, EnvGen, HPF, In, LPF, OffsetOut, Out, Pan2 } from 'node-scsynth/synthdef';
import { Pulse, Saw, SinOsc, synthDef, WhiteNoise } from 'node-scsynth/synthdef';

const BPM = 112;
const BEATS = 32;
const TAIL_SECONDS = 3;
const output = process.argv[2] ?? 'piece.wav';

const percussive = (seconds) => EnvGen.ar({ envelope: Env.perc(0.002, seconds), doneAction: 'freeSelf' });

const kick = synthDef('kick', { out: 0, amp: 0.1 }, ({ out, amp }) => {
  const level = percussive(0.3);
  OffsetOut.ar(out, Pan2.ar(SinOsc.ar(level.pow(6).mul(120).add(48)).mul(level), 0, amp));
});

const hat = synthDef('hat', { out: 0, amp: 0.1, pan: 0 }, ({ out, amp, pan }) => {
  OffsetOut.ar(out, Pan2.ar(HPF.ar(WhiteNoise.ar(), 8000).mul(percussive(0.05)), pan, amp));
});

const pluck = synthDef('pluck', { out: 0, freq: 440, amp: 0.1, pan: 0, cutoff: 2000 }, (c) => {
  const level = percussive(0.5);
  OffsetOut.ar(c.out, Pan2.ar(LPF.ar(Pulse.ar(c.freq, 0.3), c.cutoff.mul(level).add(200)).mul(level), c.pan, c.amp));
});

const bass = synthDef('bass', { out: 0, freq: 55, amp: 0.1, gate: 1 }, ({ out, freq, amp, gate }) => {
  const level = EnvGen.kr({ envelope: Env.asr(0.02, 1, 0.8), gate, doneAction: 'freeSelf' });
  Out.ar(out, Pan2.ar(LPF.ar(Saw.ar(freq.lag(0.06)), 320).mul(level), 0, amp));
});

const echo = synthDef('echo', { out: 0, time: 0.3, gate: 1 }, ({ out, time, gate }) => {
  const level = EnvGen.kr({ envelope: Env.asr(0, 0.35, 2, 'lin'), gate, doneAction: 'freeSelf' });
  Out.ar(out, CombL.ar(In.ar(out, 2), 1, time, 2.5).mul(level));
});

// Every pitched part reads the same chords, a bar each.
const harmony = Pbind({ scale: Scale.at('minor'), root: -3, mtranspose: Pstep([0, -2, 2, -1], 4, Infinity) });

const arpeggio = Pbind({
  instrument: pluck,
  degree: Pseq([0, 4, 7, 2, 9, 4, Rest(), 7], Infinity),
  dur: 0.25,
  cutoff: Pseg([400, 6000, 800], [24, 8], 'exp'),
  pan: Pwhite(-0.6, 0.6),
  db: Pwhite(-20, -15),
});
const line = Pmono(bass, { octave: 3, degree: Pseq([0, 0, 7], Infinity), dur: Pseq([1.5, 2, 0.5], Infinity), db: -12 });
const hats = Pbind({ instrument: hat, dur: 0.25, db: Pseq([-32, -38, -22, -36], Infinity), pan: 0.3 });
const kicks = Pbind({ instrument: kick, dur: Pn(1, 20), db: -7 });

const plucks = Pbus(Pfx(Pchain(arpeggio, harmony), echo, { time: (0.75 * 60) / BPM }));
const piece = Pfindur(BEATS, Ptpar([0, plucks, 0, Pchain(line, harmony), 4, hats, 8, kicks]));

const duration = (BEATS * 60) / BPM + TAIL_SECONDS;
await render({ duration, output, seed: 1 }, (server) => {
  new TempoClock(server, { bpm: BPM }).play(piece, { seed: 1 });
});
console.log(`Wrote ${duration.toFixed(1)} s to ${output}`);
