import type { Server } from 'node-scsynth';
import { ArrayMax, DFM1 } from 'node-scsynth/sc3-plugins';
import {
  decodeSynthDefs,
  defaultInstrument,
  defineUGen,
  Dseq,
  Env,
  EnvGen,
  FFT,
  IFFT,
  Klank,
  linExp,
  LocalBuf,
  LPF,
  midiCps,
  Mix,
  Out,
  Pan2,
  SendReply,
  SinOsc,
  sub,
  synthDef,
  type Input,
  type Signal,
  type SynthDef,
} from 'node-scsynth/synthdef';

declare const server: Server;
declare const signal: Signal;
declare const input: Input;
declare function expectType<Expected>(): <Found>(
  found: Found,
  ...same: [Found, Expected] extends [Expected, Found] ? [] : [never]
) => void;

const ping = synthDef(
  'ping',
  { freq: 440, partials: [1, 2], strike: { default: 0, rate: 'trigger' } },
  ({ freq, partials, strike }) => {
    const env = EnvGen.kr({ envelope: Env.perc(0.01, 1), gate: strike, doneAction: 'freeSelf' });
    Out.ar(0, Pan2.ar(Mix.new(SinOsc.ar(freq.mul(partials))).mul(env)));
  },
  { variants: { low: { freq: 110 } } },
);

// Controls flow into the server.
expectType<SynthDef<{ freq: number; partials: readonly number[]; strike: number }>>()(ping);
server.synth(ping, { freq: 660, partials: [1, 3] }).set({ strike: 1 });
server.synth(defaultInstrument, { freq: 660 }).set({ gate: 0 });
server.synth(ping as SynthDef, { declaredInside: 1 });
server.synth(decodeSynthDefs(new Uint8Array())[0], { anything: 1 });
// @ts-expect-error a misspelled control
server.synth(ping, { frq: 660 });
// @ts-expect-error a misspelled control
server.synth(ping).set({ frq: 660 });
// @ts-expect-error an array for a single value
server.synth(ping, { freq: [1, 2] });
// @ts-expect-error an undeclared control
synthDef('x', { freq: 1 }, ({ frq }) => frq);
// @ts-expect-error an undeclared control in a variant
synthDef('x', { freq: 1 }, () => {}, { variants: { a: { frq: 1 } } });
// @ts-expect-error no such rate
synthDef('x', { freq: { default: 1, rate: 'fast' } }, () => {});

// UGens, by position and by name.
LPF.ar({ in: signal, freq: [400, signal] });
DFM1.ar(signal, 1000);
Klank.ar([[400, 800], null, [1, 2]], signal);
IFFT.ar(FFT.new(LocalBuf.new(512).clear(), signal).pvCalc(512, (magnitudes) => [magnitudes.sqrt()]));
SendReply.kr(signal, '/level', [signal, 1]);
Env.adsr({ releaseTime: signal, curve: 'sin' }).kr({ doneAction: 'freeSelf' });
const [greatest, index] = ArrayMax.kr([signal, 1]);
expectType<Signal>()(greatest.add(index).linExp(0, 1, 20, 200, 'none').lag().sum());
// @ts-expect-error a misspelled argument
SinOsc.ar({ frq: 440 });
// @ts-expect-error there is no mul
SinOsc.ar(440, 0, 0.1);
// @ts-expect-error a missing input
Pan2.ar({ pos: 1 });
// @ts-expect-error no such rate
Dseq.ar([1]);
// @ts-expect-error no such done action
EnvGen.kr({ envelope: Env.perc(), doneAction: 'free' });
// @ts-expect-error no such shape
Env.perc(0.1, 1, 1, 'curvy');
// @ts-expect-error Out gives nothing back
Out.ar(0, signal).mul(2);
// @ts-expect-error a missing operand
signal.mul();
// @ts-expect-error operators are methods
void (signal * 2);

// Operators keep to the kind of value that they are given.
expectType<number>()(linExp(0.5, 0, 1, 20, 2000, 'none'));
expectType<number[]>()(midiCps([60, 64]));
expectType<Signal>()(sub(1, signal));
expectType<Input>()(midiCps(input));

const Mine = defineUGen('Mine', { methods: ['ar'], args: { in: undefined, depth: 1 } });
Mine.ar({ in: signal }).add(Mine.ar(signal, 2));
// @ts-expect-error a missing input
Mine.ar({ depth: 2 });
// @ts-expect-error no such rate
Mine.kr(signal);
