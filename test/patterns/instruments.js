import {
  DC,
  Env,
  EnvGen,
  FreeSelf,
  Impulse,
  In,
  Line,
  OffsetOut,
  Out,
  ReplaceOut,
  synthDef,
} from 'node-scsynth/synthdef';

/** One sample of `amp`, exactly at its onset. */
export const click = synthDef('click', { out: 0, amp: 1 }, ({ out, amp }) => {
  OffsetOut.ar(out, Impulse.ar(0).mul(amp));
  Line.kr(0, 0, 0.005, 'freeSelf');
});

const gated = (gate, release) => EnvGen.kr({ envelope: Env.asr(0, 1, release), gate, doneAction: 'freeSelf' });

/** A constant `amp` on the first channel and `freq` on the second, until just after its gate closes. */
export const level = synthDef('level', { out: 0, freq: 440, amp: 1, gate: 1 }, ({ out, freq, amp, gate }) => {
  Out.ar(out, DC.ar([1, 1]).mul([amp, freq]).mul(gated(gate, 0.001)));
});

/** As `level`, with a release of a second. */
export const ringing = synthDef('ringing', { out: 0, amp: 1, gate: 1 }, ({ out, amp, gate }) => {
  Out.ar(out, DC.ar(1).mul(amp).mul(gated(gate, 1)));
});

/** Has no gate, and no way to end. */
export const drone = synthDef('drone', { out: 0, amp: 1 }, ({ out, amp }) => Out.ar(out, DC.ar(1).mul(amp)));

/** An effect that multiplies its bus until its gate closes. */
export const gain = synthDef('gain', { out: 0, factor: 2, gate: 1 }, ({ out, factor, gate }) => {
  ReplaceOut.ar(out, In.ar(out, 2).mul(factor));
  FreeSelf.kr(gate.neg().add(1));
});

/** The sample of a channel at each time. */
export function samplesAt({ channels, sampleRate }, times, channel = 0) {
  return times.map((time) => Number(channels[channel][Math.round(time * sampleRate)].toFixed(3)) + 0);
}

/** Counts synths, and groups other than the permanent two. Throws unless every private audio bus is free. */
export async function holdings(server) {
  const { synths, groups } = await server.status();
  const bus = server.audioBus(server.info.audioBuses - server.info.inputs - server.info.outputs);
  bus.free();
  return { synths, groups: groups - 2 };
}

export const NOTHING = { synths: 0, groups: 0 };
