import { commands, formatTree } from 'node-scsynth';
import t from 'tap';
import { ReplyRouter } from '../../dist/server/session/reply-router.js';
import { bootFor, lastSamples, takeFailures } from '../support/engine.js';
import { click, held, level, pair, relay, talker } from '../support/instruments.js';

const defs = [click, held, level, pair, relay, talker];
const idsIn = async (group) => (await group.tree()).children.map(({ id }) => id);
const ids = (...nodes) => nodes.map(({ id }) => id);

t.test('a synth starts, is set, pauses, resumes and ends', async (t) => {
  const server = await bootFor(t, { defs });
  const events = [];
  server.on('node', ({ type }) => events.push(type));
  const synth = server.synth(level, { value: 0.25, out: 1 });
  t.equal(synth.state, 'pending');
  await synth.started;
  t.same(await lastSamples(server), [0, 0.25]);
  synth.set({ value: true, out: undefined });
  t.equal(await synth.get('value'), 1);
  t.same(await lastSamples(server), [0, 1]);
  synth.pause();
  t.same([await lastSamples(server), synth.state], [[0, 0], 'paused']);
  synth.resume();
  t.same([await lastSamples(server), synth.state], [[0, 1], 'running']);
  synth.free();
  await synth.ended;
  t.same([await lastSamples(server), synth.state], [[0, 0], 'ended']);
  t.same(events, ['started', 'paused', 'resumed', 'ended']);
  await t.resolves(synth.started);
  await t.rejects(synth.get('value'), { code: 'NODE_NOT_FOUND' });
});

t.test('arrays, indexes and fills', async (t) => {
  const server = await bootFor(t, { defs });
  const synth = server.synth(pair, { values: [0.25, 0.5] });
  t.same(await lastSamples(server), [0.25, 0.5]);
  synth.set({ values: Float32Array.of(1) });
  t.same(await synth.get('values'), [1, 0.5]);
  synth.set({ 1: 0.75, values: [] });
  t.same([await synth.get(1), await synth.getRange(0, 3)], [0.75, [1, 0.75, 7]]);
  synth.fill('values', 0.125);
  t.same([await lastSamples(server), await synth.get('spare')], [[0.125, 0.125], 7]);
  t.throws(() => synth.set({ values: [1, 2, 3] }), { code: 'OUT_OF_RANGE' });
  t.throws(() => synth.set({ 3: 1 }), { code: 'UNKNOWN_CONTROL' });
});

t.test('a mistake throws at the call, and sends nothing', async (t) => {
  const server = await bootFor(t, { defs });
  const synth = server.synth(level);
  const typo = { code: 'UNKNOWN_CONTROL', message: /'level' has no control 'vlaue'. Did you mean 'value'/ };
  t.throws(() => server.synth(level, { vlaue: 1 }), typo);
  t.throws(() => server.synth('level', { vlaue: 1 }), typo);
  t.throws(() => synth.set({ value: 1, vlaue: 1 }), typo);
  t.throws(() => synth.map({ vlaue: server.controlBus() }), typo);
  await t.rejects(synth.get('vlaue'), typo);
  for (const controls of [{ value: NaN }, { value: '1' }, { value: null }, ['value', 1], new Map(), null, 5]) {
    t.throws(() => synth.set(controls), { code: 'INVALID_ARGUMENT' });
  }
  const getter = Object.defineProperty({}, 'value', { enumerable: true, get: () => synth.free() });
  t.throws(() => synth.set(getter), { code: 'INVALID_STATE' });
  t.throws(() => synth.release(), /no control 'gate'/);
  t.throws(() => server.synth(level, {}, { target: synth }), /is a synth/);
  t.throws(() => server.synth(level, {}, { target: server.rootGroup, addAction: 'replace' }), /root group/);
  t.throws(() => server.synth(level, {}, { addAction: 'top' }), /'head', 'tail'/);
  t.throws(() => server.group({ targte: 1 }), /Did you mean 'target'/);
  t.throws(() => server.defaultGroup.free(), { code: 'INVALID_STATE' });
  t.same([await lastSamples(server), (await server.status()).synths], [[0.5, 0], 1]);
});

