// Small definitions whose output shows plainly what the engine was told.
import {
  DC,
  DiskIn,
  DiskOut,
  Env,
  EnvGen,
  Impulse,
  In,
  K2A,
  Line,
  OffsetOut,
  Out,
  PartConv,
  PlayBuf,
  SendReply,
  SendTrig,
  synthDef,
} from 'node-scsynth/synthdef';

/** A steady value. */
export const level = synthDef('level', { out: 0, value: 0.5 }, ({ out, value }) => {
  Out.ar(out, K2A.ar(value));
});

/** A steady value on each of two outputs, from an array control. */
export const pair = synthDef('pair', { values: [0, 0], spare: 7 }, ({ values }) => {
  Out.ar(0, K2A.ar(values));
});

/** One sample, at the very time of its bundle. It ends by itself within 10 ms. */
export const click = synthDef('click', { amp: 1 }, ({ amp }) => {
  Line.kr({ dur: 0.005, doneAction: 'freeSelf' });
  OffsetOut.ar(0, Impulse.ar(0).mul(amp));
});

/** 1 while its gate is open, and gone 0.1 s after that. */
export const held = synthDef('held', { gate: 1 }, ({ gate }) => {
  Out.ar(0, EnvGen.ar({ envelope: Env.asr(0.001, 1, 0.1), gate, doneAction: 'freeSelf' }));
});

/** Copies a bus to the first output, so it sounds only after the bus's writer. */
export const relay = synthDef('relay', { from: 0 }, ({ from }) => {
  Out.ar(0, In.ar(from));
});

export const player = synthDef('player', { buffer: 0 }, ({ buffer }) => {
  Out.ar(0, PlayBuf.ar(1, buffer));
});

export const streamer = synthDef('streamer', { buffer: 0 }, ({ buffer }) => {
  Out.ar(0, DiskIn.ar(2, buffer));
});

export const recorder = synthDef('recorder', { buffer: 0 }, ({ buffer }) => {
  DiskOut.ar(buffer, [DC.ar(0.25)]);
});

/** An impulse through the spectra in a buffer, with an FFT of 256. */
export const convolver = synthDef('convolver', { buffer: 0 }, ({ buffer }) => {
  Out.ar(0, PartConv.ar(Impulse.ar(0), 256, buffer));
});

/** Sends one `/tr` and two `SendReply` messages, one of them under a notice's address. */
export const talker = synthDef('talker', { value: 0.5 }, ({ value }) => {
  SendTrig.kr(Impulse.kr(0), 7, value);
  SendReply.kr(Impulse.kr(0), '/levels', [value, 2], 8);
  SendReply.kr(Impulse.kr(0), '/n_end', [1, 2, 3], 9);
});
