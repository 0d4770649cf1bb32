// What JavaScript believes must follow what comes of a bundle, which may run later or never.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, serve } from 'node-scsynth/net';
import { NodeProxy } from 'node-scsynth/patterns';
import { DC, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { accessInBundle, accessOf } from '../../dist/server/access.js';
import { bootFor, lastSamples, takeFailures, temporaryFolder } from '../support/engine.js';
import { held, level, player } from '../support/instruments.js';
import { until } from '../support/waiting.js';

const withControls = (name, controls) => synthDef(name, controls, () => Out.ar(0, DC.ar(0)));

t.test('a change is committed or rolled back, once and outside any bundle', async (t) => {
  const server = await bootFor(t);
  const access = accessOf(server);
  const told = [];
  const tell = (text) => () => told.push(access.bundle ? `${text} inside a bundle` : text);
  const change = (name) => access.whenRun(tell(`+${name}`), tell(`-${name}`));
  change('now');
  server.at(0.01, () => change('runs'));
  const cancelled = server.at(1, () => ['first', 'second'].forEach(change));
  server.at(1, () => cancelled.cancel());
  t.throws(() => server.at(1, () => (change('throws'), server.synth(7))));
  server.at(1, () => change('cleared'));
  await server.advance(0.02);
  await server.reset();
  server.at(1, () => (t.equal(accessInBundle(), access), change('quit')));
  t.equal(accessInBundle(), undefined);
  await server.quit();
  t.same(told, ['+now', '-second', '-first', '-throws', '+runs', '-cleared', '-quit']);
});

const BUFFER_USES = {
  'a free': (server, buffer) => buffer.free(),
  'a fill': (server, buffer) => buffer.fill(9),
  'a raw free': (server, { id }) => server.send(['/b_free', id]),
  'a synth': (server, buffer) => server.synth(player, { buffer }),
};

for (const [name, use] of Object.entries(BUFFER_USES)) {
  t.test(`${name} that waits for its time does not reach the next buffer`, async (t) => {
    const server = await bootFor(t, { defs: [player] });
    const first = await server.buffer({ frames: 2 });
    server.at(0.01, () => use(server, first));
    await first.free();
    const second = await server.buffer({ data: [0.25, 0.5] });
    const { channels } = await server.advance(0.02);
    t.same([...(await second.getData())[0]], [0.25, 0.5]);
    t.notOk(channels[0].some((sample) => sample !== 0));
    t.equal((await server.buffer({ frames: 1 })).id, first.id, 'and then the number is free');
    await takeFailures(server);
  });
}

t.test('a bus keeps its number while a bundle names it or a part of it', async (t) => {
  const server = await bootFor(t);
  const first = server.controlBus(2);
  const scheduled = server.at(0.01, () => first.channel(1).set(9));
  first.free();
  t.equal(server.controlBus(2).index, 2);
  scheduled.cancel();
  t.equal(server.controlBus(2).index, 0);
});

t.test('raw commands take a buffer number for as long as they may use it', async (t) => {
  const server = await bootFor(t);
  const nextId = () => server.buffer({ frames: 1 }).then((buffer) => buffer.free().then(() => buffer.id));
  server.at(1, () => server.send(['/b_alloc', 0, 8])).cancel();
  t.equal(await nextId(), 0);
  server.send(['/b_alloc', 0, 8]);
  server.at(0.01, () => server.send(['/b_free', 0]));
  server.at(0.03, () => server.send(['/b_alloc', 0, 8]));
  await server.advance(0.02);
  t.equal(await nextId(), 1);
  await server.advance(0.02);
  t.equal(await nextId(), 1);
  server.send(['/b_free', 0]);
  t.equal(await nextId(), 0);
});

t.test('a definition is known for as long as the engine has it', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const known = () => accessOf(server).definition('level');
  server.at(1, () => server.unload(level)).cancel();
  server.at(1, () => server.load(withControls('level', { other: 0 }))).cancel();
  await server.sync();
  t.equal(known(), level);
  server.at(0.01, () => server.unload(level));
  t.equal(known(), level);
  await server.advance(0.02);
  t.equal(known(), undefined);
});

t.test('raw loading changes only what is known of the definitions that it brings', async (t) => {
  const folder = temporaryFolder(t);
  mkdirSync(join(folder, 'deep'));
  writeFileSync(join(folder, 'other.scsyndef'), withControls('other', {}).toBytes());
  writeFileSync(join(folder, 'deep/any.scsyndef'), withControls('changed', { fresh: 0 }).toBytes());
  const server = await bootFor(t, { defs: [level] });
  const controlsOf = (name) =>
    accessOf(server)
      .definition(name)
      .controls.map((control) => control.name);
  for (const [command, changed] of [
    [['/d_load', join(folder, 'other.scsyndef')], 'stale'],
    [['/d_load', join(folder, '*.scsyndef')], 'stale'],
    [['/d_load', join(folder, 'deep/a?y*')], 'fresh'],
    [['/d_loadDir', folder], 'fresh'],
    [['/d_recv', withControls('changed', { fresh: 0 }).toBytes()], 'fresh'],
  ]) {
    await server.load(withControls('changed', { stale: 0 }));
    await server.request(command);
    t.same([controlsOf('level'), controlsOf('changed')], [['out', 'value'], [changed]]);
    t.throws(() => server.synth('level', { typo: 1 }), { code: 'UNKNOWN_CONTROL' });
    await server.synth('changed', { [changed]: 1 }).started;
  }
  await server.load(withControls('changed', { stale: 0 }));
  await server.request(['/d_load', join(folder, '*/any.scsyndef')]);
  t.equal(await server.synth('changed', { fresh: 2 }).get('fresh'), 2, 'files that cannot be told refuse no control');
  t.same(controlsOf('level'), ['out', 'value']);
});

