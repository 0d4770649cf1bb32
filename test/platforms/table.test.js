// Holds the table of docs/platforms.md to the code: each row is tried on each kind of engine.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { encodeSynthDefs, Impulse, SendTrig, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { watch } from '../panel/support.js';
import { peak, temporaryFolder } from '../support/engine.js';
import { root } from '../support/manual.js';
import { click, level } from '../support/signals.js';
import { until } from '../support/waiting.js';
import { clientName, importPackage, useJack, withoutAddon } from './support.js';

const [own, bare] = [await importPackage(), await withoutAddon(t)];
const folder = temporaryFolder(t);
const [wave, flac] = ['sound.wav', 'sound.flac'].map((name) => join(folder, name));
const sound = { sampleRate: 48000, channels: [new Float32Array(48000).fill(0.25)] };
for (const path of [wave, flac]) await own.writeSoundFile(path, sound);
await useJack(t);

const KINDS = [
  ['embedded', own, { engine: 'embedded', driver: 'null' }],
  ['separate', own, { engine: 'separate', driver: 'null' }],
  ['separate', bare, { clientName }],
];

const load = (server) => server.load(encodeSynthDefs([click, level]));
const hold = (server) => server.synth('level', { value: 0.25 });
const holding = async (server) => void (await load(server), hold(server));

async function hears(server, value) {
  for await (const [samples] of server.tap(undefined, { capacity: 10 })) if (samples.includes(value)) return;
}

const PROBES = {
  'Nodes, buses, buffers and `at`': async ({ server }) => {
    const samples = await server.buffer({ data: [1, 2, 3] });
    assert.deepEqual([...(await samples.getData())[0]], [1, 2, 3]);
    let synth;
    assert.ok(server.at(server.now + 1000, () => hold(server)).cancel());
    server.at(server.now + 0.01, () => (synth = server.synth('click')));
    await synth.ended;
  },
  Patterns: async ({ sc, server }) => {
    const started = hears(server, 1);
    const player = new sc.TempoClock(server).play(sc.Pbind({ instrument: 'click', amp: 1, dur: 0.05 }));
    await started;
    player.stop();
  },
  '`meter`, `snapshot`, `tap` and `record`': async ({ sc, server }) => {
    hold(server);
    await hears(server, 0.25);
    const meter = server.meter();
    await until(() => meter.peak[0] === 0.25);
    await meter.close();
    assert.equal(peak((await server.snapshot()).channels[0]), 0.25);
    const recording = await server.record(join(folder, 'take.wav'), { duration: 0.05 });
    await recording.ended;
    assert.equal(peak((await sc.readSoundFile(recording.path)).channels[0]), 0.25);
  },
  '`feed`': async ({ server }) => {
    const feed = server.feed(server.outputBus.channel(0, 1));
    const heard = hears(server, 0.25);
    feed.end(sound.channels);
    await heard;
    feed.destroy();
  },
  'The panel, with its meters, and `health`': async ({ sc, server }) => {
    const panel = await sc.openPanel(server, { port: 0 });
    const page = await watch(t, panel.url);
    hold(server);
    await page.next('levels', ({ peak }) => peak[0] === -12);
    assert.equal((await (await fetch(new URL('health', panel.url))).json()).state, 'running');
    page.close();
    await panel.close();
  },
  '`playFile`, `playFiles` and the sampler': async ({ sc, server }) => {
    for (const play of [sc.playFile, sc.playFiles]) {
      const playback = await play(server, flac, { loop: true });
      await hears(server, 0.25);
      await playback[Symbol.asyncDispose]();
    }
    const sampler = await sc.loadSampler(server, { 60: flac });
    const heard = hears(server, 0.25);
    sampler.noteOn(60, 127);
    await heard;
  },
  '`metrics`': ({ server }) => assert.equal(server.metrics().invalidSamples, 0),
  '`ControlBus.values`': ({ server }) => assert.equal(server.controlBus().values.length, 1),
  '`serve`': async ({ sc, server }) => (await sc.serve(server, { port: 0 })).close(),
  "The drivers `'null'` and `'offline'`": async ({ sc, engine }) => {
    await (await sc.boot({ engine, driver: 'null' })).quit();
    const server = await sc.boot({ engine, driver: 'offline' });
    await holding(server);
    assert.equal(peak((await server.advance(0.01)).channels[0]), 0.25);
    await server.quit();
  },
  '`render` to memory, a file or a stream': async ({ sc, engine }) => {
    const options = { engine, duration: 0.01, outputs: 1 };
    assert.equal(peak((await sc.render(options, holding)).channels[0]), 0.25);
    assert.equal((await sc.render({ ...options, output: join(folder, 'out.aiff') }, holding)).peak, 0.25);
    const output = new PassThrough();
    const [bytes] = await Promise.all([buffer(output), sc.render({ ...options, output, format: 'raw' }, holding)]);
    assert.equal(bytes.readFloatLE(479 * 4), 0.25);
  },
  'A render that waits for `ended`': async ({ sc, engine }) => {
    const { channels } = await sc.render({ engine, duration: 0.1 }, async (server) => {
      await load(server);
      await server.synth('click', { amp: 0 }).ended;
      hold(server);
    });
    assert.equal(peak(channels[0]), 0.25);
  },
  'A render that listens for triggers': ({ sc, engine }) =>
    sc.render({ engine, duration: 0.1 }, async (server) => {
      await server.load(encodeSynthDefs([synthDef('tell', () => SendTrig.kr(Impulse.kr(0)))]));
      server.synth('tell');
      await once(server, 'trigger');
    }),
  'A render that reads a bus or a buffer': ({ sc, engine }) =>
    sc.render({ engine, duration: 0.01 }, async (server) => assert.equal(await server.controlBus().get(), 0)),
  'Reading sound files': async ({ sc }) => {
    for (const path of [wave, flac]) assert.deepEqual((await sc.readSoundFile(path)).channels, sound.channels);
  },
  'Writing WAV, AIFF and FLAC files': async ({ sc }) => {
    for (const path of ['copy.wav', 'copy.aiff', 'copy.flac'].map((name) => join(folder, name))) {
      await sc.writeSoundFile(path, sound);
      assert.deepEqual((await own.readSoundFile(path)).channels, sound.channels);
    }
  },
  'Writing other formats': ({ sc }) => sc.writeSoundFile(join(folder, 'copy.ogg'), sound),
};

const page = readFileSync(join(root, 'docs/platforms.md'), 'utf8');
const rows = /^\| Feature .*\n.*\n((?:\|.*\n)+)/m
  .exec(page)[1]
  .trim()
  .split('\n')
  .map((line) => line.split(/\s*\|\s*/).slice(1, -1));

t.strictSame(
  rows.map(([feature]) => feature),
  Object.keys(PROBES),
  'each row has a probe',
);

for (const [column, [kind, sc, options]] of KINDS.entries()) {
  t.test(`column ${column + 1}`, async (t) => {
    const server = await sc.boot(options);
    t.teardown(() => server.quit());
    // A pattern rightly drops notes when the machine stalls it.
    server.on('fail', (error) => error.code === 'DROPPED' || t.error(error));
    t.equal(server.info.engine, kind);
    await load(server);
    for (const [feature, ...cells] of rows) {
      const probe = async () => PROBES[feature]({ sc, server, engine: options.engine });
      const outcome = await probe().then(
        () => 'Yes',
        (error) => (error.code === 'UNSUPPORTED' ? 'No' : error.stack),
      );
      t.equal(outcome, cells[column], feature);
      await server.reset();
    }
  });
}
