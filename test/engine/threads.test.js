// However many threads share a block, and in whichever order, the samples are those of stock scsynth.
import * as fc from 'fast-check';
import { boot } from 'node-scsynth';
import { TimeTag } from 'node-scsynth/osc';
import {
  Dser,
  Dseries,
  Dswitch1,
  Duty,
  LPF,
  Out,
  PlayBuf,
  Saw,
  SinOsc,
  synthDef,
  WhiteNoise,
} from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, peak, takeFailures } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';
import { countJumps, counter, joinBlocks, sameBits } from '../support/signals.js';
import { THREAD_MODES } from '../support/threads.js';
import { BUFFER, CONTROL_BUS, INSTRUMENTS, seeder } from './threads-instruments.js';

const [STEP, STEPS, OUTPUTS] = [0.003, 160, 8];
const DURATION = 0.512;
const defs = [seeder, ...INSTRUMENTS];

function makeScore(numbers) {
  let used = 0;
  const below = (count) => numbers[used++ % numbers.length] % count;
  const pick = (choices) => choices[below(choices.length)];
  const bus = () => below(OUTPUTS - 2);
  // A few kinds at a time, so that some scores have long runs with nothing that must be computed alone.
  const kinds = Array.from({ length: 7 }, () => pick(INSTRUMENTS).name);
  const synths = [];
  const synth = () => synths.at(-1 - below(12)) ?? 999;
  const create = (...controls) => {
    synths.push(1000 + synths.length);
    const values = ['in', bus(), 'out', bus(), 'freq', 100 + below(900), ...controls];
    return ['/s_new', pick(kinds), synths.at(-1), below(2), pick([2, 3, 4]), ...values];
  };
  // No action pauses a neighbour: if that ends in the same block, stock scsynth forgets to free it.
  const makers = [
    ...Array(4).fill(() => create()),
    ...Array(3).fill(() => create('life', STEP * (below(20) + 1.5), 'action', pick([1, 2, 2, 2, 2, 2, 3, 4, 15]))),
    () => ['/n_set', synth(), 'freq', 100 + below(900)],
    () => ['/n_set', synth(), pick(['in', 'out']), bus()],
    () => ['/n_set', synth(), 'gate', 0],
    () => ['/n_map', synth(), 'freq', pick([CONTROL_BUS, CONTROL_BUS, -1])],
    () => ['/n_mapa', synth(), 'gate', pick([bus(), -1])],
    () => ['/c_set', CONTROL_BUS, 200 + below(200)],
    () => ['/n_free', synth()],
    () => [pick(['/g_head', '/g_tail']), pick([2, 3, 4]), synth()],
  ];
  const start = [
    ['/g_new', 2, 0, 0, 3, 1, 0, 4, 2, 3],
    ['/b_alloc', BUFFER, 1000, 1],
    ['/c_set', CONTROL_BUS, 300],
  ];
  const steps = Array.from({ length: STEPS }, (_, step) => [(step + 2) * STEP + below(64) / 48000, pick(makers)()]);
  return [[0, ...start, ['/s_new', 'seeder', 10, 0, 0]], ...steps];
}

async function play(score, options) {
  const server = await boot({ driver: 'offline', outputs: OUTPUTS, ...options });
  const [triggers, ends, failures] = [[], [], []];
  server.on('trigger', (trigger) => triggers.push(trigger));
  server.on('node', (event) => event.type === 'ended' && ends.push(event));
  // Commands for synths that have ended are part of the score.
  server.on('fail', ({ code, message }) => code === 'NODE_NOT_FOUND' || failures.push(message));
  await server.load(defs);
  for (const [time, ...packets] of score) server.send({ time: TimeTag.fromSeconds(time), packets });
  const { channels } = await server.advance(DURATION);
  const result = { channels, notices: [triggers.slice(), ends.slice()], failures, split: server.metrics().splitSynths };
  await server.quit();
  return result;
}

