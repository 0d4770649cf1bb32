// The installed scsynth in place of the addon.
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { encodeSynthDefs } from 'node-scsynth/synthdef';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { maxDifference, peak, temporaryFolder } from '../support/engine.js';
import { click, counter, countJumps, level, noise, sameBits, thru } from '../support/signals.js';
import { until } from '../support/waiting.js';
import { clientName, importPackage, useJack, withoutAddon } from './support.js';

const [own, bare] = [await importPackage(), await withoutAddon(t)];
const folder = temporaryFolder(t);
const load = (server) => server.load(encodeSynthDefs([click, counter, level, noise, thru]));
const ramp = Float32Array.from({ length: 40_001 }, (_, i) => i / 50_000);
const scratch = (process.env.TMPDIR = join(folder, 'temporäry files'));
mkdirSync(scratch);

t.test('a render has the samples of the embedded engine', async (t) => {
  const path = join(folder, 'rämp.wav');
  await own.writeSoundFile(path, { sampleRate: 44100, channels: [ramp] });
  const pieceFor = (sc) => async (server) => {
    const player = sc.synthDef('player', { buffer: 0 }, ({ buffer }) => {
      sc.Out.ar(1, sc.PlayBuf.ar(1, buffer, 0.7, 1, 0, 0, 2));
    });
    await Promise.all([load(server), server.load(player)]);
    for (const source of [{ path: relative('.', path) }, { data: ramp }])
      server.synth(player, { buffer: (await server.buffer(source)).id });
    server.synth('thru');
    server.at(0.12345, () => server.synth('click'));
    new sc.TempoClock(server).play(sc.Pbind({ instrument: 'click', amp: sc.Pseq([0.1, 0.2, 0.4]), dur: 0.11 }));
  };
  const cases = [{ input: [ramp, ramp] }, { input: path, inputs: 2, blockSize: 16, clip: true, duration: 1.001 }];
  for (const options of cases) {
    const [here, there] = [await own.render(options, pieceFor(own)), await bare.render(options, pieceFor(bare))];
    t.ok(peak(here.channels[1]) > 0.5);
    t.ok(sameBits(here.channels, there.channels));
  }
  const list = [[0, ['/d_recv', click.toBytes()]], [0.0301, ['/s_new', 'click', -1, 0, 1]], [0.1]];
  const [here, there] = [await own.render({}, new own.Score(list)), await bare.render({}, new bare.Score(list))];
  t.ok(peak(here.channels[0]) === 1 && sameBits(here.channels, there.channels), 'a score');
  const played = await bare.render({ duration: 0.5, sampleRate: 44100 }, (server) => bare.playFile(server, path));
  t.ok(Math.abs(played.channels[0][20_000] - ramp[20_000]) < 1e-4, 'playFile');
  t.strictSame(readdirSync(scratch), []);
});

t.test('a render that waits for the ends of synths has those samples too', async (t) => {
  const pieceFor = (sc) => async (server) => {
    const hiss = sc.synthDef('hiss', { seed: 0 }, ({ seed }) => {
      sc.RandSeed.ir(1, seed);
      sc.Out.ar(0, sc.WhiteNoise.ar().mul(sc.Line.kr(1, 0, sc.Rand.new(0.01, 0.05), 'freeSelf')));
    });
    await Promise.all([load(server), server.load(hiss)]);
    for (const seed of [1, 2, 3]) await server.synth(hiss, { seed }).ended;
    const late = server.synth('click');
    server.at(0.3, () => late.free());
    void server.synth(hiss).ended.then(() => server.synth('level', { value: 0.25 }));
  };
  const options = { duration: 0.4, strict: true };
  const [here, there] = [await own.render(options, pieceFor(own)), await bare.render(options, pieceFor(bare))];
  t.equal(here.channels[0].at(-1), 0.25);
  t.ok(sameBits(here.channels, there.channels));
  const quiet = async (server) => (await load(server), server.synth('click', { amp: 0 }).ended);
  const lengthOn = async (sc) =>
    (await sc.render({ untilSilent: { hold: 0.1 }, duration: 1 }, quiet)).channels[0].length;
  t.equal(await lengthOn(bare), await lengthOn(own), 'untilSilent keeps the time that was waited for');
  t.strictSame(readdirSync(scratch), []);
});

t.test('a playlist joins and fades its files on the same frames', async (t) => {
  const cuts = [0, 10007, 10010, 10112, 30011, ramp.length];
  const files = cuts.slice(1).map((_, i) => join(folder, `${i}.wav`));
  for (const [i, path] of files.entries())
    await own.writeSoundFile(path, { sampleRate: 48000, channels: [ramp.slice(cuts[i], cuts[i + 1])] });
  const cases = [
    [files, { loop: true, at: 0.0101 }, 8],
    [[files[3], files[0], files[4]], { crossfade: 0.05, fadeIn: 0.01, fadeOut: 0.02 }, 1],
  ];
  for (const [list, options, duration] of cases) {
    const heard = async (sc) =>
      (await sc.render({ duration, strict: true }, (server) => sc.playFiles(server, list, options))).channels[0];
    t.ok(maxDifference(await heard(own), await heard(bare)) < 1e-6);
  }
});

t.test('untilSilent, seed and progress', async (t) => {
  const clicks = async (server) => (await load(server), server.at(1, () => server.synth('click')));
  const progress = [];
  const options = { untilSilent: { hold: 0.1 }, duration: 30, onProgress: ({ fraction }) => progress.push(fraction) };
  const [here, there] = [await own.render(options, clicks), await bare.render(options, clicks)];
  t.ok(sameBits(here.channels, there.channels));
  t.equal(progress.at(-1), 1);
  const hiss = async (seed) =>
    (await bare.render({ duration: 0.01, seed }, async (server) => (await load(server), server.synth('noise'))))
      .channels;
  const [first, again, other] = [await hiss(1), await hiss(1), await hiss(2)];
  t.ok(sameBits(first, again) && !sameBits(first, other));
});

