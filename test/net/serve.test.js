import { once } from 'node:events';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { encode } from 'node-scsynth/osc';
import { serve } from 'node-scsynth/net';
import { DC, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples, temporaryFolder } from '../support/engine.js';
import { until } from '../support/waiting.js';
import { defs, level } from './fixtures.js';
import { freePort, rawClient, sized } from './raw-client.js';

const addresses = (messages) => messages.map(([address]) => address);
const failures = (messages) => messages.filter(([address]) => address === '/fail').map(([, command]) => command);
const inAMinute = (...packets) => ({ time: new Date(Date.now() + 60_000), packets });

async function setUp(t, options = {}, bootOptions = {}) {
  const server = await bootFor(t, { driver: 'null', defs, ...bootOptions });
  const service = await serve(server, { port: 0, ...options });
  const logIn = async () => (await rawClient(t, service)).logIn();
  return { server, service, logIn };
}

for (const protocol of ['udp', 'tcp']) {
  t.test(`${protocol}: a client's synth sounds`, async (t) => {
    const { server, service, logIn } = await setUp(t, { protocol }, { driver: 'offline' });
    t.match(service, { host: '127.0.0.1', protocol });
    const client = await logIn();
    const def = synthDef('dc', { value: 0 }, ({ value }) => Out.ar(1, DC.ar(1).mul(value)));
    const heard = await client.exchange([
      '/d_recv',
      def.toBytes(),
      encode(['/s_new', 'dc', client.node, 0, 0, 'value', 0.25]),
    ]);
    t.same(addresses(heard).sort(), ['/done', '/n_go']);
    t.same(await lastSamples(server), [0, 0.25]);
  });

  t.test(`${protocol}: replies go to the sender, and notices to those who asked`, async (t) => {
    const { server, service, logIn } = await setUp(t, { protocol });
    const [a, b, stranger] = [await logIn(), await logIn(), await rawClient(t, service)];
    t.same([a.id, b.id, a.shares], [1, 2, 9]);
    t.same(
      service.clients.map(({ id }) => id),
      [1, 2],
    );
    t.same(addresses(await a.exchange(['/status'], ['/g_new', a.node, 0, 0], ['/n_free', 999])), [
      '/status.reply',
      '/n_go',
      '/fail',
    ]);
    await server.group().started;
    t.same(addresses(await b.exchange()), ['/n_go', '/n_go']);
    t.same(await stranger.exchange(['/c_get', 3]), [['/c_set', 3, 0]]);
    t.same(await b.exchange(['/notify', 0], ['/n_free', a.node]), [['/done', '/notify']]);
    t.same(addresses(await a.exchange()), ['/n_go', '/n_end']);
  });
}

t.test('logins are counted as in scsynth, over all the ports of a server', async (t) => {
  const { server, service, logIn } = await setUp(t, { maxLogins: 2 });
  const tcp = await serve(server, { port: 0, protocol: 'tcp' });
  await t.rejects(serve(server, { port: 0, maxLogins: 3 }), { code: 'INVALID_ARGUMENT', message: /maxLogins 2/ });
  const first = await (await rawClient(t, tcp)).logIn(2);
  const second = await logIn();
  t.same([first.id, second.id], [2, 1]);
  const third = await rawClient(t, service);
  t.same(await third.exchange(['/notify', 1], ['/notify', 0]), [
    ['/fail', '/notify', 'too many users\n'],
    ['/fail', '/notify', 'not registered\n'],
  ]);
  t.same(await second.exchange(['/notify', 1]), [['/fail', '/notify', 'notify: already registered\n', 1]]);
  const left = once(tcp, 'logout');
  first.close();
  t.match(await left, [{ id: 2, protocol: 'tcp' }]);
  t.equal((await third.logIn()).id, 2);
});

t.test('a silent UDP client gives way to a newcomer only when no login is free', async (t) => {
  const { service, logIn } = await setUp(t, { maxLogins: 2, idleTimeout: 0 });
  const [vanished, other] = [await logIn(), await logIn()];
  t.equal(service.clients.length, 2);
  vanished.close();
  t.equal((await logIn()).id, vanished.id);
  t.match(await other.exchange(['/notify', 1]), [['/fail', '/notify', /already/]]);
});

