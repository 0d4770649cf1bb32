import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import t from 'tap';
import { boot, listDevices } from 'node-scsynth';
import { until } from '../support/waiting.js';
import { bootFor } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { connectionsOf, startClient } from './patching.js';
import * as signals from './signals.js';

const { playTones, range, recordInputs, recordPorts } = signals;
const jack = await startJack({ periodSize: 1024, realtime: true, synchronous: true });
t.teardown(() => jack.stop());
const hears = (capture, options) => signals.hears([], capture, options);
const onJack = { driver: 'jack', device: jack.name };
const outputsOf = (client, count) => range(count).map((index) => `${client}:out_${index + 1}`);

t.test("plays and records on more ports than the server has, at the server's rate", async (t) => {
  const server = await bootFor(t, { ...onJack, clientName: 'organ', sampleRate: 96000, inputs: 3, outputs: 24 });
  t.has(server.info, { driver: 'jack', device: jack.name, sampleRate: 48000, periodSize: 1024 });
  const connections = await connectionsOf(jack, 'organ');
  t.equal(Object.keys(connections).length, 27);
  t.strictSame(
    Object.entries(connections)
      .filter(([, others]) => others.length > 0)
      .sort(),
    [
      ['in_1', ['system:capture_1']],
      ['in_2', ['system:capture_2']],
      ['out_1', ['system:playback_1']],
      ['out_2', ['system:playback_2']],
    ],
  );
  await playTones(server);
  t.ok(await hears(() => recordPorts(jack, outputsOf('organ', 24))), 'each port has its own tone');

  await startClient(t, jack, 'jack_simple_client', 'source');
  for (const index of range(3))
    await jack.run('jack_connect', `source:output${(index % 2) + 1}`, `organ:in_${index + 1}`);
  t.ok(await hears(() => recordInputs(server), signals.SIMPLE_CLIENT), 'each input hears its own source');
});

t.test('autoConnect: false leaves the ports alone', async (t) => {
  await bootFor(t, { ...onJack, clientName: 'loose', autoConnect: false, inputs: 1 });
  t.strictSame(await connectionsOf(jack, 'loose'), { in_1: [], out_1: [], out_2: [] });
});

t.test("connects as scsynth's SC_JACK_DEFAULT variables say, and answers to an alias", async (t) => {
  const patch = { connectInputs: 'system', connectOutputs: 'system:playback_2,,absent:port,system:playback_1' };
  await bootFor(t, { ...onJack, ...patch, clientName: 'new', clientAlias: 'old', inputs: 3, outputs: 5 });
  await jack.run('jack_connect', 'old:out_5', 'system:playback_2');
  t.strictSame(await connectionsOf(jack, 'new'), {
    in_1: ['system:capture_1'],
    in_2: ['system:capture_2'],
    in_3: [],
    out_1: ['system:playback_2'],
    out_2: [],
    out_3: [],
    out_4: ['system:playback_1'],
    out_5: ['system:playback_2'],
  });
  await bootFor(t, { ...onJack, clientName: 'bare', connectOutputs: '', inputs: 1 });
  t.strictSame(await connectionsOf(jack, 'bare'), { in_1: ['system:capture_1'], out_1: [], out_2: [] });
});

t.test('a connection that the user removed stays removed', async (t) => {
  const server = await bootFor(t, { ...onJack, clientName: 'patched' });
  await jack.run('jack_disconnect', 'patched:out_2', 'system:playback_2');
  await playTones(server);
  t.ok(await hears(() => recordPorts(jack, outputsOf('patched', 2))), 'the recorder has come and gone');
  t.strictSame(await connectionsOf(jack, 'patched'), { out_1: ['system:playback_1'], out_2: [] });
});

t.test('follows period changes, also to less than a block', async (t) => {
  const server = await bootFor(t, { ...onJack, clientName: 'resized', blockSize: 512 });
  await playTones(server);
  for (const frames of [256, 2048, 1024]) {
    await jack.run('jack_bufsize', frames);
    t.ok(await until(() => server.info.periodSize === frames), `reports ${frames} frames`);
    if (frames !== 1024) t.ok(await hears(() => recordPorts(jack, outputsOf('resized', 2))), 'the tones go on');
  }
});

t.test('reports an xrun, and plays on', async (t) => {
  const server = await bootFor(t, { ...onJack, clientName: 'late' });
  await playTones(server);
  const before = server.metrics().xruns;
  const reported = once(server, 'xrun');
  signals.stallProcess(0.2);
  await reported;
  t.ok(await until(() => server.metrics().xruns > before));
  t.ok(await hears(() => recordPorts(jack, outputsOf('late', 2))));
});

t.test('several engines share the server, and one can quit alone', async (t) => {
  const servers = await Promise.all(range(3).map(() => bootFor(t, { ...onJack, clientName: 'twin' })));
  await Promise.all(servers.map((server) => playTones(server)));
  const ports = async () => (await jack.run('jack_lsp')).split('\n').filter((port) => port.startsWith('twin'));
  t.equal((await ports()).length, 6);
  await servers[1].quit();
  t.ok(await until(async () => (await ports()).length === 4));
  const remaining = (await ports()).sort();
  t.ok(await hears(() => recordPorts(jack, remaining), { pitch: (channel) => signals.pitchOf(channel % 2) }));
});

t.test("tells the latency of the server's ports", async (t) => {
  const { info } = await bootFor(t, { ...onJack, inputs: 1 });
  const listing = await jack.run('jack_lsp', '--port-latency');
  const framesOf = (port, side) =>
    Number(new RegExp(`system:${port}\\n[^]*?${side} latency = \\[ \\d+ (\\d+)`).exec(listing)[1]);
  const expected = [framesOf('capture_1', 'capture'), framesOf('playback_1', 'playback')];
  t.ok(expected.every((frames) => frames > 0));
  t.strictSame(
    [info.inputLatency, info.outputLatency],
    expected.map((frames) => frames / 48000),
  );
});

t.test('a child process inherits nothing of the connection', async (t) => {
  const inherited = () => execFileSync('ls', ['/proc/self/fd'], { encoding: 'utf8' });
  const before = inherited();
  await bootFor(t, onJack);
  t.equal(inherited(), before);
});

t.test('says why it cannot connect', async (t) => {
  const refusal = (message) => ({ code: 'DEVICE_UNAVAILABLE', message });
  await t.rejects(boot({ driver: 'jack', device: `${jack.name}-absent` }), refusal(/No JACK server named '.*-absent'/));
  await t.rejects(boot({ ...onJack, clientName: 'x'.repeat(100) }), { message: /clientName/ });
  await bootFor(t, { ...onJack, clientName: 'x'.repeat(63) });
  await t.rejects(boot({ driver: 'jack', device: `${jack.name}-absent` }), refusal(/one server at a time/));
  t.has(
    (await listDevices()).filter(({ driver }) => driver === 'jack'),
    [{ device: jack.name, input: true, output: true }],
    'lists the server in use',
  );
});
