import { getEventListeners, once } from 'node:events';
import { commands } from 'node-scsynth';
import { encode } from 'node-scsynth/osc';
import t from 'tap';
import { checkPacket } from '../../dist/commands/index.js';
import { bootFor, takeFailures } from '../support/engine.js';
import { level } from '../support/instruments.js';

/** A request that the offline engine cannot answer until it is advanced. */
function later(server, options) {
  let promise;
  server.at(server.now + 0.01, () => (promise = server.status(options)));
  return promise;
}

for (const driver of ['offline', 'null']) {
  t.test(`thousands of requests in flight each get their own answer (${driver})`, async (t) => {
    const server = await bootFor(t, { driver, defs: [level] });
    const [bus, synth] = [server.controlBus(), server.synth(level)];
    const requests = Array.from({ length: 3000 }, (_, i) => {
      bus.set(i);
      synth.set({ value: -i });
      const allocated = server.request(commands.bufferAlloc(i % 100, i + 1));
      const group = server.group();
      const place = group.query();
      group.free();
      return Promise.all([bus.get(), synth.get('value'), allocated, place]).then(
        ([a, b, { buffer }, { id }]) => a === i && b === -i && buffer === i % 100 && id === group.id,
      );
    });
    t.equal((await Promise.all(requests)).filter(Boolean).length, 3000);
    t.equal(server.metrics().pendingRequests, 0);
  });

  t.test(`of equal commands, only the one that fails rejects (${driver})`, async (t) => {
    const server = await bootFor(t, { driver, defs: [level] });
    const thrice = (command) => Promise.allSettled([0, 1, 2].map(() => server.request(command)));
    t.same(
      (await thrice(['/s_new', 'level', 5])).map(({ status }) => status),
      ['fulfilled', 'rejected', 'rejected'],
    );
    const before = server.request(commands.nodeQuery(5));
    server.send(commands.nodeFree(5));
    await t.rejects(server.request(commands.nodeQuery(5)), { code: 'NODE_NOT_FOUND' });
    t.match(await before, { id: 5, parent: 0 });
    t.same(await takeFailures(server), [], 'a rejection is no fail event');
  });

  t.test(`a completion message shares its command's fate (${driver})`, async (t) => {
    const server = await bootFor(t, { driver });
    const completion = { packets: [commands.bufferAlloc(2, 8), commands.bufferQuery(1)] };
    t.same(await server.request(commands.bufferAlloc(1, 8, { completion })), { command: '/b_alloc', buffer: 1 });
    await t.rejects(server.request(commands.bufferZero(1, ['/n_free', 9])), { code: 'NODE_NOT_FOUND' });
  });
}

t.test('a request may be bytes, a bundle, or a command with no reply', async (t) => {
  const server = await bootFor(t);
  t.same(await server.request(encode(['/sync', 42])), { id: 42 });
  t.equal(
    await server.request({
      packets: [
        ['/g_new', 5],
        ['/b_alloc', 0, 8],
      ],
    }),
    undefined,
  );
  t.equal(await server.request({ packets: [] }), undefined);
  t.equal(await server.request(['/n_query']), undefined);
  await t.rejects(
    server.request({
      packets: [
        ['/n_free', 5],
        ['/n_free', 5],
      ],
    }),
    { code: 'NODE_NOT_FOUND' },
  );
  await t.rejects(server.request(['/b_zero', -1]), { code: 'INVALID_ARGUMENT' });
  const timed = server.request({ time: 5, packets: [['/status'], ['/status']] });
  server.send(commands.clearSchedule());
  await t.rejects(timed, { code: 'ABORTED' });
});