t.test('TCP takes the password first, and maxLogins connections', async (t) => {
  const { server, service } = await setUp(t, { protocol: 'tcp', password: 'sesame', maxLogins: 1 });
  const [waiting, wrong, right, late] = await Promise.all([1, 2, 3, 4].map(() => rawClient(t, service)));
  wrong.send(Buffer.from('sesam\0\0\0'), ...Array(3).fill(['/g_new', 77, 0, 0]), Buffer.from('sesame\0\0'), [
    '/status',
  ]);
  await until(() => wrong.isClosed);
  t.same(wrong.inbox, []);
  right.send(['/status'], Buffer.from('sesame\0\0,\0\0\0'));
  t.same(addresses(await right.exchange(['/version'])), ['/version.reply']);
  late.send(Buffer.from('sesame'));
  await until(() => late.isClosed);
  t.same(late.inbox, [['/fail', '/notify', 'too many users\n']]);
  t.equal((await server.status()).groups, 2);
  t.same(waiting.inbox, []);
});

t.test('/error, /dumpOSC and /clearSched reach only their sender', async (t) => {
  const { server, logIn } = await setUp(t, {}, { driver: 'offline' });
  const [a, b] = [await logIn(), await logIn()];
  const lines = [];
  server.on('log', (line) => lines.push(line));
  // As in scsynth, /error does not silence an unknown command.
  t.same(failures(await a.exchange(['/error', 0], ['/n_free', 999], ['/nonsense'])), ['/nonsense']);
  t.same(
    failures(
      await b.exchange({
        packets: [
          ['/error', -1],
          ['/n_free', 999],
          ['/error', -2],
          ['/n_run', 999, 0],
        ],
      }),
    ),
    ['/n_run'],
  );
  server.send(['/error', 0]);
  t.same(failures(await b.exchange(['/n_free', 999])), ['/n_free']);
  await a.exchange(['/dumpOSC', 1], ['/c_set', 0, 0], ['/dumpOSC', 0]);
  await b.exchange(['/c_set', 1, 0]);
  t.same(lines, ["[ '/c_set', 0, 0 ]", "[ '/dumpOSC', 0 ]"]);

  const at = (time, ...packets) => ({ time, packets });
  server.at(1, () => server.send(['/c_set', 10, 1]));
  await b.exchange(at(1, ['/c_set', 11, 1]), at(1.5, ['/clearSched']), at(2, ['/c_set', 12, 1]));
  await a.exchange(at(1, ['/c_set', 13, 1]), ['/clearSched'], at(2, ['/c_set', 14, 1]));
  await a.exchange(at(3, ['/c_set', 15, 1]), ['/b_alloc', 200, 1, 1, encode(['/dumpOSC', 0])]);
  await server.advance(1.75);
  await server.advance(1.5);
  t.same((await server.request(['/c_getn', 10, 6])).ranges[0].values, [1, 1, 0, 0, 1, 1]);
});

t.test('commands for "everything" reach only what their sender made', async (t) => {
  const { server, logIn } = await setUp(t);
  const [a, b] = [await logIn(), await logIn()];
  const own = server.synth(level, { out: server.controlBus() });
  const def = (name) => ['/d_recv', synthDef(name, () => Out.kr(0, 0)).toBytes()];
  const populate = ({ group, node }) => [
    ['/g_new', group, 0, 0],
    ['/s_new', 'level', node, 0, 0],
    ['/s_new', 'level', node + 1, 0, 1],
    ['/s_new', 'level', -1, 0, group],
    ['/s_new', 'level', -1, 0, 1],
  ];
  const synths = async () => (await server.status()).synths;
  t.same(addresses(await b.exchange(def('b'), ...populate(b))).filter((address) => address === '/n_go').length, 4);
  for (const [command, left] of [
    [['/g_freeAll', 1], 2],
    [['/n_free', 1], 2],
    [['/g_deepFree', 0], 0],
    [['/g_freeAll', 0], 0],
  ]) {
    t.same(failures(await a.exchange(...populate(a), command)), []);
    t.equal(await synths(), 5 + left, command.join(' '));
    await a.exchange(['/g_freeAll', 0]);
  }
  t.same(failures(await a.exchange(['/n_run', 0, 0], ['/n_run', 1, 0], ['/g_new', a.node, 4, 1])), [
    '/n_run',
    '/n_run',
    '/g_new',
  ]);
  await a.exchange(['/s_new', 'level', -1, 0, 0]);
  const latest = server.synth(level);
  await latest.started;
  await a.exchange(['/n_free', -1]);
  t.same([await synths(), own.state, latest.state], [6, 'running', 'running']);

  const { synthDefs } = await server.status();
  t.same((await a.exchange(def('a'))).at(-1), ['/done', '/d_recv']);
  t.same(await a.exchange(['/d_freeAll']), [['/d_removed', 'a']]);
  t.equal((await server.status()).synthDefs, synthDefs);
  await a.exchange(['/n_set', own.id, 'value', 5]);
  t.equal(await own.get('value'), 5, 'naming a node on purpose works');
});