t.test('controls follow buses', async (t) => {
  const server = await bootFor(t, { defs });
  const [one, two, audio] = [server.controlBus(), server.controlBus(2), server.audioBus()];
  one.set(0.125);
  two.set([0.25, 0.75]);
  const synth = server.synth(pair, { values: [one.asMap(), 1] });
  t.same(await lastSamples(server), [0.125, 1]);
  synth.map({ values: two });
  t.same(await lastSamples(server), [0.25, 0.75]);
  server.synth(level, { out: audio, value: 0.375 });
  synth.map('values', audio);
  t.same(await lastSamples(server, 4), [0.375, 0.75]);
  synth.set({ values: [0, 0] });
  synth.map({ values: two });
  synth.map({ values: null });
  const unmapped = await lastSamples(server);
  two.fill(1);
  t.same(await lastSamples(server), unmapped);
});

t.test('add actions, moves and order decide what is heard', async (t) => {
  const server = await bootFor(t, { defs });
  const group = server.group({ parallel: true });
  const add = (addAction, target) => server.group({ addAction, target });
  const a = add('head', group);
  const [b, c, d, e] = [add('head', group), add('tail', group.id), add('before', a), add('after', a)];
  t.same(await idsIn(group), ids(b, d, a, e, c));
  const f = add('replace', a);
  await a.ended;
  t.same(await idsIn(group), ids(b, d, f, e, c));
  b.move({ target: group, addAction: 'tail' });
  c.move({ target: group });
  d.move({ target: e, addAction: 'after' });
  e.move({ target: f, addAction: 'before' });
  t.same(await idsIn(group), ids(c, e, f, d, b));
  server.order([b, a, c, d], { target: e, addAction: 'after' });
  t.same(await idsIn(group), ids(e, b, c, d, f));
  t.same(await e.query(), {
    id: e.id,
    parent: group.id,
    previous: null,
    next: b.id,
    isGroup: true,
    head: null,
    tail: null,
  });

  const bus = server.audioBus();
  const source = server.synth(level, { out: bus });
  const reader = server.synth(relay, { from: bus });
  t.same(await lastSamples(server), [0, 0]);
  reader.move({ target: source, addAction: 'after' });
  t.same(await lastSamples(server), [0.5, 0]);

  group.move({ target: e });
  t.equal((await takeFailures(server)).length, 1, 'a group cannot go into its own child');
});

t.test('groups pass commands on, and free what they hold', async (t) => {
  const server = await bootFor(t, { defs });
  const outer = server.group();
  const inner = server.group({ target: outer });
  const synths = [server.synth(level, {}, { target: inner }), server.synth(pair, {}, { target: outer })];
  outer.set({ value: 0.25, values: [0.5, 1] });
  t.same(await lastSamples(server), [0.75, 1]);
  const [top, middle, low, side] = ids(outer, inner, ...synths);
  t.same(formatTree(await server.tree({ controls: true })).split('\n'), [
    '0 group',
    '  1 group',
    `    ${top} group`,
    `      ${side} pair (values: [0.5, 1], spare: 7)`,
    `      ${middle} group`,
    `        ${low} level (out: 0, value: 0.25)`,
  ]);
  outer.deepFree();
  await Promise.all(synths.map((synth) => synth.ended));
  t.same(await idsIn(outer), [inner.id]);
  outer.freeAll();
  await inner.ended;
  t.throws(() => server.synth(level, {}, { target: inner }), { code: 'NODE_NOT_FOUND' });
});

t.test('release closes the gate, in its own time or in the one given', async (t) => {
  const server = await bootFor(t, { defs });
  const [slow, quick] = [server.synth(held), server.synth(held)];
  await server.advance(0.02);
  slow.release();
  quick.release(0.01);
  await server.advance(0.05);
  t.same([slow.state, quick.state], ['running', 'ended']);
  await server.advance(0.06);
  t.equal(slow.state, 'ended');
});