t.test('timeouts and signals', async (t) => {
  const server = await bootFor(t);
  const controller = new AbortController();
  const { signal } = controller;
  await t.rejects(later(server, { timeout: 0.01 }), { code: 'TIMEOUT', message: /\/status .* 0.01 s/ });
  await Promise.all(Array.from({ length: 50 }, () => server.sync({ signal, timeout: 200 })));
  t.equal(getEventListeners(signal, 'abort').length, 0, 'listeners do not pile up');

  const waiting = Promise.allSettled(Array.from({ length: 50 }, () => later(server, { signal })));
  t.equal(getEventListeners(signal, 'abort').length, 1);
  controller.abort('why');
  t.match(await waiting, Array(50).fill({ reason: { code: 'ABORTED', cause: 'why' } }));
  await t.rejects(server.request(['/g_new', 5], { signal }), { code: 'ABORTED' });
  t.equal((await server.status()).groups, 2, 'an aborted signal sends nothing');
  await t.rejects(server.sync({ timeOut: 1 }), /Did you mean 'timeout'/);
  await server.advance(0.05);
  t.equal(server.metrics().pendingRequests, 0);
});

t.test('a burst arrives whole and in order, with back-pressure as on a stream', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const COUNT = 300000;
  let next = 0;
  server.on('message', ([address, id]) => address === '/synced' && id === next && next++);
  let deepest = 0;
  for (let i = 0; i < COUNT; i++) {
    if (server.send(['/sync', i])) continue;
    deepest = Math.max(deepest, server.metrics().queuedBytes);
    await once(server, 'drain');
  }
  await server.request(['/sync', -1]);
  t.equal(next, COUNT);
  t.ok(deepest < 2 * 1024 * 1024);
});

t.test('send returns false while the engine is behind, until drain', async (t) => {
  const server = await bootFor(t);
  const wide = encode(['/c_setn', 0, 1000, ...Array(1000).fill(0.5)]);
  // Nothing reads the replies while this loop holds the thread, so the engine must stop taking commands.
  let sent = 0;
  while (server.send(wide) && server.send(['/c_getn', 0, 2000]) && sent < 20000) sent++;
  t.ok(server.needsDrain);
  await once(server, 'drain');
  t.ok(server.send(['/sync']));
});

t.test('the trace shows both directions, and message shows failures', async (t) => {
  const server = await bootFor(t);
  const trace = [];
  server.on('trace', (event) => trace.push(event));
  server.at(2, () => server.send(['/c_set', 0, 1]));
  await server.request(['c_get', 3]);
  t.strictSame(trace, [
    { direction: 'send', message: ['/c_set', 0, 1], time: 2 },
    { direction: 'send', message: ['/c_get', 3] },
    { direction: 'receive', message: ['/c_set', 3, 0] },
  ]);
  server.send(['/n_free', 9]);
  t.match(await once(server, 'message'), [['/fail', '/n_free', /9/]]);
  t.same(await takeFailures(server), ['NODE_NOT_FOUND']);
});

t.test('other layers can send with their own outcome, hear notices and reserve ids', async (t) => {
  const server = await bootFor(t);
  const { session } = server;
  const seen = [];
  const note = (bytes, start) => seen.push(bytes.toString('latin1', start, start + 5));
  session.noticeListeners.add(note);
  const parts = checkPacket(
    {
      packets: [
        ['/g_new', 5],
        ['/n_free', 6],
        ['/c_get', 0],
      ],
    },
    session.checkContext,
  );
  await new Promise((done) => {
    session.submit(parts, { reply: (...args) => note(...args), fail: ({ code }) => seen.push(code), done });
  });
  t.same(seen, ['/n_go', 'NODE_NOT_FOUND', '/c_se']);
});

t.test('past 256 MiB of waiting commands, more are refused until the queue drains', async (t) => {
  const server = await bootFor(t);
  while (server.send(['/c_getn', 0, 16000]) && server.send(['/cmd', 'absent', new Uint8Array(4000)]));
  const large = ['/cmd', 'absent', new Uint8Array(4 * 1024 * 1024)];
  t.throws(() => Array.from({ length: 80 }, () => server.send(large)), { code: 'LIMIT_EXCEEDED', message: /drain/ });
  t.throws(() => server.group(), { code: 'LIMIT_EXCEEDED' });
  await once(server, 'drain');
  await server.group().started;
  t.equal(new Set(await takeFailures(server)).size, 1, 'only the plugin command was missing');
});