t.test("the application's ids stay clear of the clients'", async (t) => {
  const server = await bootFor(t, { driver: 'null', defs });
  const [early, buffer] = [server.synth(level), await server.buffer({ data: [1, 2] })];
  server.controlBus(3000);
  const service = await serve(server, { port: 0 });
  const client = await (await rawClient(t, service)).logIn();
  t.same([client.id, client.shares], [2, 10], 'it holds more than one share, so it counts as two clients');
  const clientsStart = client.id * Math.floor(16384 / client.shares);
  t.throws(() => server.controlBus(clientsStart - 3000 + 1), { code: 'EXHAUSTED' });
  t.ok((await server.buffer({ frames: 1 })).id >= 1024);
  t.ok(server.audioBus().index >= 1024);
  t.ok(server.group().id >= 31 * 2 ** 26);

  // A client that counts from zero whatever its id.
  const careless = [
    ['/s_new', 'level', early.id, 0, 0],
    ['/n_free', early.id],
    ['/b_alloc', buffer.id, 9],
    ['/b_zero', buffer.id],
    ['/b_free', buffer.id],
  ];
  t.same(failures(await client.exchange(...careless, ['/b_alloc', 1, 9])), addresses(careless));
  t.same([early.state, [...(await buffer.getData())[0]]], ['running', [1, 2]]);

  await service.close();
  t.equal((await server.buffer({ frames: 1 })).id, 2, 'all comes back but the buffer that the client left');
  server.controlBus(13000);
  await t.rejects(serve(server, { port: 0 }), { code: 'EXHAUSTED', message: /before allocating/ });
});

t.test('with exclusive, clients have the engine as they have scsynth', async (t) => {
  const { server, logIn } = await setUp(t, { exclusive: true, maxLogins: 64 });
  const client = await logIn();
  t.same([client.id, client.shares], [0, 64]);
  await client.exchange(['/g_freeAll', 0], ['/d_freeAll']);
  t.match(await server.status(), { groups: 1, synthDefs: 0 });
});

t.test('/quit is refused, wherever it hides, unless allowed', async (t) => {
  const { server, logIn } = await setUp(t);
  const client = await logIn();
  const quits = [
    ['/quit'],
    Buffer.from([0, 0, 0, 3]),
    { packets: [['/quit']] },
    ['/b_alloc', 200, 1, 1, encode(['/quit'])],
  ];
  t.same(failures(await client.exchange(...quits)), ['/quit', '/quit', '/quit', '/quit']);
  t.equal(server.state, 'running');
  const open = await serve(server, { port: 0, protocol: 'tcp', allowQuit: true });
  const owner = await rawClient(t, open);
  owner.send(['/quit']);
  await Promise.all([once(server, 'quit'), once(open, 'close'), owner.take('/done', '/quit')]);
});

t.test('a bad message fails alone, in its turn, and tells the application nothing', async (t) => {
  const { server, service, logIn } = await setUp(t);
  const client = await logIn();
  const reported = [];
  service.on('fail', (error, { id }, command) => reported.push([error.code, id, command]));
  const bundle = {
    packets: [
      ['/c_get', 0],
      ['/c_set', 1e9, 1],
      ['/c_set', 2000, 4],
      ['/c_get', 2000],
    ],
  };
  t.match(await client.exchange(bundle), [
    ['/c_set', 0, 0],
    ['/fail', '/c_set'],
    ['/c_set', 2000, 4],
  ]);
  t.same(reported, [['OUT_OF_RANGE', client.id, '/c_set']]);
  t.same(
    addresses(
      await client.exchange(
        ['/s_new', 'level', client.node, 0, 0, 'misspelt', 1, 'value', 6],
        ['/s_get', client.node, 'value'],
      ),
    ),
    ['/n_go', '/n_set'],
  );
  t.equal(
    (await client.exchange(['/s_get', client.node, 'misspelt'])).length,
    1,
    'a question is never left unanswered',
  );
  t.match(await client.exchange(['/c_getn', 0, 16384]), [['/fail', '/c_getn', /use TCP/]]);

  const whole = encode(inAMinute(['/s_new', 'level', -1, 0, 0], { packets: [['/d_recv', level.toBytes()]] }));
  const cut = Array.from({ length: 120 }, (_, length) => whole.subarray(0, length + 1));
  t.ok(
    failures(await client.exchange(...cut, Buffer.from([255, 254, 253, 252]), ['/fail', '/x', 'echo'])).length > 100,
  );
  t.same(await client.exchange(['/fail', '/x', 'echo']), []);
  t.equal(server.state, 'running');
});

