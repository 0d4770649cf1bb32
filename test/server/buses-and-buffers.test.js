import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { bootAsGuest, bootFor, lastSamples, maxDifference, peak, temporaryFolder } from '../support/engine.js';
import { convolver, level, player, recorder, streamer } from '../support/instruments.js';
import { readWithSox } from '../support/sox.js';

const defs = [convolver, level, player, recorder, streamer];
const ramp = (length, sign = 1) => Float32Array.from({ length }, (_, i) => (sign * (i + 1)) / 65536);
const lists = (channels) => channels.map((channel) => [...channel]);
const sine = (length, cycles, phase = 0) =>
  Float32Array.from({ length }, (_, i) => Math.sin((2 * Math.PI * cycles * i) / length + phase));

/** A stereo file made by sox: a rising ramp on the left and a falling one on the right. */
function rampFile(t, frames, rate = 48000) {
  const path = join(temporaryFolder(t), 'my 100% rämp.wav');
  const samples = Float32Array.from({ length: frames * 2 }, (_, i) => ((i % 2 ? -1 : 1) * ((i >> 1) + 1)) / 65536);
  execFileSync('sox', ['-t', 'f32', '-r', `${rate}`, '-c', '2', '-', path], { input: new Uint8Array(samples.buffer) });
  return path;
}

t.test('buses come in runs, which merge when freed and run out by name', async (t) => {
  const server = await bootFor(t, { inputs: 1, audioBuses: 13 });
  t.match(
    [server.outputBus, server.inputBus],
    [
      { index: 0, channels: 2 },
      { index: 2, channels: 1 },
    ],
  );
  const buses = [2, 3, 5].map((channels) => server.audioBus(channels));
  t.same(
    buses.map(({ index }) => index),
    [3, 5, 8],
  );
  for (const bus of [buses[0], buses[2], buses[2]]) bus.free();
  t.throws(() => server.audioBus(6), {
    code: 'EXHAUSTED',
    message: /7 of 10 are free, at most 5 in a row.*audioBuses/,
  });
  const part = buses[1].channel(1, 2);
  t.throws(() => part.free(), /part of a larger bus/);
  t.throws(() => server.outputBus.free(), /hardware/);
  t.throws(() => buses[1].channel(2, 2), { code: 'OUT_OF_RANGE' });
  buses[1].free();
  t.equal(server.audioBus(10).index, 3);
  t.throws(() => part.asMap(), /has been freed/);
  t.throws(() => server.controlBus(0), { code: 'INVALID_ARGUMENT' });
});

t.test('control buses, by message and through shared memory', async (t) => {
  const server = await bootFor(t, { defs });
  const [one, three] = [server.controlBus(), server.controlBus(3)];
  one.set(0.5);
  three.fill(1);
  three.set([2, 3], 1);
  t.strictSame([await one.get(), await three.get(), await three.channel(2).get()], [0.5, [1, 2, 3], 3]);
  t.same([...three.values], [1, 2, 3]);
  t.throws(() => three.set([1, 2], 2), { code: 'OUT_OF_RANGE' });
  t.throws(() => one.set(NaN), { code: 'INVALID_ARGUMENT' });

  server.synth(level, { value: one.asMap() });
  const { values } = one;
  values[0] = 0.25;
  t.same(await lastSamples(server), [0.25, 0]);
  three.free();
  t.throws(() => three.values, /has been freed/);
  await server.quit();
  t.equal(++values[0], 1.25, 'the view outlives the engine');
});

for (const [way, start] of Object.entries({ directly: bootFor, 'by messages': bootAsGuest })) {
  t.test(`samples go in and out ${way}`, async (t) => {
    const server = await start(t);
    const data = [ramp(30001), ramp(30001, -1), ramp(30001)];
    const making = server.buffer({ data });
    data[2].fill(0);
    const buffer = await making;
    t.match(buffer, { frames: 30001, channels: 3, sampleRate: 48000, duration: 30001 / 48000 });
    const back = await buffer.getData();
    t.same(
      [ramp(30001), ramp(30001, -1), ramp(30001)].map((wanted, i) => maxDifference(back[i], wanted)),
      [0, 0, 0],
    );

    await buffer.setData(
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
      { startFrame: 29999 },
    );
    t.same(lists(await buffer.getData({ startFrame: 29999 })), [
      [1, 2],
      [3, 4],
      [5, 6],
    ]);
    t.same(lists(await buffer.getData({ frames: 0 })), [[], [], []]);
    await t.rejects(buffer.getData({ startFrame: 30000, frames: 2 }), { code: 'OUT_OF_RANGE' });
    await t.rejects(buffer.setData(ramp(4)), /3 channels/);
    await t.rejects(server.buffer({ data: [ramp(4), ramp(5)] }), /all of one length/);
  });
}

