import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { connect, serve } from 'node-scsynth/net';
import { synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { until } from '../support/waiting.js';
import { brief, defs, level } from './fixtures.js';
import { freePort, rawClient } from './raw-client.js';
import { startStock } from './stock.js';

const jack = await startJack();
t.teardown(() => jack.stop());

async function join(t, { port, protocol }, options) {
  const server = await connect({ port, protocol, timeout: 60, ...options });
  t.teardown(() => server.quit());
  return server;
}

/** Passes datagrams on to a port, but for those that `relay.loses(text, isReply)` picks. */
async function lossyRelay(t, { port }) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  t.teardown(() => socket.close());
  const relay = { port: socket.address().port, loses: () => false };
  let client;
  socket.on('message', (bytes, from) => {
    const isReply = from.port === port;
    if (!isReply) client = from.port;
    if (!relay.loses(bytes.toString('latin1'), isReply)) socket.send(bytes, isReply ? client : port, '127.0.0.1');
  });
  return relay;
}

t.test('clients share a server, and leave it running', async (t) => {
  const stock = await startStock(t, jack, { args: ['-l', 2, '-b', 64] });
  const [a, b] = [await join(t, stock, { buffers: 64 }), await join(t, stock, { buffers: 64 })];
  t.match(a.info, { driver: 'remote', device: `udp://127.0.0.1:${stock.port}`, sampleRate: 48000, buffers: 64 });
  await t.rejects(connect({ port: stock.port }), { code: 'EXHAUSTED', message: /maxLogins/ });
  await a.load(defs);
  const ids = async (server) => [
    server.defaultGroup.id,
    server.synth(level).id,
    server.controlBus().index,
    server.audioBus().index,
    (await server.buffer({ frames: 1 })).id,
  ];
  t.same(await ids(a), [1, 1000, 0, 16, 0]);
  t.same(await ids(b), [2 ** 26 + 1, 2 ** 26 + 1000, 8192, 514, 32]);
  await b.reset();
  t.equal((await a.status()).synths, 1, "reset() leaves the first client's synth");

  const left = b.synth(level);
  await b.quit();
  t.equal((await a.status()).synths, 2, 'quit() disconnects, after what was sent');
  const source = `import { connect } from 'node-scsynth/net'; await connect({ port: ${stock.port}, timeout: 60 }); process.exit();`;
  await promisify(execFile)(process.execPath, ['--input-type=module', '-e', source], { cwd: import.meta.dirname });
  await a.sync();
  const heir = await join(t, stock);
  const next = heir.synth(level);
  await next.started;
  t.equal(next.id, left.id + 1, 'the login is free again, even after an exit, and the ids pass what was left behind');
});

t.test("a server with scsynth's usual 64 logins has room for more than 16 buffers", async (t) => {
  const server = await join(t, await startStock(t, jack));
  const buffers = await server.buffers(Array(200).fill({ frames: 1 }));
  t.ok(buffers[0].id >= 32 * 16, 'none that a client with an id up to 31 would take');

  const wordy = synthDef('wordy', { ['x'.repeat(32)]: 0 }, () => {});
  await t.rejects(server.load(wordy), { code: 'INVALID_SYNTHDEF', message: /31 bytes/ });
  t.throws(() => server.metrics(), { code: 'UNSUPPORTED', message: /metrics\(\) needs an engine in this process/ });
  await t.rejects(server.advance(1), { name: 'ScsynthError', message: /offline/ });
  await t.rejects(server.buffer({ data: [1], sampleRate: 8000 }), { code: 'UNSUPPORTED' });
  await t.rejects(serve(server, { port: 0 }), { code: 'UNSUPPORTED' });
  await t.rejects(server.request(['/b_gen', 0, 'sine1', 0, ...Array(20_000).fill(1)]), {
    code: 'LIMIT_EXCEEDED',
    message: /'tcp'/,
  });
  server.send(['/g_new', ...Array.from({ length: 900 }, (_, i) => [5000 + i, 0, 0]).flat()]);
  t.equal((await server.tree()).children.length, 901);
  t.same(await server.request(['/notify', 0]), { command: '/notify' });
  await server.group().started;
});

t.test('a server whose tree fits no reply can still be joined', async (t) => {
  const stock = await startStock(t, jack, { executable: 'supernova', args: ['-n', 16384] });
  const first = await join(t, stock);
  for (let id = 1000; id < 8000; id += 100) {
    await first.request(['/g_new', ...Array.from({ length: 100 }, (_, i) => [id + i, 0, 0]).flat()]);
  }
  await first.quit();
  const group = (await join(t, stock)).group();
  await group.started;
  t.ok(group.id >= 8000);
});

t.test('over TCP it gives the password, and scsynth survives its leaving', async (t) => {
  const stock = await startStock(t, jack, { protocol: 'tcp', args: ['-p', 'sesame'] });
  const first = await join(t, stock, { password: 'sesame' });
  await first.load(defs);
  first.at(first.now + 0.15, () => first.synth(brief, { seconds: 0.2 }));
  await first.quit();
  const second = await join(t, stock, { password: 'sesame' });
  await second.synth(brief, { seconds: 0.3 }).ended;
  t.equal(stock.daemon.running, true);
});

