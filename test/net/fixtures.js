import {
  In,
  Impulse,
  Line,
  Out,
  RecordBuf,
  SendReply,
  SendTrig,
  SinOsc,
  SynthDef,
  synthDef,
} from 'node-scsynth/synthdef';

/** Puts `value` on a control bus. */
export const level = synthDef('level', { out: 0, value: 1, list: [1, 2, 3] }, ({ out, value }) => Out.kr(out, value));
export const double = synthDef('double', { from: 0, out: 0 }, ({ from, out }) => Out.kr(out, In.kr(from).mul(2)));
export const brief = synthDef('brief', { seconds: 0.01 }, ({ seconds }) => {
  Line.kr({ dur: seconds, doneAction: 'freeSelf' });
});
export const tell = synthDef('tell', { value: 0 }, ({ value }) => {
  SendTrig.kr(Impulse.kr(0), 7, value);
  SendReply.kr(Impulse.kr(0), '/told', [value, 2], 9);
  Line.kr({ dur: 0.01, doneAction: 'freeSelf' });
});
/** Fills a buffer with a sine wave, and ends. */
export const capture = synthDef('capture', { buffer: 0, freq: 1000 }, ({ buffer, freq }) => {
  RecordBuf.ar({ inputArray: SinOsc.ar(freq), bufnum: buffer, loop: 0, doneAction: 'freeSelf' });
});
export const defs = [level, double, brief, tell, capture];

/** About 100 KiB, too large for any datagram. It puts `value` on a control bus. */
export function largeDefinition(name, value) {
  const { graph } = synthDef(name, { out: 0 }, ({ out }) => Out.kr(out, value));
  return new SynthDef({ ...graph, constants: [...graph.constants, ...Array.from({ length: 25_000 }, (_, i) => i)] });
}

export function withUnknownUGen(name) {
  const ugens = level.graph.ugens.map((ugen) => (ugen.name === 'Out' ? { ...ugen, name: 'NoSuchUGen' } : ugen));
  return new SynthDef({ ...level.graph, name, ugens });
}