t.test('a render that fails says why, and leaves nothing', async (t) => {
  const output = join(scratch, 'out.wav');
  const options = { duration: 1, output, strict: true };
  await t.rejects(
    bare.render(options, (server) => void server.send(['/s_new', 'absent', 5])),
    { message: /SynthDef.*not found/ },
  );
  await t.rejects(
    bare.render(options, (server) => void server.on('trigger', () => {})),
    { code: 'UNSUPPORTED', message: /'trigger'/ },
  );
  const stop = new AbortController();
  const long = { duration: 600, output, signal: stop.signal, onProgress: () => stop.abort() };
  await t.rejects(bare.render(long, load), { code: 'ABORTED' });
  await t.rejects(bare.render({ duration: 1, engine: 'embedded' }, load), { code: 'LOAD_FAILED' });
  t.strictSame(readdirSync(scratch), []);
});

t.test('live', async (t) => {
  await useJack(t);
  const server = await bare.boot({ clientName });
  t.teardown(() => server.quit());
  server.on('fail', (error) => t.error(error));
  await load(server);

  const path = join(folder, 'take.wav');
  const recording = await server.record(path, { capacity: 60 });
  server.synth('counter');
  await until(async () => (await server.snapshot(undefined, { duration: 0.01 })).channels[0][0] > 5000);
  await recording.stop();
  const [samples, negated] = (await own.readSoundFile(path)).channels;
  const start = samples.indexOf(1);
  t.ok(start > 0, 'a recording has the start of a sound');
  t.equal(countJumps(samples.subarray(start)), 0, 'and each frame');
  t.equal(negated.at(-1), -samples.at(-1));

  const meter = server.meter();
  await server.reset();
  (await bare.masterOf(server)).set({ db: -20 });
  server.synth('level', { value: 0.5 });
  await until(() => Math.abs(meter.peak[0] - 0.05) < 1e-4, 'a meter outlasts reset(), and comes after the master');
  await meter.close();

  const [fedBus, target] = [server.audioBus(1), server.audioBus(1)];
  const feed = server.feed(fedBus, { capacity: 0.2 });
  await server.reset();
  await server.load(
    bare.synthDef('copy', { less: 0 }, ({ less }) => bare.Out.ar(target.index, bare.In.ar(fedBus.index).sub(less))),
  );
  const copy = server.synth('copy');
  const last = await server.record(path, { bus: target, capacity: 60 });
  await finished(feed.end([ramp.subarray(1)]));
  copy.set({ less: 1 });
  await server.sync();
  await server.reboot();
  await last.ended;
  const [heard] = (await own.readSoundFile(path)).channels;
  t.ok(sameBits([heard.filter((sample) => sample > 0)], [ramp.slice(1)]), 'a feed comes whole, and before all synths');
  t.ok(heard.at(-1) < 0, "the engine's end costs a recording nothing");
  t.notMatch(JSON.stringify(await server.tree()), 'node-scsynth:tap');

  const main = join(bare.folder, 'dist/cli/main.js');
  const cli = (...args) =>
    promisify(execFile)(process.execPath, [main, ...args], { env: { ...process.env, SCLANG_PATH: 'none' } });
  const piece = join(folder, 'piece.mjs');
  const source = `await server.load(Uint8Array.from([${click.toBytes()}])); server.at(server.now + 0.3, () => server.synth('click'));`;
  writeFileSync(
    piece,
    `export const options = { clientName: '${clientName}-play' }; export default async (server) => { ${source} };`,
  );
  await cli('play', piece, '--record', path);
  t.equal(peak((await own.readSoundFile(path)).channels[0]), 1, 'play ends by itself, after its last sound');
  const { stdout } = await cli('doctor', '--json');
  t.match(JSON.parse(stdout), {
    ok: true,
    findings: [{ detail: /scsynth renders/ }, { check: 'output', status: 'ok' }],
  });
});

t.test("a Mac's folders, and the advice where SuperCollider is missing", async (t) => {
  const home = temporaryFolder(t);
  const pretend = (name) => [
    `--import=data:text/javascript,Object.defineProperty(process,'platform',{value:'${name}'})`,
  ];
  const run = async (name, source) =>
    (
      await runProgram(source, {
        flags: pretend(name),
        env: { HOME: home, PATH: '', JACK_DEFAULT_SERVER: 'none of ours', JACK_NO_START_SERVER: '1' },
      })
    ).stdout;
  const doctor = `process.argv = ['', '', 'doctor']; await import('./dist/cli/main.js');`;
  for (const [name, advice] of [
    ['darwin', /brew install/],
    ['win32', /Windows installer/],
  ]) {
    const said = await run(name, doctor);
    t.match(said, advice);
    t.notMatch(said, /apt|Debian|ALSA|JACK|systemd|\/etc\/|supercollider-/);
  }
  const contents = join(home, 'Applications/SuperCollider 3.14 é/SuperCollider.app/Contents');
  const [scsynth, sclang] = [join(contents, 'Resources/scsynth'), join(contents, 'MacOS/sclang')];
  for (const path of [scsynth, sclang]) mkdirSync(dirname(path), { recursive: true });
  symlinkSync(execFileSync('sh', ['-c', 'command -v scsynth'], { encoding: 'utf8' }).trim(), scsynth);
  writeFileSync(sclang, '#!/bin/sh\necho sclang 3.14.0\n', { mode: 0o755 });
  t.match(await run('darwin', doctor), /3\.14 é.*scsynth renders[^]*sclang 3\.14\.0/);
});
