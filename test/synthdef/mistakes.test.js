import * as library from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples } from '../support/engine.js';
import { canFreeSynth } from '../../dist/synthdef/can-free-synth.js';

const { defineUGen, In, K2A, Line, LPF, Out, Pan2, PlayBuf, Signal, SinOsc, synthDef } = library;

t.test('a mistake throws where it was written, naming the UGen and the argument', async (t) => {
  const cyclic = [];
  cyclic.push(cyclic);
  let foreign;
  synthDef('other', () => (foreign = SinOsc.ar()));
  const mistakes = [
    [
      () => Out.ar(0, SinOsc.kr()),
      /audio rate for 'channelsArray' of Out.ar, received control rate. Convert it with K2A.ar/,
    ],
    [() => Out.ar(0, 0.5), /received a number. Convert it with DC.ar/],
    [() => LPF.kr(SinOsc.ar()), /control rate for 'in' of LPF.kr, received audio rate. Convert it with A2K.kr/],
    [() => Pan2.ar([SinOsc.ar(), library.Dseq.new([1])]), /'in' of Pan2.ar, received demand rate/],
    [() => library.Dseq.new([1]).lag(), /cannot smooth a demand stream/],
    [() => defineUGen('Mine', { methods: 'ar', args: {} }), /an array for the methods of UGen Mine/],
    [() => library.encodeSynthDefs(Array(32768).fill(library.defaultInstrument)), /holds 32767 definitions/],
    [() => SinOsc.ar(NaN), /'freq' of SinOsc.ar, received NaN/],
    [() => SinOsc.ar([440, null]), /'freq' of SinOsc.ar, received null/],
    [() => SinOsc.ar('440'), /'freq' of SinOsc.ar, received '440'/],
    [() => SinOsc.ar(SinOsc.kr), /'freq' of SinOsc.ar, received \[Function/],
    [() => SinOsc.ar(undefined), /'freq' of SinOsc.ar is undefined/],
    [() => SinOsc.ar({ phase: undefined }), /'phase' of SinOsc.ar is undefined/],
    [() => SinOsc.ar([]), /at least one channel for 'freq' of SinOsc.ar/],
    [() => SinOsc.ar(cyclic), /array for 'freq' of SinOsc.ar is past the limit/],
    [() => SinOsc.ar({ frq: 1 }), /SinOsc.ar has no option 'frq'. Did you mean 'freq'/],
    [() => SinOsc.ar({ mul: 0.1 }), /Call \.mul\(\) on its result/],
    [() => SinOsc.ar(440, 0, 0.1), /takes \(freq, phase\), received 3 arguments.*\.mul\(\)/],
    [() => Pan2.ar(), /'in' of Pan2.ar is missing/],
    [() => Out.ar(0, Out.ar(0, SinOsc.ar())), /'channelsArray' of Out.ar is undefined/],
    [() => In.ar(0, In.kr(1)), /a plain number for 'numChannels' of In.ar/],
    [() => PlayBuf.ar(0), /integer from 1 to 4096 for 'numChannels' of PlayBuf.ar/],
    [() => library.LocalBuf.new(-1), /'numFrames' of LocalBuf.new/],
    [() => Line.kr({ doneAction: 'freeSelv' }), /no done action. Did you mean 'freeSelf'/],
    [() => Line.kr({ doneAction: 16 }), /from 0 to 15 for 'doneAction' of Line.kr/],
    [() => library.SendReply.kr(In.kr(), 5, [1]), /a string of at most 1024 bytes for 'cmdName'/],
    [() => library.PackFFT.new(0, 16, [1, 2]), /a magnitude and a phase for each of 9 bins/],
    [() => library.Klank.ar(440, SinOsc.ar()), /\[frequencies, amplitudes, phases or times\]/],
    [() => SinOsc.ar().mul(), /'y' of mul is missing/],
    [() => SinOsc.ar().mul(0).div(0), /constants given to div work out to NaN/],
    [() => SinOsc.ar().linLin(1, 1, 0, 0), /works out to NaN, as with an empty range/],
    [() => Pan2.ar(SinOsc.ar()).out(2), /from 0 to 1 for the channel of out/],
    [() => SinOsc.ar() * 2, /Write signal.mul\(2\) for signal \* 2/],
    [() => SinOsc.ar() + 2, /\.add/],
    [() => Math.sin(SinOsc.ar()), /operators and Math do not work/],
    [() => LPF.ar(foreign), /LPF in 'x' was given a signal of another SynthDef/],
  ];
  for (const [write, message] of mistakes) {
    let error;
    synthDef('x', () => {
      try {
        write();
      } catch (thrown) {
        error = thrown;
      }
    });
    t.match(error, { name: 'ScsynthError', message }, String(write));
  }
});

t.test('synthDef itself', async (t) => {
  t.throws(() => SinOsc.ar(), { code: 'INVALID_STATE', message: /SinOsc.ar can only be used while/ });
  t.throws(() => synthDef('x', async () => {}), /is async/);
  t.throws(() => synthDef('', () => {}), /SynthDef name/);
  t.throws(() => synthDef('x', {}), /a function for the graph of 'x'/);
  t.throws(() => synthDef('x', () => SinOsc.ar(NaN)));
  t.throws(() => SinOsc.ar(), { code: 'INVALID_STATE' }, 'a failed definition leaves none open');
  const outer = synthDef('outer', () => {
    const signal = SinOsc.ar();
    synthDef('inner', () => Out.kr(0, In.kr()));
    Out.ar(0, signal);
  });
  t.equal(outer.graph.ugens.length, 2, 'one may be written inside another');
});

t.test('channels', async (t) => {
  synthDef('x', () => {
    const nested = Pan2.ar(SinOsc.ar([1, 2, 3]));
    const [left, right] = nested.sum();
    t.same(
      [nested, nested.flatten(), nested.out([2, 0]), nested.out(1), left, right.dup(5)].map(
        (signal) => signal.numChannels,
      ),
      [3, 6, 2, 2, 1, 5],
    );
    t.equal(
      `${Signal.from([1, SinOsc.kr()]).map((channel, i) => channel.add(i + 1))}`,
      'Signal [2, BinaryOpUGen (control)]',
    );
  });
});

t.test('a UGen of your own, and the resources of a server as inputs', async (t) => {
  const Reader = defineUGen('Index', {
    methods: ['ar', 'kr'],
    args: { place: 0, table: undefined },
    inputs: ['table', 'place'],
  });
  const server = await bootFor(t);
  const table = await server.buffer({ data: [new Float32Array([0.25, 0.5, 0.75])] });
  const bus = server.controlBus(1);
  bus.set(2);
  const def = synthDef('own', () => Out.ar(0, K2A.ar(Reader.kr({ table, place: [1, In.kr(bus)] }))));
  await server.load(def);
  server.synth(def);
  t.same(await lastSamples(server), [0.5, 0.75]);

  const declare = (spec) => () => defineUGen('Mine', { methods: ['ar'], args: { freq: 1 }, ...spec });
  t.throws(declare({ methods: ['new'] }), /the rate of UGen Mine/);
  t.throws(declare({ methods: [] }), /at least one for the methods/);
  t.throws(declare({ inputs: ['...frq'] }), /no argument 'frq'. Did you mean 'freq'/);
  t.throws(declare({ outputs: -1 }), /the outputs of UGen Mine/);
  t.throws(declare({ args: { freq: NaN } }), /'freq' of UGen Mine/);
  t.throws(declare({ audioInput: [] }), /Did you mean 'audioInputs'/);
});

t.test('canFreeSynth', async (t) => {
  const frees = (write) => canFreeSynth(synthDef('x', write));
  t.ok(canFreeSynth(library.defaultInstrument));
  t.ok(frees(() => library.Env.perc().kr(In.kr())));
  t.ok(frees(() => library.DemandEnvGen.kr({ level: 1, dur: 1, doneAction: 2 })));
  t.ok(frees(() => library.FreeSelf.kr(In.kr())));
  t.notOk(frees(() => [library.Env.perc().kr('pauseSelf'), Line.kr(2, 2, 2)]));
});
