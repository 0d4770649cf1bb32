// What the application sees of other programs' commands. test/net/sloppy-parity.test.js holds them to stock scsynth.
import { once } from 'node:events';
import { render, Score } from 'node-scsynth';
import { connect, serve } from 'node-scsynth/net';
import { encode, float, TimeTag } from 'node-scsynth/osc';
import { K2A, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { withUnknownUGen } from '../net/fixtures.js';
import { rawClient, sized } from '../net/raw-client.js';
import { bootFor, lastSamples, takeFailures } from '../support/engine.js';

const note = synthDef('note', { freq: 0.25, amp: 1 }, ({ freq, amp }) => Out.ar(0, K2A.ar(freq.mul(amp))));
/** As SuperDirt sends a synth that has no note: with a word for its pitch, and with controls that it lacks. */
const dirt = (id, freq = 'none') => ['/s_new', 'note', id, 1, 0, 'freq', freq, 's', 'super', 'orbit', 0, 'amp', 2];

t.test('a sloppy note plays, and each kind of slip is logged once', async (t) => {
  const server = await bootFor(t, { defs: [note], outputs: 1 });
  const lines = [];
  server.on('log', (line) => lines.push(line));
  for (let id = 10; id < 50; id++) server.send(encode(dirt(id, id % 2 ? 'none' : float(NaN))));
  server.send(encode(['/s_new', 'absent', 50, 0, 0]));
  t.same(await takeFailures(server), ['SYNTHDEF_NOT_FOUND']);
  t.same(await lastSamples(server), [20]);
  t.match(lines, { length: 2, 0: /^Passed over in \/s_new.*NaN/, 1: /^Passed over in \/s_new.*'orbit'/ });
  t.throws(() => server.send(dirt(51)), { code: 'INVALID_ARGUMENT' }, 'an array stays strict');
});

t.test('a bad message fails alone', async (t) => {
  const server = await bootFor(t);
  const frames = async () => (await server.request(['/b_query', 0])).buffers[0].frames;
  await t.rejects(server.request(encode(['/b_alloc', 0, 8, 1, encode(['/absent'])])), { code: 'UNKNOWN_COMMAND' });
  t.equal(await frames(), 8);
  server.send(encode({ packets: [['/absent'], ['/b_alloc', 0, 9]] }));
  t.same([await takeFailures(server), await frames()], [['UNKNOWN_COMMAND'], 9]);
});

t.test('no client is left waiting', async (t) => {
  const server = await bootFor(t, { buffers: 8 });
  const client = await rawClient(t, await serve(server, { port: 0, exclusive: true }));
  const heard = async (command) => (await client.exchange(command)).map(([kind, first]) => `${kind} ${first}`);
  const then = encode(['/c_get', 3]);
  for (const command of [
    ['/d_recv', withUnknownUGen('odd').toBytes(), then],
    ['/d_recv', Buffer.from('no definition'), then],
    ['/b_alloc', 8, 4, 1, then],
    ['/b_free', -1, then],
  ]) {
    t.same(await heard(command), [`/fail ${command[0]}`, '/c_set 3', `/done ${command[0]}`]);
  }
  t.same(await heard(['/b_query', 8]), ['/fail /b_query', '/b_info 8']);
});

t.test('connect keeps its precise errors', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [note] });
  const guest = await connect({ port: (await serve(server, { port: 0 })).port });
  const { id } = guest.synth('note', { amp: 0 });
  await t.rejects(guest.request(['/n_set', id, 'frequency', 1]), { code: 'UNKNOWN_CONTROL' });
  await guest.request(encode(['/n_set', id, 'freq', 'none', 'amp', 0.5]));
  t.match(await guest.request(['/s_get', id, 'amp']), { controls: [{ value: 0.5 }] }, 'and mends bytes');
  await guest.quit();
});

t.test('a command file goes on after a message that cannot run, and keeps its slips', async (t) => {
  const entry = (seconds, ...packets) => sized(encode({ time: TimeTag.fromSeconds(seconds), packets }));
  const file = Buffer.concat([
    entry(0, ['/d_recv', note.toBytes(), 0], ['/absent'], dirt(10), ['/n_setn', 10, -1, 2, 9, 0.125]),
    entry(0.01, ['/c_set', 0, 0]),
  ]);
  const warning = once(process, 'warning');
  const score = await Score.read(file);
  t.match((await warning)[0], { code: 'UNKNOWN_COMMAND', message: /\/absent is left out/ });
  for (const form of [score, await Score.read(score.toBytes())]) {
    t.equal((await render({ outputs: 1, strict: true }, form)).channels[0].at(-1), 0.25);
  }
  t.same((await Score.parse(JSON.stringify(score))).toBytes(), score.toBytes(), 'also through JSON');
});

t.test('a late bundle is logged as scsynth logs it', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const logged = once(server, 'log');
  server.send({ time: new Date(Date.now() - 600_000), packets: [['/c_set', 0, 1]] });
  t.match((await logged)[0], /^late (59|6\d)\d\.\d{9}$/);
});
