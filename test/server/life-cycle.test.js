import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { commands, ScsynthError } from 'node-scsynth';
import { encodeSynthDefs, synthDef, DC, defineUGen, Out } from 'node-scsynth/synthdef';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { bootAsGuest, bootFor, lastSamples, takeFailures, temporaryFolder } from '../support/engine.js';
import { click, level, pair } from '../support/instruments.js';

const names = (defs) => defs.map(({ name }) => name);

function lifeEvents(server) {
  const events = [];
  for (const name of ['reset', 'reboot', 'quit']) server.on(name, () => events.push(name));
  server.on('state', (state) => events.push(state));
  return events;
}

async function runWithServer(t, body) {
  const result = await runProgram(
    `import { boot } from 'node-scsynth'; const server = await boot({ driver: 'null' }); ${body}`,
  );
  t.equal(result.code, 0);
  return result;
}

t.test('load takes definitions, bytes, files and folders', async (t) => {
  const server = await bootFor(t);
  const folder = join(temporaryFolder(t), 'my 100% défs');
  mkdirSync(join(folder, 'more'), { recursive: true });
  writeFileSync(join(folder, 'two.scsyndef'), encodeSynthDefs([level, pair]));
  writeFileSync(join(folder, 'more', 'CLICK.SCSYNDEF'), click.toBytes());
  for (const name of ['._two.scsyndef', 'notes.txt']) writeFileSync(join(folder, name), 'not a definition');

  t.same(names(await server.load(folder)), ['click', 'level', 'pair']);
  t.same(names(await server.load(pathToFileURL(join(folder, 'two.scsyndef')))), ['level', 'pair']);
  t.same(names(await server.load(click.toBytes())), ['click']);
  t.equal((await server.load(level))[0], level);
  server.synth('pair', { values: [1, 0.5] });
  server.unload(pair);
  t.same([await lastSamples(server), (await server.status()).synthDefs], [[1, 0.5], 2]);

  await t.rejects(server.load(join(folder, 'none')), { code: 'FILE_NOT_FOUND', message: /none/ });
  await t.rejects(server.load(temporaryFolder(t)), /holds no .scsyndef/);
  await t.rejects(server.load(join(folder, 'notes.txt')), { code: 'INVALID_SYNTHDEF', message: /notes.txt/ });
  await t.rejects(server.load({ name: 'x' }), { code: 'INVALID_ARGUMENT' });
  t.throws(() => server.send(['/d_recv', level.toBytes().subarray(0, 60)]), { code: 'INVALID_SYNTHDEF' });
});

t.test('a definition replaced by a raw command is no longer checked by its old controls', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const other = synthDef('level', { gain: 0 }, ({ gain }) => void Out.ar(0, DC.ar(0.5).mul(gain)));
  await server.request(commands.defReceive(other.toBytes()));
  server.synth('level', { gain: 0.5 });
  t.same(await lastSamples(server), [0.25, 0]);
  server.synth('level', { gian: 1 });
  t.same(await takeFailures(server), ['UNKNOWN_CONTROL']);
});

t.test('reset frees nodes and bundles, and keeps the rest', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const events = lifeEvents(server);
  const buffer = await server.buffer({ data: [1, 0.5] });
  const nodes = [server.synth(level), server.group({ target: server.rootGroup })];
  server.at(0.001, () => nodes.push(server.synth(level)));
  server.rootGroup.pause();
  await server.reset();
  t.same(
    nodes.map(({ state }) => state),
    ['ended', 'ended', 'ended'],
  );
  t.same(await server.tree(), { type: 'group', id: 0, children: [{ type: 'group', id: 1, children: [] }] });
  server.synth(level, { value: 0.25 });
  t.same([await lastSamples(server), await buffer.get(1), events], [[0.25, 0], 0.5, ['reset']]);
});

t.test("a guest's reset leaves other clients' nodes", async (t) => {
  const server = await bootAsGuest(t);
  const nodes = [server.group(), server.group({ target: server.rootGroup })];
  server.at(5, () => nodes.push(server.group()));
  server.send(['/g_new', 1, 1, 0]);
  await server.reset();
  t.same(
    nodes.map(({ state }) => state),
    ['ended', 'ended', 'ended'],
  );
  t.same(
    (await server.tree()).children.map(({ id, children }) => [id, children]),
    [
      [2, []],
      [1, []],
    ],
  );
});