t.test("our own clean-up does not depend on the application's listeners", async (t) => {
  const server = await bootFor(t);
  const told = [];
  server.on('reset', () => told.push('public'));
  accessOf(server).onReset(() => told.push('ours'));
  await server.reset();
  await server.removeAllListeners('reset').reset();
  t.same(told, ['ours', 'public', 'ours']);
});

t.test('a kept group stays last, and sounds on through whatever empties the tree', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const kept = accessOf(server).keepLast((target) => server.synth(level, {}, { target }));
  const last = async () => (await server.tree()).children.at(-1);
  const atTail = { target: 0, addAction: 'tail' };
  for (const [name, change] of Object.entries({
    'a new group': () => server.group(atTail),
    'a move': () => server.group().move(atTail),
    'a raw group': () => server.send(['/g_new', 77, 1, 0]),
    reset: () => server.reset(),
    freeAll: () => server.rootGroup.freeAll(),
    deepFree: () => server.rootGroup.deepFree(),
    'a raw freeAll that waits': () => server.at(server.now + 0.002, () => server.send(['/g_freeAll', 0])),
  })) {
    void change();
    t.same(new Set((await server.advance(0.004)).channels[0]), new Set([0.5]), name);
    t.match(await last(), { id: kept.id, children: { length: 1 } });
  }
  await server.request(['/n_free', kept.id]);
  t.same(await lastSamples(server), [0.5, 0], 'it comes back after being freed by name');
  kept.free();
  await server.reset();
  t.same(await lastSamples(server), [0, 0]);
});

t.test("a guest's reset frees the nodes of bundles that have left for the server", async (t) => {
  const host = await bootFor(t, { driver: 'null', defs: [held] });
  const { port } = await serve(host, { port: 0, protocol: 'tcp' });
  const guest = await connect({ port, protocol: 'tcp' });
  const own = host.synth(held);
  const { start } = accessOf(guest).ids.nodes;
  guest.send(['/s_new', 'held', start + 500, 0, 0]);
  let ran;
  guest.at(guest.now + 0.08, () => {
    guest.synth(held);
    guest.send(['/s_new', 'held', start + 501, 0, 0]);
    ran = guest.request(['/c_get', 0]);
  });
  await guest.sync();
  await guest.reset();
  await ran;
  await until(async () => (await host.status()).synths === 1);
  t.equal(own.state, 'running');
  await guest.quit();
});

t.test("a guest's reset keeps a proxy's definition for a bundle that has left for the server", async (t) => {
  const host = await bootFor(t, { driver: 'null' });
  const { port } = await serve(host, { port: 0, protocol: 'tcp' });
  const guest = await connect({ port, protocol: 'tcp' });
  const failures = [];
  guest.on('fail', ({ code }) => failures.push(code));
  const proxy = new NodeProxy(guest);
  await guest.sync();
  const { synthDefs } = await host.status();
  let scheduled, ran;
  guest.at(guest.now + 0.08, () => {
    scheduled = proxy.setSource(0.5);
    ran = guest.request(['/c_get', 0]);
  });
  await scheduled;
  await guest.sync();
  await guest.reset();
  await ran;
  await until(async () => (await host.status()).synthDefs === synthDefs);
  t.notOk(failures.includes('SYNTHDEF_NOT_FOUND'));
  await guest.quit();
});

t.test('over a connection, a function that throws has changed no proxy', async (t) => {
  const host = await bootFor(t, { driver: 'null' });
  const { port } = await serve(host, { port: 0, protocol: 'tcp' });
  const guest = await connect({ port, protocol: 'tcp' });
  const proxy = new NodeProxy(guest, { rate: 'control', fadeTime: 0 });
  await proxy.setSource(0.5);
  await until(async () => (await proxy.bus.get()) === 0.5);
  const freeAndThrow = () => {
    proxy.free();
    throw new Error('planned');
  };
  t.throws(() => guest.at(guest.now + 0.02, freeAndThrow), /planned/);
  await proxy.setSource(0.25);
  await until(async () => (await proxy.bus.get()) === 0.25);
  await proxy.free();
  t.equal((await host.status()).synths, 0);
  await guest.quit();
});
