// What the Server API promises, whichever engine is behind it. contract.test.js runs each case on each engine.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { frequencyOf, maxDifference, peak, takeFailures, temporaryFolder } from '../support/engine.js';
import { counter, countJumps } from '../support/signals.js';
import { until } from '../support/waiting.js';
import { brief, capture, double, largeDefinition, level, tell, withUnknownUGen } from './fixtures.js';

const ramp = (length) => Float32Array.from({ length }, (_, i) => Math.sin(i) / 2);
const codeOf = (promise) =>
  promise.then(
    () => 'resolved',
    (error) => error.code,
  );
const idsIn = async (group) => (await group.tree()).children.map(({ id }) => id);
const reaches = (bus, value) => until(async () => (await bus.get()) === value, `bus ${bus.index} to hold ${value}`);
/** No client is given this id. */
const NOBODY = 999;

export const contract = {
  async 'tells its version, its state and its time'(t, server, { program }) {
    t.match(await server.version(), { program, major: 3 });
    const before = await server.status();
    await server.synth(level, { out: server.controlBus() }).started;
    t.match(await server.status(), { synths: before.synths + 1, nominalSampleRate: server.info.sampleRate });
    const { now } = server;
    await until(() => server.now > now);
  },

  async 'gives the sound of a bus, frame for frame'(t, server) {
    await server.load(counter);
    const bus = server.audioBus(2);
    server.synth(counter, { out: bus.index });
    await server.sync();
    const [up, down] = (await server.snapshot(bus, { duration: 0.05 })).channels;
    t.same([countJumps(up), down.at(-1)], [0, -up.at(-1)]);
    bus.free();
  },

  async 'renders the samples asked for'(t, server) {
    const buffer = await server.buffer({ frames: 4800 });
    await server.synth(capture, { buffer, freq: 1500 }).ended;
    const [samples] = await buffer.getData();
    const { sampleRate } = server.info;
    const expected = samples.map((_, i) => Math.sin((2 * Math.PI * 1500 * i) / sampleRate));
    t.ok(maxDifference(samples, expected) < 1e-3);
    t.equal(Math.round(frequencyOf(samples, sampleRate)), 1500);
  },

  async 'sets, fills, maps and reads controls'(t, server) {
    const [out, source] = [server.controlBus(), server.controlBus()];
    const synth = server.synth(level, { out, value: 3, list: [4, 5, 6] });
    await reaches(out, 3);
    t.same(await synth.get('list'), [4, 5, 6]);
    synth.set({ value: 0.5 });
    synth.fill('list', 7);
    t.same([await synth.get('value'), await synth.get('list')], [0.5, [7, 7, 7]]);
    source.set(11);
    synth.map('value', source);
    await reaches(out, 11);
  },

  async 'runs nodes in the order of the tree'(t, server) {
    const [middle, out] = [server.controlBus(), server.controlBus()];
    const group = server.group();
    const first = server.synth(level, { out: middle, value: 21 }, { target: group });
    const second = server.synth(double, { from: middle, out }, { target: first, addAction: 'after' });
    const third = server.group({ target: group, addAction: 'tail' });
    await reaches(out, 42);
    t.same(await idsIn(group), [first.id, second.id, third.id]);
    third.move({ target: first, addAction: 'before' });
    t.match(await first.query(), { parent: group.id, previous: third.id, next: second.id, isGroup: false });
    first.pause();
    await until(() => first.state === 'paused');
    first.resume();
    await until(() => first.state === 'running');
    group.free();
    await Promise.all([group, first, second, third].map((node) => node.ended));
  },

  async 'pauses and resumes a synth that has only just been made'(t, server) {
    const out = server.controlBus();
    const synth = server.synth(level, { out, value: 9 });
    synth.pause();
    synth.pause();
    synth.resume();
    await reaches(out, 9);
    t.equal(synth.state, 'running');
  },

  async 'ends a node that is replaced, with all in it'(t, server) {
    const out = server.controlBus();
    const group = server.group();
    const inner = server.synth(level, { out }, { target: group });
    const old = server.synth(level, { out });
    const heirs = [old, group].map((target) => server.synth(level, { out }, { target, addAction: 'replace' }));
    await Promise.all([old.ended, group.ended, inner.ended]);
    t.same(
      await idsIn(server.defaultGroup),
      heirs.map(({ id }) => id),
    );
  },

  async 'passes on triggers and replies'(t, server) {
    const heard = Promise.all([once(server, 'trigger'), once(server, 'reply')]);
    const { id } = server.synth(tell, { value: 0.25 });
    t.same((await heard).flat(), [
      { node: id, id: 7, value: 0.25 },
      { address: '/told', node: id, id: 9, values: [0.25, 2] },
    ]);
  },

  async 'gives each failure to the command that caused it'(t, server) {
    const out = server.controlBus();
    const make = (i) => server.synth(i % 3 === 1 ? 'absent' : level, { out }, i % 3 === 2 ? { target: NOBODY } : {});
    const codes = await Promise.all(Array.from({ length: 30 }, (_, i) => codeOf(make(i).started)));
    t.same(
      codes,
      codes.map((_, i) => ['resolved', 'SYNTHDEF_NOT_FOUND', 'NODE_NOT_FOUND'][i % 3]),
    );
    await takeFailures(server);

    const synth = server.synth(level, { out, value: 8 });
    const asked = [NOBODY, synth.id, NOBODY].map((id) => server.request(['/s_get', id, 'value']));
    t.same(await Promise.all(asked.map(codeOf)), ['NODE_NOT_FOUND', 'resolved', 'NODE_NOT_FOUND']);
    t.equal((await asked[1]).controls[0].value, 8);
    t.equal(await codeOf(server.request(['/s_new', 'level', synth.id, 0, 0])), 'INVALID_STATE');
    t.equal(synth.state, 'running');
  },

  async 'reports a failure that nobody waits for, unless it is a race or muted'(t, server) {
    server.send(['/n_set', NOBODY, 'value', 1]);
    t.same(await takeFailures(server), ['NODE_NOT_FOUND']);
    const synth = server.synth(level, { out: server.controlBus() });
    server.send(['/n_free', synth.id]);
    synth.set({ value: 2 });
    synth.free();
    server.send({
      packets: [
        ['/error', -1],
        ['/n_free', NOBODY],
      ],
    });
    server.send(['/error', 0]);
    server.send(['/n_free', NOBODY]);
    t.equal(await codeOf(server.request(['/n_free', NOBODY])), 'NODE_NOT_FOUND');
    server.send(['/error', 1]);
    t.same(await takeFailures(server), []);
  },

  async 'refuses a definition that the engine cannot run, and keeps its neighbours'(t, server, { program }) {
    const { synthDefs } = await server.status();
    const loads = [level, withUnknownUGen('broken'), double].map((def) => codeOf(server.load(def)));
    const [before, broken, after] = await Promise.all(loads);
    t.same([before, after], ['resolved', 'resolved']);
    // supernova gives no sign of it until a synth is asked for.
    if (program === 'scsynth') t.match(broken, /^(UNKNOWN_UGEN|INVALID_SYNTHDEF)$/);
    t.equal(await codeOf(server.synth('broken').started), 'SYNTHDEF_NOT_FOUND');
    if (program === 'scsynth') t.equal((await server.status()).synthDefs, synthDefs);
    await takeFailures(server);
  },

  async 'loads a definition larger than a datagram'(t, server) {
    const out = server.controlBus();
    const [def] = await server.load(largeDefinition('large', 0.75));
    t.ok(def.toBytes().length > 65536);
    server.synth(def, { out });
    await reaches(out, 0.75);
  },

  async 'moves more samples than a datagram holds'(t, server) {
    const data = [ramp(40_000), ramp(40_000).reverse()];
    const buffer = await server.buffer({ data });
    t.same(
      (await buffer.getData()).map((channel, c) => maxDifference(channel, data[c])),
      [0, 0],
    );
    const values = ramp(20_000);
    buffer.set(10, values);
    const { ranges } = await server.request(['/b_getn', buffer.id, 10, 12_000, 12_010, 3]);
    t.same(
      ranges.map(({ index }) => index),
      [10, 12_010],
    );
    t.equal(
      maxDifference(
        ranges.flatMap((range) => range.values),
        values.subarray(0, 12_003),
      ),
      0,
    );
    t.equal(await buffer.get(20_009), values.at(-1));
    await buffer.free();
  },

  async 'writes, reads and fills buffers'(t, server) {
    const folder = temporaryFolder(t);
    const path = join(folder, 'my%20new%s.wav');
    const data = ramp(1000);
    const source = await server.buffer({ data });
    await source.write(path, { format: 'wav', sampleFormat: 'float' });
    t.same(readdirSync(folder), ['my%20new%s.wav']);
    const paths = [join(folder, 'gone%20now%s%n.wav'), path, join(folder, 'gone.wav')];
    const reads = paths.map((each) => server.buffer({ path: each }));
    t.same(await Promise.all(reads.map(codeOf)), ['FILE_NOT_FOUND', 'resolved', 'FILE_NOT_FOUND']);
    const copy = await reads[1];
    t.equal(maxDifference((await copy.getData())[0], data), 0);
    await copy.zero();
    t.equal(peak((await copy.getData())[0]), 0);
    await copy.sine1([1], { wavetable: false });
    t.ok(Math.abs((await copy.get(250)) - 1) < 1e-5);
  },

  async 'waits for a completion message'(t, server) {
    const [outer, inner] = await server.buffers([{ frames: 1 }, { frames: 1 }]);
    await server.request(['/b_alloc', outer.id, 10, 1, ['/b_alloc', inner.id, 20, 2, ['/b_set', inner.id, 39, 0.5]]]);
    t.match(await inner.query(), { frames: 20, channels: 2 });
    t.equal(await inner.get(39), 0.5);
    t.equal(
      await codeOf(server.request(['/b_zero', outer.id, ['/b_allocRead', inner.id, '/no/such.wav']])),
      'FILE_NOT_FOUND',
    );
  },

  async 'runs bundles by their time, and those of one time in the order written'(t, server) {
    const bus = server.controlBus();
    const time = server.now + 0.4;
    let last;
    server.at(time + 0.05, () => (last = server.synth(brief)));
    for (let i = 1; i <= 20; i++) server.at(time, () => bus.set(i));
    server.at(time - 0.05, () => bus.set(-1));
    await last.started;
    t.ok(server.now > time - 0.05, 'not long before their time');
    t.equal(await bus.get(), 20);
    t.same(await server.request({ time: new Date(Date.now() + 30), packets: [['/c_set', bus.index, 5]] }), undefined);
    t.equal(await bus.get(), 5);
  },

  async 'withdraws a bundle'(t, server) {
    let synth;
    const bundle = server.at(server.now + 600, () => (synth = server.synth(brief)));
    await server.sync();
    t.same([bundle.cancel(), bundle.cancel()], [true, false]);
    t.equal(await codeOf(synth.started), 'ABORTED');
    const past = server.at(0, () => (synth = server.synth(brief)));
    await synth.ended;
    t.equal(past.cancel(), false);
  },

  async "runs more bundles at one time than scsynth's scheduler holds"(t, server) {
    const buffer = await server.buffer({ frames: 2500 });
    const time = server.now + 0.3;
    for (let i = 0; i < buffer.frames; i++) server.at(time, () => buffer.set(i, i + 1));
    await until(async () => (await buffer.get(buffer.frames - 1)) !== 0);
    t.equal((await buffer.getData())[0].filter((value, i) => value !== i + 1).length, 0);
    // Over UDP their confirmations all come at once, and some may not fit the socket's buffer.
    t.same(
      (await takeFailures(server)).filter((code) => code !== 'DROPPED'),
      [],
    );
  },

  async 'loses nothing in a burst'(t, server) {
    const buffer = await server.buffer({ frames: 2000 });
    for (let i = 0; i < buffer.frames; i++) buffer.set(i, i);
    const values = await Promise.all(Array.from({ length: buffer.frames }, (_, i) => buffer.get(i)));
    t.equal(values.filter((value, i) => value !== i).length, 0);
    const synth = server.synth(level, { out: server.controlBus() });
    for (let value = 1; value <= 20_000; value++) synth.set({ value });
    t.equal(await synth.get('value'), 20_000);
  },

  async 'tells the end of more nodes at once than scsynth has notices for'(t, server) {
    const outer = server.group();
    const groups = Array.from({ length: 1500 }, () => server.group({ target: outer }));
    await Promise.all(groups.map((group) => group.started));
    outer.free();
    await Promise.all(groups.map((group) => group.ended));
    t.same(await idsIn(server.defaultGroup), []);
  },

  async resets(t, server) {
    const playing = server.synth(level, { out: server.controlBus() });
    let waiting;
    server.at(server.now + 600, () => (waiting = server.synth(brief)));
    await server.reset();
    await playing.ended;
    t.equal(await codeOf(waiting.started), 'ABORTED');
    await server.synth(brief).ended;
  },

  async 'reboots, and quits'(t, server) {
    const old = server.synth(brief, { seconds: 600 });
    await server.reboot();
    await old.ended;
    await server.load(brief);
    await server.synth(brief).ended;
    await Promise.all([server.quit(), server.quit()]);
    t.equal(await codeOf(server.status()), 'SERVER_QUIT');
  },
};
