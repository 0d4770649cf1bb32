import { once } from 'node:events';
import { connect } from 'node:net';
import * as fc from 'fast-check';
import { openOscPort } from 'node-scsynth/net';
import { encode, TimeTag } from 'node-scsynth/osc';
import * as oscMin from 'osc-min';
import t from 'tap';
import { compilePattern } from '../../dist/net/port/pattern.js';
import { frame, FrameReader } from '../../dist/net/sockets/framing.js';
import { runProgram } from '../support/child.js';
import { until } from '../support/waiting.js';
import { rawClient } from './raw-client.js';

async function open(t, options) {
  const port = await openOscPort(options);
  t.teardown(() => port.close());
  return port;
}

t.test('patterns', async (t) => {
  // prettier-ignore
  const cases = [
    ['/a/b', ['/a/b'], ['/a', '/a/bc', '/a/b/']],
    ['/fader?', ['/fader1', '/fader🎚'], ['/fader', '/fader12', '/fader/']],
    ['/*/x*y', ['/a/xy', '/abc/xyzy'], ['/a/b/xy', '/a/x/y', '/a/xyz']],
    ['/[1-3a-]', ['/2', '/a', '/-'], ['/4', '/b', '/12']],
    ['/[!1-3]', ['/4', '/!'], ['/2', '//']],
    ['/{pan,pa,}n', ['/pann', '/pan', '/n'], ['/pn']],
    ['//level', ['/level', '/a/b/level'], ['/a/xlevel', '/level/a']],
    ['/a//b/*', ['/a/b/c', '/a/x/b/b/c'], ['/ab/b/c', '/a/b/c/d']],
    ['/a.+(b)*', ['/a.+(b)'], ['/axx(b)']],
    [`/${'*a'.repeat(200)}b`, [`/${'a'.repeat(400)}b`], [`/${'a'.repeat(500)}`]],
  ];
  for (const [pattern, matching, others] of cases) {
    t.same([...matching, ...others].filter(compilePattern(pattern)), matching, pattern.slice(0, 20));
  }
  for (const wrong of ['a', '/[a', '/[]', '/{a/b}', '/a}', `/${'a'.repeat(512)}`, 7]) {
    t.throws(() => compilePattern(wrong), { code: 'INVALID_ARGUMENT' });
  }
  const pieces = {
    a: 'a',
    b: 'b',
    '/a': '/a',
    '?': '[^/]',
    '*': '[^/]*',
    '[!a]': '[^a/]',
    '{a,ab}': '(a|ab)',
    '//b': '(/.*)?/b',
  };
  const agrees = (parts, letters) => {
    const address = `/a${letters.join('')}`;
    return (
      compilePattern(`/a${parts.join('')}`)(address) ===
      new RegExp(`^/a${parts.map((part) => pieces[part]).join('')}$`).test(address)
    );
  };
  const short = (...values) => fc.array(fc.constantFrom(...values), { maxLength: 5 });
  await t.resolves(
    fc.assert(fc.property(short(...Object.keys(pieces)), short('a', 'b', '/'), agrees), { seed: 1, numRuns: 5000 }),
  );
});

t.test('a stream gives back its packets, however it is cut', async (t) => {
  const packets = fc.array(fc.array(fc.constantFrom(0, 1, 0xc0, 0xdb, 0xdc, 0xdd), { minLength: 1 }));
  const survives = (framing, sent, step) => {
    const stream = Buffer.concat(sent.map((packet) => frame(Buffer.from(packet), framing)));
    const reader = new FrameReader(framing, () => 100);
    const read = [];
    for (let at = 0; at < stream.length; at += step) read.push(...reader.read(stream.subarray(at, at + step)));
    return JSON.stringify(read.map((packet) => [...packet])) === JSON.stringify(sent);
  };
  await t.resolves(
    fc.assert(fc.property(fc.constantFrom('size', 'slip'), packets, fc.integer({ min: 1, max: 30 }), survives), {
      seed: 1,
      numRuns: 1000,
    }),
  );
});

t.test('routes take patterns from either side, and answer the sender', async (t) => {
  const port = await open(t);
  const controller = await rawClient(t, port);
  const heard = [];
  for (const address of ['/fader/1', '/fader/2', '/knob/*']) port.route(address, (message) => heard.push(message));
  const stop = port.route('/fader/3', () => t.fail('a removed route'));
  port.route('/ping', ([, value], from) => port.send(['/pong', value], from));
  stop();
  const foreign = oscMin.toBuffer({ address: '/knob/a', args: [0.5, 'text'] });
  controller.send(
    new Uint8Array(foreign.buffer, foreign.byteOffset, foreign.byteLength),
    ['/fader/[1-9]', 1],
    ['/other'],
    ['/ping', 7],
  );
  t.same(await controller.take('/pong'), ['/pong', 7]);
  t.same(heard, [
    ['/knob/a', 0.5, 'text'],
    ['/fader/1', 1],
    ['/fader/2', 1],
  ]);

  const failures = [];
  port.on('fail', ({ code }, from) => failures.push([code, from.port]));
  controller.send(Buffer.from('junk'), ['/[unclosed'], ['/ping', 8]);
  await controller.take('/pong', 8);
  t.same(
    failures,
    ['INVALID_PACKET', 'INVALID_ARGUMENT'].map((code) => [code, controller.socket.address().port]),
  );
});