t.test('a stream may be cut anywhere, and is answered after its sender has finished', async (t) => {
  const { service } = await setUp(t, { protocol: 'tcp' });
  const [client, confused] = [await rawClient(t, service), await rawClient(t, service)];
  for (const byte of sized(encode(['/c_set', 5, 2])))
    await new Promise((resolve) => client.socket.write(Buffer.of(byte), resolve));
  client.socket.end(Buffer.concat([sized(encode(['/c_get', 5])), sized(encode(['/b_alloc', 200, 8]))]));
  confused.socket.write('GET / HTTP/1.1\r\n\r\n');
  await until(() => client.isClosed && confused.isClosed);
  t.same(
    [client.inbox, confused.inbox],
    [
      [
        ['/c_set', 5, 2],
        ['/done', '/b_alloc', 200],
      ],
      [],
    ],
  );
});

t.test('a client that floods, or does not read, holds up nobody else', async (t) => {
  const { server, service, logIn } = await setUp(t, { protocol: 'tcp' }, { maxNodes: 64 });
  const [deaf, flooder, polite] = [await rawClient(t, service), await rawClient(t, service), await logIn()];
  deaf.socket.pause();
  deaf.send(...Array(1000).fill(['/c_getn', 0, 16384]), ['/c_set', 1, 1]);
  const count = 20_000;
  flooder.socket.write(Buffer.concat(Array.from({ length: count }, (_, i) => sized(encode(['/c_set', 2, i + 1])))));
  const read = async (bus) => (await polite.exchange(['/c_get', bus]))[0][2];
  t.ok((await until(() => read(2))) < count, 'another is served in the middle of the flood');
  t.ok(server.metrics().pendingRequests < 1000);
  await until(async () => (await read(2)) === count);
  t.equal(await read(1), 0, 'replies that are not read are not made');
  deaf.close();

  t.equal(failures(await flooder.exchange(...Array(64).fill(['/g_new', -1, 0, 0]))).length, 32);
  await server.group().started;
  const hoard = await flooder.exchange(
    ...Array(40).fill(encode(inAMinute(['/cmd', 'later', new Uint8Array(2 ** 20)]))),
  );
  t.match(hoard[0], ['/fail', '#bundle', /Too many bundles/]);
  t.same(failures(await polite.exchange(inAMinute(['/c_set', 0, 0]))), []);
  await flooder.exchange(['/clearSched']);
  t.same(await flooder.exchange(inAMinute(['/c_set', 0, 0])), []);
});

t.test('a flood of datagrams is dropped, its sender told, and another client served', async (t) => {
  const { service, logIn } = await setUp(t, {}, { periodSize: 2048 });
  const [flooder, polite] = [await rawClient(t, service), await logIn()];
  const dropped = [];
  service.on('fail', ({ code }, { port }) => code === 'DROPPED' && dropped.push(port));
  // Far more work to check than to send, so that the service falls behind on any machine.
  const packet = encode(['/c_set', ...Array(10_000).fill(1)]);
  for (let sent = 0; sent < 20_000 && dropped.length === 0; sent++) {
    flooder.send(packet);
    await setImmediate();
  }
  t.same(dropped, [flooder.socket.address().port]);
  t.same(await polite.exchange(['/c_get', 0]), [['/c_set', 0, 0]]);
  await until(() => flooder.inbox.some(([, , text]) => /too fast/.test(text)));
});

t.test('it outlasts a reboot, and frees its port when it closes', async (t) => {
  const port = await freePort();
  const { server, service, logIn } = await setUp(t, { port });
  const client = await logIn();
  await t.rejects(serve(server, { port }), {
    code: 'CONNECTION_FAILED',
    message: new RegExp(`port ${port} is in use`),
  });
  await server.reboot();
  await client.exchange();
  t.match(await client.exchange(['/g_new', client.node, 0, 0]), [['/n_go', client.node]]);
  t.ok(server.group().id >= 31 * 2 ** 26);
  await Promise.all([service.close(), service.close()]);
  t.equal((await serve(server, { port })).port, port);
  await server.quit();
  await t.rejects(serve(server, { port: 0 }), { code: 'SERVER_QUIT' });
});