t.test('a served engine tells its sizes, and turns a wrong password away', async (t) => {
  const host = await bootFor(t, { driver: 'null', defs, outputs: 6, blockSize: 32 });
  const service = await serve(host, { port: 0, protocol: 'tcp', password: 'sesame' });
  await t.rejects(join(t, service, { password: 'guess', timeout: 0.2 }), { code: 'TIMEOUT', message: /the password/ });
  const server = await join(t, service, { password: 'sesame' });
  t.match(server.info, { outputs: 6, inputs: 0, blockSize: 32, buffers: 4096 });
  await t.rejects(server.request(['/quit']), { code: 'PERMISSION_DENIED' });
  await t.rejects(server.request(['/s_new', 'level', -1, 0, 0, 'valeu', 1]), { code: 'UNKNOWN_CONTROL' });
  const gone = once(server, 'quit');
  await host.quit();
  t.match(await gone, [{ code: 'CONNECTION_FAILED' }]);
});

for (const protocol of ['udp', 'tcp']) {
  t.test(`${protocol}: a dead server is noticed, and reboot() finds the next`, async (t) => {
    const stock = await startStock(t, jack, { protocol });
    const server = await join(t, stock);
    const group = server.group();
    await group.started;
    const gone = once(server, 'quit');
    await stock.daemon.end('SIGKILL');
    t.match(await gone, [{ code: 'CONNECTION_FAILED', message: String(stock.port) }]);
    await group.ended;
    await t.rejects(server.status(), { code: 'SERVER_QUIT' });
    await t.rejects(join(t, stock), { code: 'CONNECTION_FAILED', message: /nothing listens there/ });

    await startStock(t, jack, stock);
    await server.reboot();
    const quit = once(server, 'quit');
    await server.request(['/quit']);
    t.same(await quit, []);
  });
}

t.test('a server that falls silent is given up', async (t) => {
  const host = await bootFor(t, { driver: 'null' });
  const relay = await lossyRelay(t, await serve(host, { port: 0 }));
  const server = await until(() => join(t, relay, { timeout: 1 }).catch(() => undefined));
  const gone = once(server, 'quit');
  relay.loses = () => true;
  await t.rejects(server.status(), { code: 'SERVER_QUIT', message: /has not answered for 1 s/ });
  await gone;
  await t.rejects(join(t, relay, { timeout: 0.05 }), { code: 'TIMEOUT' });
  await t.rejects(join(t, relay, { signal: AbortSignal.timeout(20) }), { code: 'ABORTED' });
});

t.test('lost datagrams hang no promise, and give no reply to the wrong request', async (t) => {
  const stock = await startStock(t, jack);
  const relay = await lossyRelay(t, stock);
  const server = await connect({ port: relay.port, timeout: 60 });
  const failures = [];
  server.on('fail', (error) => failures.push(error.code));
  await server.load(defs);
  const buffer = await server.buffer({ data: Array.from({ length: 300 }, (_, i) => i) });

  let replies = 0;
  relay.loses = (_, isReply) => isReply && ++replies % 7 === 0;
  const results = await Promise.allSettled(Array.from({ length: 300 }, (_, i) => buffer.get(i)));
  const kinds = results.map(({ value, reason }, i) => reason?.code ?? (value === i ? 'right' : 'wrong'));
  t.same(new Set(kinds), new Set(['right', 'DROPPED']));

  relay.loses = (text) => /^\/n_(go|end)/.test(text);
  const synth = server.synth(level);
  await synth.started;
  t.equal(synth.state, 'running');
  synth.free();
  await synth.ended;

  relay.loses = (text) => text.includes('/b_get') || text.includes('/b_setn');
  await t.rejects(buffer.get(0), { code: 'DROPPED' });
  buffer.set(0, 1);
  await until(() => failures.length > 0);
  t.same(failures, ['DROPPED']);

  relay.loses = () => false;
  const other = await rawClient(t, stock);
  const patient = await connect({ port: stock.port, timeout: 60, lookAhead: 10 });
  let cleared;
  patient.at(patient.now + 1, () => (cleared = patient.synth(level)));
  await patient.sync();
  await other.exchange(['/clearSched']);
  await Promise.race([cleared.ended, cleared.started]);
  await Promise.all([server.quit(), patient.quit()]);
});

t.test('a raw /clearSched settles bundles, sent or not, and a long queue drains', async (t) => {
  const server = await join(t, await startStock(t, jack), { lookAhead: 10 });
  const groups = [];
  const [near] = [9, 600].map((delay) => server.at(server.now + delay, () => groups.push(server.group())));
  await server.sync();
  t.equal(near.cancel(), false, 'it is too late within the lookAhead');
  server.send(['/clearSched']);
  for (const group of groups) await t.rejects(group.started, { code: 'ABORTED' });

  const values = Array(2000).fill(1);
  let sent = 0;
  while (sent++ < 1000 && server.send(['/c_setn', 0, values.length, ...values]));
  t.equal(server.needsDrain, true);
  await once(server, 'drain');
});

t.test('wrong options are refused by name', async (t) => {
  const port = await freePort();
  for (const [options, message] of [
    [{ port: 0 }, /port/],
    [{ buffer: 1 }, /Did you mean 'buffers'/],
    [{ timeout: -1 }, /timeout/],
    [{ password: 'x' }, /UDP/],
    [{ controlBuses: 4 }, /controlBuses/],
  ]) {
    await t.rejects(connect({ port, ...options }), { code: 'INVALID_ARGUMENT', message });
  }
});
