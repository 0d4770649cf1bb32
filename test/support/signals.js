// Definitions whose every sample is known, and a way to compare runs of samples.
import { DC, Impulse, In, Line, OffsetOut, Out, Phasor, SinOsc, synthDef, WhiteNoise } from 'node-scsynth/synthdef';

/** One sample of `amp`, on the very frame of its bundle. It ends 10 ms later. */
export const click = synthDef('click', { amp: 1, out: 0 }, ({ amp, out }) => {
  Line.kr({ dur: 0.01, doneAction: 'freeSelf' });
  OffsetOut.ar(out, Impulse.ar(0).mul(amp));
});

/** 0, 1, 2, ... on one channel, and the same below zero on the next, each times `scale`. */
export const counter = synthDef('counter', { out: 0, scale: 1 }, ({ out, scale }) => {
  Out.ar(
    out,
    Phasor.ar(0, 1, 0, 2 ** 24)
      .mul(scale)
      .mul([1, -1]),
  );
});

export const tone = synthDef('tone', { freq: 1000, amp: 0.5, out: 0 }, ({ freq, amp, out }) => {
  Out.ar(out, SinOsc.ar(freq).mul(amp).mul([1, 0.5]));
});

export const level = synthDef('level', { value: 1, out: 0 }, ({ value, out }) => {
  Out.ar(out, DC.ar(1).mul(value));
});

export const noise = synthDef('noise', { amp: 0.5 }, ({ amp }) => {
  Out.ar(0, WhiteNoise.ar().mul(amp).mul([1, -1]));
});

/** Copies two buses to the output. */
export const thru = synthDef('thru', { from: 2 }, ({ from }) => {
  Out.ar(0, In.ar(from, 2));
});

/** A build function that plays one synth. */
export const playing = (def, controls) => async (server) => {
  await server.load(def);
  server.synth(def, controls);
};

/** Whether two sounds' channels hold the very same bits. */
export function sameBits(a, b) {
  const bytes = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
  return a.length === b.length && a.every((samples, channel) => bytes(samples).equals(bytes(b[channel])));
}

/** Joins blocks, each an array of channels. */
export function joinBlocks(blocks) {
  return blocks[0].map((_, channel) => Float32Array.from(blocks.flatMap((block) => [...block[channel]])));
}

/** How often a run of samples fails to rise by `step`. */
export function countJumps(samples, step = 1) {
  return samples.reduce((jumps, sample, i) => jumps + (i > 0 && sample - samples[i - 1] !== step), 0);
}