t.test('what needs shared memory is refused without it', async (t) => {
  const server = await bootAsGuest(t);
  t.throws(() => server.controlBus().values, { code: 'UNSUPPORTED' });
  t.throws(() => server.metrics(), { code: 'UNSUPPORTED' });
  const buffer = await server.buffer({ data: [1], sampleRate: 8000 });
  t.equal((await buffer.query()).sampleRate, 8000, 'a sample rate needs none');
});

t.test('a buffer plays, and can be written at a time', async (t) => {
  const server = await bootFor(t, { defs });
  const buffer = await server.buffer({ data: ramp(256) });
  server.synth(player, { buffer });
  server.at(128 / 48000, () => buffer.setData(new Float32Array(256).fill(0.5)));
  const [output] = (await server.advance(192 / 48000)).channels;
  t.same([...output], [...ramp(128), ...Array(64).fill(0.5)]);
  await buffer.free();
  t.throws(() => server.synth(player, { buffer }), /has been freed/);
  await t.rejects(buffer.getData(), { code: 'INVALID_STATE' });
});

t.test('set, get, fill, zero, copy and normalize', async (t) => {
  const server = await bootFor(t);
  const [a, b] = await server.buffers([
    { frames: 3, channels: 2 },
    { frames: 3, channels: 2 },
  ]);
  a.fill(1, { startFrame: 1 });
  a.set(0, 4);
  a.set(4, [2, -2]);
  t.same(
    [lists(await a.getData()), await a.get(5)],
    [
      [
        [4, 1, 2],
        [0, 1, -2],
      ],
      -2,
    ],
  );
  await b.copyFrom(a, { startFrame: 1, sourceStartFrame: 2, frames: 1 });
  await b.normalize({ peak: 0.5 });
  t.same(lists(await b.getData()), [
    [0, 0.5, 0],
    [0, -0.5, 0],
  ]);
  await a.zero();
  t.equal(peak((await a.getData())[0]), 0);
  t.throws(() => a.set(5, [1, 2]), { code: 'OUT_OF_RANGE' });
  await server.request(['/b_alloc', a.id, 9, 1]);
  t.same([await a.query(), a.frames], [{ id: a.id, frames: 9, channels: 1, sampleRate: 48000 }, 9]);
});

t.test('generated waves', async (t) => {
  const server = await bootFor(t, { defs });
  const buffer = await server.buffer({ frames: 256 });
  const plain = { wavetable: false, normalize: false };
  const near = async (wanted, name) => t.ok(maxDifference((await buffer.getData())[0], wanted) < 1e-5, name);
  await buffer.sine1([0, 0.5], { wavetable: false });
  await near(sine(256, 2), 'sine1, normalized');
  await buffer.sine2([{ frequency: 2, amplitude: -0.5 }], { ...plain, clear: false });
  await near(
    sine(256, 2).map((x) => x / 2),
    'sine2, added',
  );
  await buffer.sine3([{ frequency: 1.5, amplitude: 1, phase: 1 }], plain);
  await near(sine(256, 1.5, 1), 'sine3');
  await buffer.cheby([1], plain);
  await near(
    ramp(256).map((_, i) => i / 128 - 1),
    'cheby',
  );
  await buffer.generate('sine1', [6, 0.25]);
  await buffer.normalize({ wavetable: true });
  const table = sine(128, 1);
  const pairs = [...table].flatMap((a, i) => [2 * a - table[(i + 1) % 128], table[(i + 1) % 128] - a]);
  await near(pairs, 'wavetable format, and wnormalize');
  await t.rejects(buffer.generate('absent'), /absent/);

  const [response, spectra] = await server.buffers([{ data: ramp(200) }, { frames: 512 }]);
  await spectra.preparePartConv(response, 256);
  server.synth(convolver, { buffer: spectra });
  const [output] = (await server.advance(0.02)).channels;
  t.ok(maxDifference(output.subarray(64, 264), ramp(200)) < 1e-6, 'PartConv gives the response back');
});

t.test('sound files are read whole, in part and by channel', async (t) => {
  const server = await bootFor(t);
  const path = rampFile(t, 100, 44100);
  const whole = await server.buffer({ path: pathToFileURL(path) });
  t.match(whole, { frames: 100, channels: 2, sampleRate: 44100 });
  t.same(lists(await whole.getData()), lists([ramp(100), ramp(100, -1)]));
  const part = await server.buffer({ path, startFrame: 10, frames: 3, fileChannels: [1] });
  t.same(lists(await part.getData()), lists([ramp(13, -1).subarray(10)]));
  await part.read(path, { startFrame: 1, frames: 1, bufferStartFrame: 2, fileChannels: [0] });
  t.equal(await part.get(2), 2 / 65536);
  await t.rejects(part.read(path), /channel/);
  await t.rejects(server.buffer({ path, channels: 1 }), /no option 'channels'/);
});