t.test('wrong options are refused by name', async (t) => {
  const server = await bootFor(t);
  const wrong = [
    [{ prot: 1 }, /Did you mean 'port'/],
    [{ port: 65536 }, /port/],
    [{ protocol: 'sctp' }, /protocol/],
    [{ host: '' }, /host/],
    [{ maxLogins: 30 }, /1 to 29/],
    [{ password: 'secret' }, /nothing over UDP/],
    [{ protocol: 'tcp', password: 'x'.repeat(32) }, /31 bytes for password$/],
    [{ allowQuit: 'yes' }, /allowQuit/],
  ];
  for (const [options, message] of wrong)
    await t.rejects(serve(server, { port: 0, ...options }), { code: 'INVALID_ARGUMENT', message });
  await t.rejects(serve(server, { port: 0, allowFiles: '/no/such/folder' }), { code: 'FILE_NOT_FOUND' });
  await t.rejects(serve({}), { code: 'INVALID_ARGUMENT' });
});

t.test('files', async (t) => {
  const root = temporaryFolder(t);
  const [folder, outside] = [join(root, 'sounds'), join(root, 'sounds-private')];
  for (const path of [outside, join(folder, 'defs'), join(folder, 'trap', 'deep'), join(folder, 'linked')])
    mkdirSync(path, { recursive: true });
  writeFileSync(join(folder, 'defs', 'level.scsyndef'), level.toBytes());
  writeFileSync(join(outside, 'secret.scsyndef'), level.toBytes());
  symlinkSync(outside, join(folder, 'trap', 'deep', 'out'));
  symlinkSync(join(outside, 'secret.scsyndef'), join(folder, 'linked', 'a.scsyndef'));
  symlinkSync(join(outside, 'new.wav'), join(folder, 'dangling.wav'));
  symlinkSync(join(folder, 'defs'), join(folder, 'alias'));
  const { server, service } = await setUp(t, { allowFiles: folder });
  await (await server.buffer({ data: [1] })).write(join(outside, 'secret.wav'));
  const client = await rawClient(t, service);
  const write = (path) => ['/b_write', 200, path, 'wav', 'float'];
  await client.exchange(['/b_alloc', 200, 8]);

  const allowed = [
    write('relative.wav'),
    write(join(folder, 'alias', 'in.wav')),
    ['/b_allocRead', 201, 'defs/in.wav'],
    ['/d_load', 'defs/*'],
    ['/d_loadDir', 'alias'],
  ];
  for (const command of allowed) t.match((await client.exchange(command)).at(-1), ['/done', command[0]]);
  t.same(readdirSync(join(folder, 'defs')), ['in.wav', 'level.scsyndef']);

  const refused = [
    write('../sounds-private/new.wav'),
    write(join(outside, 'new.wav')),
    write('dangling.wav'),
    write('trap/deep/out/new.wav'),
    write(`${folder}/trap/deep/out/../new.wav`),
    write(`${folder}/missing/../../new.wav`),
    ['/b_allocRead', 201, `file://${outside}/secret.wav`],
    ['/b_read', 200, join(outside, 'absent.wav')],
    ['/b_allocReadChannel', 201, 'trap/deep/out/secret.wav', 0, -1, 0],
    ['/d_load', 'linked/*'],
    ['/d_load', 'trap/*/*/*'],
    ['/d_load', `${folder}*/*`],
    ['/d_loadDir', 'trap'],
    ['/d_loadDir', 'linked'],
    ['/cmd', 'plugin', join(outside, 'secret.wav')],
  ];
  for (const command of refused) t.match(await client.exchange(command), [['/fail', command[0], /^Access denied/]]);
  // A completion message that is refused fails alone.
  const nested = ['/b_zero', 200, encode(['/b_close', 200, encode({ packets: [write(join(outside, 'new.wav'))] })])];
  t.match((await client.exchange(nested)).slice(1), [
    ['/fail', '/b_write', /^Access denied/],
    ['/done', '/b_close'],
  ]);
  t.same(
    [readdirSync(outside), readdirSync(root)],
    [
      ['secret.scsyndef', 'secret.wav'],
      ['sounds', 'sounds-private'],
    ],
  );

  const closed = await rawClient(t, await serve(server, { port: 0 }));
  t.match(await closed.exchange(['/b_allocRead', 201, join(folder, 'relative.wav')]), [
    ['/fail', '/b_allocRead', /allowFiles/, 201],
  ]);
});

t.test('allowFiles takes a folder, and no file', async (t) => {
  const allowFiles = join(temporaryFolder(t), 'file');
  writeFileSync(allowFiles, '');
  await t.rejects(serve(await bootFor(t, { driver: 'null' }), { port: 0, allowFiles }), {
    message: /a folder for allowFiles/,
  });
});
