// Sample memory and control buses, as they cross between JavaScript and the engine without messages.
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import v8 from 'node:v8';
import vm from 'node:vm';
import { In, K2A, Out, PlayBuf, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples } from '../support/engine.js';
import { sameBits } from '../support/signals.js';

v8.setFlagsFromString('--expose-gc');
const collectGarbage = vm.runInNewContext('gc');

const player = synthDef('player', { buffer: 0 }, ({ buffer }) => void Out.ar(0, PlayBuf.ar(2, buffer, 1, 1, 0, 1)));
const doubler = synthDef('doubler', { from: 0, to: 1 }, ({ from, to }) => {
  Out.kr(to, In.kr(from).mul(2));
  Out.ar(0, K2A.ar(In.kr(from)));
});

function countMessages(server) {
  const sent = [];
  server.on('trace', ({ direction, message }) => direction === 'send' && sent.push(message[0]));
  return sent;
}

t.test('buffer data crosses whole, with no OSC', async (t) => {
  const server = await bootFor(t, { defs: [player] });
  const sent = countMessages(server);
  const data = [1, -3].map((scale) => new Float32Array(2_000_003).map((_, i) => scale * Math.sin(i)));
  const given = data.map((samples) => samples.slice());
  const making = server.buffer({ data: given });
  given[0].fill(9);
  const buffer = await making;
  t.ok(sameBits(await buffer.getData(), data), 'as it was at the call');
  await buffer.setData(
    [
      [5, 6],
      [7, 8],
    ],
    { startFrame: 1 },
  );
  t.same(
    (await buffer.getData({ startFrame: 2, frames: 2 })).map((each) => [...each]),
    [
      [6, data[0][3]],
      [8, data[1][3]],
    ],
  );
  t.same(sent, []);
  server.synth(player, { buffer });
  const { channels } = await server.advance(0.001);
  t.same(
    channels.map((samples) => samples[2]),
    [6, 8],
    'and is what synths play',
  );
});

t.test('a transfer that races a free or a re-allocation is whole, or refused', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [player] });
  const outcomes = new Set();
  for (let round = 1; round <= 40; round++) {
    const data = [0, 1].map(() => new Float32Array(200_000).fill(round));
    const buffer = await server.buffer({ data });
    const synth = server.synth(player, { buffer });
    const disturb = () => server.send(round % 2 ? ['/b_free', buffer.id] : ['/b_alloc', buffer.id, 10, 1]);
    if (round % 4 < 2) disturb();
    const transfers = Promise.allSettled([buffer.setData(data), buffer.getData()]);
    if (round % 8 < 4) await setImmediate();
    disturb();
    const [, { value, reason }] = await transfers;
    outcomes.add(reason ? reason.name : sameBits(value, data));
    synth.free();
    await buffer.free();
  }
  t.same(outcomes, new Set([true, 'ScsynthError']));
  // On a slow machine a player outlives its buffer for long enough to say so.
  await server.sync();
  server.failures = server.failures.filter(({ message }) => !/buffer of PlayBuf .* not allocated/.test(message));
  const reading = (await server.buffer({ frames: 4e6 })).getData().then(
    (data) => data[0].length,
    (error) => error.code,
  );
  await server.quit();
  t.ok([4e6, 'SERVER_QUIT'].includes(await reading), 'and so is one that races a quit');
});

t.test('control buses are shared memory', async (t) => {
  const server = await bootFor(t, { defs: [doubler] });
  const bus = server.controlBus(2);
  await server.synth(doubler, { from: bus, to: bus.channel(1) }).started;
  const sent = countMessages(server);
  bus.values[0] = 0.25;
  t.same([(await lastSamples(server))[0], bus.values[1], sent], [0.25, 0.5, []]);
});

t.test('live too, and a view kept past quit() stays safe', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [doubler] });
  const { values, index } = server.controlBus(2);
  await server.synth(doubler, { from: index, to: index + 1 }).started;
  values[0] = 21;
  // No turn of the event loop is needed.
  for (const end = server.now + 20; values[1] !== 42 && server.now < end;);
  t.equal(values[1], 42);
  await server.reboot();
  collectGarbage();
  await sleep(10);
  values[0] = 7;
  t.same([...values, await server.controlBus().get()], [7, 42, 0], 'and belongs to no later engine');
  await server.quit();
  collectGarbage();
  t.same([...values.fill(3)], [3, 3]);
});
