import { Env, EnvGen, FreeSelf, K2A, Out, Pan2, RLPF, Saw, SinOsc, synthDef } from 'node-scsynth/synthdef';

export const tone = synthDef('tone', { freq: 440 }, ({ freq }) => {
  Out.ar(0, SinOsc.ar(freq).mul(0.01));
});

/** Puts out its control, so that a change shows in the samples. */
export const level = synthDef('level', { freq: 0 }, ({ freq }) => {
  Out.ar(0, K2A.ar(freq));
});

/** Sounds for one block. */
export const blip = synthDef('blip', { freq: 440 }, ({ freq }) => {
  Out.ar(0, SinOsc.ar(freq).mul(0.001));
  FreeSelf.kr(1);
});

function filteredSaws(freq) {
  const saws = Saw.ar([freq, freq.mul(1.007), freq.mul(0.993)]).sum();
  return RLPF.ar(saws, SinOsc.kr(0.3).mul(600).add(1500), 0.4);
}

export const pad = synthDef('pad', { freq: 220 }, ({ freq }) => {
  Out.ar(0, Pan2.ar(filteredSaws(freq), 0, 0.0001));
});

export const pluck = synthDef('pluck', { freq: 220, pan: 0, length: 2 }, ({ freq, pan, length }) => {
  const envelope = EnvGen.ar({ envelope: Env.perc(0.01, 0.99), timeScale: length, doneAction: 'freeSelf' });
  Out.ar(0, Pan2.ar(filteredSaws(freq).mul(envelope), pan, 0.02));
});