t.test('quit settles all that waits, and may be called twice', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const events = lifeEvents(server);
  const running = server.synth(level);
  let waiting, status;
  server.at(1000, () => ([waiting, status] = [server.synth(level), server.status(), server.sync()]));
  const advancing = t.rejects(server.session.offline.run(2 ** 40), { code: 'SERVER_QUIT' });
  await running.started;
  const quits = [server.quit(), server[Symbol.asyncDispose]()];
  t.throws(() => server.send(['/status']), { code: 'SERVER_QUIT' });
  t.doesNotThrow(() => running.set({ value: 1 }));
  await Promise.all([...quits, advancing, running.ended, waiting.ended, server.defaultGroup.ended]);
  await t.rejects(status, { code: 'SERVER_QUIT' });
  await t.rejects(waiting.started, { code: 'SERVER_QUIT' });
  await t.rejects(server.sync(), { code: 'SERVER_QUIT' });
  t.throws(() => server.synth(level), { code: 'SERVER_QUIT' });
  t.same(events, ['quitting', 'stopped', 'quit']);
});

t.test('a raw /quit stops the server too', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const quit = once(server, 'quit');
  t.same(await server.request(commands.quit()), { command: '/quit' });
  t.same([await quit, server.state], [[], 'stopped']);
  await server.reboot();
  t.equal((await server.status()).groups, 2);
});

t.test('a reboot starts afresh, and what was made before cannot touch the new engine', async (t) => {
  const server = await bootFor(t, { defs: [level], outputs: 1 });
  const events = lifeEvents(server);
  const old = { synth: server.synth(level), bus: server.controlBus(), buffer: await server.buffer({ frames: 8 }) };
  await server.advance(0.1);
  await server.reboot();
  t.same(
    [server.now, old.synth.state, old.bus.isFreed, events],
    [0, 'ended', true, ['rebooting', 'running', 'reboot']],
  );
  t.match(await server.status(), { synths: 0, groups: 2, synthDefs: 0 });

  await server.load(level);
  t.equal(server.synth(level).id, old.synth.id);
  const buffer = await server.buffer({ data: [1] });
  old.synth.free();
  await old.buffer.free();
  t.throws(() => old.bus.set(1), /rebooted/);
  t.throws(() => server.synth(level, { value: old.bus }), /before a reboot/);
  t.same([await lastSamples(server), await buffer.get(0)], [[0.5], 1]);

  await Promise.all([server.reboot(), server.quit(), server.reboot(), server.quit()]);
  t.equal(server.state, 'stopped');
});

t.test('the life of the server cannot be scheduled', async (t) => {
  const server = await bootFor(t);
  let calls;
  server.at(1, () => (calls = Promise.allSettled([server.quit(), server.reboot(), server.reset()])));
  t.match(await calls, Array(3).fill({ reason: { code: 'INVALID_STATE' } }));
});

t.test('failures that nobody listens for are warnings, and are rationed', async (t) => {
  const { stderr } = await runWithServer(
    t,
    `
    await server.synth('awaited').ended.catch(() => {});
    for (let i = 0; i < 1000; i++) server.synth('absent');
    await server.sync();
    await server.quit();`,
  );
  t.equal(stderr.match(/SYNTHDEF_NOT_FOUND/g).length, 20);
  t.match(stderr, /Listen for the server's 'fail' event/);
  t.notMatch(stderr, /awaited/);
});

t.test('a listener that throws loses no other notice, and unref lets the process go', async (t) => {
  const { stdout } = await runWithServer(
    t,
    `
    let thrown = 0;
    process.on('uncaughtException', () => thrown++);
    server.on('node', () => { throw new Error('mine'); });
    await Promise.all([server.group().started, server.group().started]);
    await server.sync();
    console.log(thrown);
    server.removeAllListeners('node');
    server.unref();
    await server.reboot();
    server.session.timers.add(1000, () => {});`,
  );
  t.equal(stdout, '2\n');
});

t.test('definitions that fail together are counted, and the good one loads', async (t) => {
  const server = await bootFor(t);
  const Absent = defineUGen('Absent', { methods: ['ar'], args: {} });
  const bad = ['one', 'two'].map((name) => synthDef(name, () => Out.ar(0, Absent.ar())));
  const error = await server.load([bad[0], level, bad[1]]).catch((error) => error);
  t.match(error.message, /^2 of 3 definitions did not load. The first: .*Absent/);
  t.equal(error.cause.errors.length, 2);
  await server.synth(level).started;
  t.equal((await server.status()).synthDefs, 1);
});

t.test('a reboot that fails leaves the server stopped, and can be tried again', async (t) => {
  const server = await bootFor(t);
  const old = server.group();
  const gone = new ScsynthError('DEVICE_UNAVAILABLE', 'The device is gone');
  const { transport } = server.session;
  const { reopen } = transport;
  transport.reopen = () => Promise.reject(gone);
  const quit = once(server, 'quit');
  await t.rejects(server.reboot(), gone);
  t.same([server.state, await quit], ['stopped', [gone]]);

  transport.reopen = reopen;
  await server.reboot();
  await server.group().started;
  t.throws(() => server.group({ target: old }), { code: 'INVALID_STATE', message: /from before a reboot/ });
  t.throws(() => server.order([1000], {}), { code: 'INVALID_ARGUMENT', message: /synths and groups/ });
});