t.test('a synth that the engine cannot make rejects only the promises asked for', async (t) => {
  const server = await bootFor(t, { defs });
  const [watched, ignored] = [server.synth('absent'), server.synth('absent')];
  ignored.set({ freq: 1 });
  await t.rejects(watched.ended, { code: 'SYNTHDEF_NOT_FOUND', message: /absent/ });
  t.same(await takeFailures(server), ['SYNTHDEF_NOT_FOUND', 'SYNTHDEF_NOT_FOUND']);
  await t.rejects(ignored.started, { code: 'SYNTHDEF_NOT_FOUND' });
});

t.test('commands to a synth that has just ended are no failure, but raw ones are', async (t) => {
  const server = await bootFor(t, { defs });
  const synth = server.synth(click);
  server.at(0.05, () => {
    synth.set({ amp: 0 });
    synth.pause();
    synth.free();
  });
  await server.advance(0.1);
  synth.set({ amp: 0 });
  t.same(await takeFailures(server), []);
  server.send(['/n_free', synth.id]);
  t.same(await takeFailures(server), ['NODE_NOT_FOUND']);
});

t.test('raw commands and the id allocator keep out of each other', async (t) => {
  const server = await bootFor(t, { defs });
  const first = server.synth(level);
  server.send(['/g_new', first.id + 1, 0, 1, first.id + 2, 0, 1]);
  server.at(1, () => server.send(['/s_new', 'level', first.id + 3]));
  t.equal(server.group().id, first.id + 4);
  server.send(['/g_new', first.id]);
  t.same(
    [(await takeFailures(server)).length, first.state],
    [1, 'running'],
    'a second use of its id does not end a node',
  );
  server.send(commands.synthNoId(first.id));
  await first.ended;
  t.same(await lastSamples(server), [0.5, 0], 'without its id, a synth plays on');
});

t.test('the default group comes back when it is needed', async (t) => {
  const server = await bootFor(t, { defs });
  await server.request(['/g_freeAll', 0]);
  server.synth(level);
  t.same(await lastSamples(server), [0.5, 0]);
  server.rootGroup.freeAll();
  server.synth(level, { value: 1 });
  t.same(await lastSamples(server), [1, 0]);
});

t.test('freeing 10,000 nodes at once settles every ended', async (t) => {
  const server = await bootFor(t, { defs, maxNodes: 16384 });
  const ends = Array.from({ length: 10000 }, () => server.synth(level).ended);
  t.equal((await server.status()).synths, 10000);
  server.defaultGroup.freeAll();
  await Promise.all(ends);
  t.equal(server.session.nodes.size, 0);
});

t.test('nodes are settled from the tree when notices were lost', async (t) => {
  const server = await bootFor(t, { defs });
  const { session } = server;
  session.nodes.started = session.nodes.ended = () => {};
  const [gone, alive] = [server.synth(click), server.synth(level)];
  await server.advance(0.02);
  t.same([gone.state, alive.state], ['pending', 'pending']);
  delete session.nodes.started;
  delete session.nodes.ended;
  new ReplyRouter(session, () => {}).event({ type: 'drop', triggers: 0, logLines: 0, notices: 3 });
  await gone.ended;
  t.equal(alive.state, 'running');
});

t.test('triggers, replies and traces', async (t) => {
  const server = await bootFor(t, { defs });
  const heard = { trigger: [], reply: [], log: [] };
  for (const [event, list] of Object.entries(heard)) server.on(event, (value) => list.push(value));
  const synth = server.synth(talker, { value: 0.25 });
  await lastSamples(server);
  t.same(heard.trigger, [{ node: synth.id, id: 7, value: 0.25 }]);
  t.same(heard.reply, [
    { address: '/levels', node: synth.id, id: 8, values: [0.25, 2] },
    { address: '/n_end', node: synth.id, id: 9, values: [1, 2, 3] },
  ]);
  t.equal(synth.state, 'running');
  synth.trace();
  await lastSamples(server);
  await server.sync();
  t.match(heard.log.join('\n'), /SendTrig/);
});