t.test('files are written in the format of their ending', async (t) => {
  const server = await bootFor(t);
  const buffer = await server.buffer({ data: ramp(100), sampleRate: 22050 });
  const folder = temporaryFolder(t);
  for (const [name, type] of Object.entries({ 'a.WAV': 'wav', 'a.flac': 'flac', 'a.au': 'au' })) {
    await buffer.write(join(folder, name), { startFrame: 50 });
    const found = ['-t', '-r'].map((flag) =>
      execFileSync('soxi', [flag, join(folder, name)], { stdio: 'pipe' })
        .toString()
        .trim(),
    );
    t.same(found, [type, '22050']);
    t.ok(maxDifference(readWithSox(join(folder, name)).channels[0], ramp(100).subarray(50)) < 1e-6, name);
  }
  await t.rejects(buffer.write(join(folder, 'a.txt')), /format option/);
});

t.test('DiskIn and DiskOut stream through a buffer', async (t) => {
  const server = await bootFor(t, { defs });
  const path = rampFile(t, 20000);
  const cued = await server.buffer({ path, cue: true, frames: 2048, startFrame: 100 });
  const first = server.synth(streamer, { buffer: cued });
  t.equal(maxDifference((await server.advance(0.2)).channels[1], ramp(9700, -1).subarray(100)), 0);
  first.free();
  await cued.cue(path);
  server.synth(streamer, { buffer: cued });
  t.equal(maxDifference((await server.advance(0.2)).channels[0], ramp(9600)), 0);

  const file = join(temporaryFolder(t), 'out.wav');
  const buffer = await server.buffer({ frames: 1024 });
  await buffer.write(file, { leaveOpen: true });
  const synth = server.synth(recorder, { buffer });
  await server.advance(0.1);
  synth.free();
  await buffer.close();
  t.equal(maxDifference(readWithSox(file).channels[0], new Float32Array(4800).fill(0.25)), 0);
});

t.test('buffer numbers are consecutive, and none is lost to a failure', async (t) => {
  const server = await bootFor(t, { buffers: 4 });
  server.send(['/b_alloc', 0, 8]);
  const sources = [{ frames: 8 }, { path: 'absent.wav' }, { frames: 8 }];
  await t.rejects(server.buffers(sources), { code: 'FILE_NOT_FOUND', message: /absent.wav/ });
  const controller = new AbortController();
  const aborted = server.buffer({ frames: 8 }, { signal: controller.signal });
  controller.abort();
  await t.rejects(aborted, { code: 'ABORTED' });
  await server.sync();
  await server.sync();
  t.match(await server.request(['/b_query', 1, 3]), { buffers: [{ frames: 0 }, { frames: 0 }] });
  t.same(
    (await server.buffers(Array(3).fill({ frames: 8 }))).map(({ id }) => id),
    [1, 2, 3],
  );
  await t.rejects(server.buffer({ frames: 8 }), { code: 'EXHAUSTED', message: /buffers option/ });
  server.send(['/b_free', 0]);
  t.equal((await server.buffer({ frames: 8 })).id, 0);
  await t.rejects(server.buffer({ frames: 2 ** 29 }), { code: 'LIMIT_EXCEEDED' });
});

t.test('a buffer large enough for huge pages comes back whole', async (t) => {
  const server = await bootFor(t);
  const data = [ramp(1_500_001), ramp(1_500_001, -1)];
  const back = await (await server.buffer({ data })).getData();
  t.same(
    data.map((wanted, channel) => maxDifference(back[channel], wanted)),
    [0, 0],
  );
});

t.test('a silent buffer takes a duration, and a sample rate of its own', async (t) => {
  const server = await bootFor(t);
  for (const [source, expected] of [
    [
      { duration: 0.5, channels: 2 },
      { frames: 24000, channels: 2, sampleRate: 48000 },
    ],
    [
      { duration: 0.5, sampleRate: 8000 },
      { frames: 4000, channels: 1, sampleRate: 8000 },
    ],
    [
      { frames: 10, sampleRate: 44100 },
      { frames: 10, channels: 1, sampleRate: 44100 },
    ],
    [{ duration: 1e-9 }, { frames: 1 }],
  ]) {
    const buffer = await server.buffer(source);
    t.has({ ...buffer }, expected);
    t.has(await buffer.query(), expected);
  }
  for (const source of [{ duration: 0 }, { duration: 1, frames: 1 }, { duration: 1, sampleRate: 0 }]) {
    await t.rejects(server.buffer(source), { code: 'INVALID_ARGUMENT' });
  }
  await t.rejects(server.buffer({ duration: 1e6 }), { code: 'LIMIT_EXCEEDED' });
});

t.test('a buffer follows the sample rate of a file that is read into it', async (t) => {
  const server = await bootFor(t);
  const path = join(temporaryFolder(t), 'slow.wav');
  await (await server.buffer({ frames: 1024, sampleRate: 8000 })).write(path);
  for (const method of ['read', 'cue']) {
    const buffer = await server.buffer({ frames: 1024 });
    await buffer[method](path);
    t.same([buffer.sampleRate, buffer.duration], [8000, 0.128], method);
  }
});