t.test("a sender's value that a handler's call refuses is a failure, and the port carries on", async (t) => {
  const port = await open(t);
  const sender = await open(t, { remote: { port: port.port } });
  port.route('/now', ([, value]) => port.route(value, () => {}));
  port.route('/later', async ([, value]) => port.next('/a', { timeout: value }));
  sender.send(['/now', 'unheard']);
  t.match(await once(process, 'warning'), [{ code: 'INVALID_ARGUMENT', message: /unheard/ }]);
  for (const address of ['/now', '/later']) {
    sender.send([address, 'fast']);
    t.match(await once(port, 'fail'), [{ code: 'INVALID_ARGUMENT', message: /fast/ }, { port: sender.port }], address);
  }

  const { code, stderr } = await runProgram(`
    import { openOscPort } from 'node-scsynth/net';
    const port = await openOscPort();
    port.on('fail', () => process.exit(0)).route('/bug', () => null.bug);
    port.send(['/bug'], { port: port.port });`);
  t.match({ code, stderr }, { code: 1, stderr: /TypeError/ }, "the program's own bug is still uncaught");
});

t.test('bundles wait for their time, unless told not to', async (t) => {
  const [port, eager] = [await open(t), await open(t, { waitForTime: false })];
  const sender = await open(t, { remote: { host: 'localhost', port: port.port } });
  const soon = new Date(Date.now() + 300);
  const heard = [];
  port.on('message', ([address], { time }) => heard.push([address, time?.toDate() <= Date.now()]));
  sender.send({ packets: [['/now'], { time: soon, packets: [['/first'], ['/second']] }] });
  sender.send({ time: new Date(Date.now() + 3_600_000), packets: [['/never']] });
  await port.next('/second');
  t.same(
    heard.map(([address]) => address),
    ['/now', '/first', '/second'],
  );
  t.same(
    heard.slice(1).map(([, isDue]) => isDue),
    [true, true],
  );
  const time = TimeTag.fromDate(new Date(Date.now() + 3_600_000));
  sender.send({ time, packets: [['/early']] }, { port: eager.port });
  t.same((await once(eager, 'message'))[1].time, time);
});

for (const framing of ['size', 'slip']) {
  t.test(`TCP with ${framing} framing`, async (t) => {
    const hub = await open(t, { protocol: 'tcp', framing });
    const dial = () => open(t, { protocol: 'tcp', framing, remote: { port: hub.port } });
    const [a, b] = [await dial(), await dial()];
    hub.route('/echo', (message, from) => hub.send(message, from));
    const blob = Uint8Array.from({ length: 200_000 }, (_, i) => i);
    for (const port of [a, b]) {
      port.send(['/echo', blob]);
      t.equal(Buffer.compare((await port.next('/echo'))[1], blob), 0);
    }
    hub.send(['/all']);
    await Promise.all([a.next('/all'), b.next('/all')]);
    await Promise.all([once(a, 'close'), once(b, 'close'), hub.close()]);
  });
}

t.test('SLIP is as RFC 1055 has it', async (t) => {
  const port = await open(t, { protocol: 'tcp', framing: 'slip' });
  const socket = connect(port.port, '127.0.0.1');
  socket.end(Buffer.from('2f610000' + '2c690000' + '0000dbdcdbdd' + 'c0', 'hex'));
  t.same(await port.next('/a'), ['/a', 0xc0db]);
});

t.test('waiting ends, and mistakes are told', async (t) => {
  const [port, other] = [await open(t), await open(t)];
  await t.rejects(port.next('/a', { timeout: 0.01 }), { code: 'TIMEOUT' });
  await t.rejects(port.next('/a', { signal: AbortSignal.timeout(1) }), { code: 'ABORTED' });
  await t.rejects(openOscPort({ port: port.port }), { code: 'CONNECTION_FAILED', message: /in use/ });
  await t.rejects(openOscPort({ remote: { prot: 1 } }), { message: /Did you mean 'port'/ });
  t.throws(() => port.send(['/a']), { code: 'INVALID_ARGUMENT', message: /no remote option/ });
  t.throws(() => port.send(['/a', new Uint8Array(70_000)], { port: other.port }), { code: 'LIMIT_EXCEEDED' });

  const heard = [];
  other.on('message', ([, value]) => heard.push(value));
  const waiting = port.next('/a');
  for (const value of [1, 2, 3]) port.send(encode(['/last', value]), { port: other.port });
  await port.close();
  await t.rejects(waiting, { code: 'ABORTED' });
  t.throws(() => port.send(['/a'], { port: other.port }), { code: 'INVALID_STATE' });
  await until(() => heard.length === 3);
  t.same(heard, [1, 2, 3]);
});

t.test('a long address and a flood of waiting bundles are dropped, and the port carries on', async (t) => {
  await t.rejects(openOscPort({ protocol: 'tcp', port: 0, remote: { port: 1 } }), { message: /either remote/ });
  const port = await open(t, { protocol: 'tcp' });
  const sender = await open(t, { protocol: 'tcp', remote: { port: port.port } });
  const failures = new Set();
  port.on('fail', ({ code, message }) => failures.add(`${code} ${message}`));
  const flood = { time: new Date(Date.now() + 3_600_000), packets: [['/later', new Uint8Array(60_000)]] };
  sender.send([`/${'a'.repeat(512)}`]);
  for (let i = 0; i < 300; i++) {
    sender.send(flood);
    sender.send(['/now']);
    await port.next('/now');
  }
  t.match([...failures], [/^LIMIT_EXCEEDED .*512 characters/, /^LIMIT_EXCEEDED Too many bundles/]);
});