const numRuns = Number(process.env.THREAD_SCORES ?? 10);
const samples = await fc.sample(fc.array(fc.noBias(fc.nat(1e6)), { minLength: 997, maxLength: 997 }), {
  seed: 20,
  numRuns,
});
for (const [index, numbers] of samples.entries()) {
  t.test(`score ${index}`, async (t) => {
    const score = makeScore(numbers);
    const stock = await renderWithScsynth(score, { duration: DURATION, defs, outputs: OUTPUTS, args: ['-i', 0] });
    t.ok(
      stock.channels.some((channel) => peak(channel) > 0.01),
      'it sounds',
    );
    let alone;
    for (const [mode, options] of Object.entries(THREAD_MODES)) {
      const { channels, notices, failures, split } = await play(score, options);
      const found = { same: sameBits(channels, stock.channels), isShared: split > 1000, failures };
      t.same(found, { same: true, isShared: options.threads > 1, failures: [] }, mode);
      t.ok(JSON.stringify(notices) === (alone ??= JSON.stringify(notices)), 'with the same notices, in the same order');
    }
  });
}

const steady = synthDef('steady', { freq: 200 }, ({ freq }) => void Out.ar(0, Saw.ar(freq).mul(0.01)));
const sampled = synthDef('sampled', { buffer: 0, out: 1 }, ({ buffer, out }) => {
  Out.ar(out, PlayBuf.ar(1, buffer, 1, 1, 0, 1));
});
// Its second list repeats nothing for ever, so asking that for a value never ends.
const endless = synthDef('endless', { list: 0 }, ({ list }) => {
  const nothing = Dser.new([Dseries.new(0, 1, 0), Dseries.new(0, 1, 0)], Infinity);
  Out.ar(1, SinOsc.ar(Duty.kr(0.002, 0, Dswitch1.new([300, nothing], list))));
});

t.test('guards and faults have the same effect on a helper', async (t) => {
  const results = [];
  for (const options of Object.values(THREAD_MODES)) {
    const server = await bootFor(t, { defs: [steady, sampled, endless], ...options });
    const others = () => Array.from({ length: 20 }, (_, i) => server.synth(steady, { freq: 100 + i }));
    const players = [1, 2, 3, 4].map(() => (others(), server.synth(sampled, { buffer: 5 })));
    const stuck = server.synth(endless);
    others();
    server.at(0.02, () => server.send(['/b_alloc', 5, 100, 1, ['/b_fill', 5, 0, 100, 0.125]]));
    server.at(0.04, () => players[0].set({ buffer: 1e6 }));
    server.at(0.06, () => players[1].set({ out: 1e6 }));
    server.at(0.08, () => stuck.set({ list: 1 }));
    const { channels } = await server.advance(0.1);
    t.same([await takeFailures(server), stuck.state], [['OUT_OF_RANGE', 'OUT_OF_RANGE', 'UGEN_FAULT'], 'ended']);
    t.equal(channels[1].at(-1), 0.25, 'two of the four players are left');
    results.push(channels);
  }
  t.ok(results.every((channels) => sameBits(channels, results[0])));
});

t.test('more synths than a queue holds, while they move between threads', async (t) => {
  const noisy = synthDef('noisy', {}, () => void Out.ar(0, LPF.ar(WhiteNoise.ar(), 500).mul(0.01)));
  const results = [];
  for (const options of Object.values(THREAD_MODES)) {
    const server = await bootFor(t, { defs: [steady, noisy], seed: 1, ...options });
    for (let i = 0; i < 2500; i++) server.synth(...(i % 9 === 0 ? [noisy] : [steady, { freq: 100 + i }]));
    const { channels } = await server.advance(0.1);
    t.same([peak(channels[0]) > 0.1, server.metrics().splitSynths > 150_000], [true, options.threads > 1]);
    results.push(channels);
  }
  t.ok(results.every((channels) => sameBits(channels, results[0])));
});

t.test('live, no block is lost or repeated', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [counter], ...THREAD_MODES['four threads'] });
  const bus = server.audioBus(2);
  server.at(0, () => Array.from({ length: 16 }, () => server.synth(counter, { out: bus })));
  await server.sync();
  const blocks = [];
  for await (const block of server.tap(bus, { capacity: 60 })) if (blocks.push(block) === 12) break;
  t.same([countJumps(joinBlocks(blocks.slice(1))[0], 16), server.metrics().splitSynths > 2000], [0, true]);
});

t.test('the option is checked, and the helpers rest while there is little to do', async (t) => {
  for (const threads of [0, 1.5, 65, 'all']) await t.rejects(boot({ threads }), { message: /'auto' or an integer/ });
  const server = await bootFor(t, { threads: 3, defs: [steady] });
  server.synth(steady);
  await server.advance(0.1);
  t.same([server.info.threads, server.metrics().splitSynths], [3, 0]);
});
