// Sound files as users have them, into buffers and into arrays, with sox as the oracle.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join, relative } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { readSoundFile, snapshot, soundFileInfo, writeSoundFile } from 'node-scsynth';
import { BufRateScale, Out, PlayBuf, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { bootFor, frequencyOf, maxDifference, temporaryFolder } from '../support/engine.js';
import { readWithSox, sox } from '../support/sox.js';

const folder = temporaryFolder(t);
const server = await bootFor(t);

function make(name, options = '', type = []) {
  const path = join(folder, name);
  sox([
    '-n',
    '-r',
    44100,
    '-c',
    2,
    ...options.split(' ').filter(Boolean),
    ...type,
    path,
    'synth',
    0.5,
    'sine',
    441,
    'sine',
    1000,
    'vol',
    0.7,
  ]);
  return path;
}

function put(name, bytes) {
  fs.writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

const loaders = {
  readSoundFile,
  async buffer(path, region) {
    const buffer = await server.buffer({ path, ...region });
    return { sampleRate: buffer.sampleRate, channels: await buffer.getData() };
  },
};

async function loadsAs(t, label, path, expected, tolerance = 2 ** -24) {
  const results = [];
  for (const load of Object.values(loaders)) {
    const { sampleRate, channels } = await load(path);
    const error = Math.max(...channels.map((samples, i) => maxDifference(samples, expected.channels[i])));
    results.push([sampleRate, channels.length, error <= tolerance || error]);
  }
  t.same(results, Array(2).fill([expected.sampleRate, expected.channels.length, true]), label);
}

t.test('each encoding', async (t) => {
  for (const [name, options, tolerance] of [
    ...[8, 16, 24, 32].flatMap((bits) => [
      [`${bits}.wav`, `-b ${bits}`],
      [`${bits}.aiff`, `-b ${bits}`],
    ]),
    ['plain-24.wav', '-b 24 -t wavpcm'],
    ['float.wav', '-e float -b 32'],
    ['double.wav', '-e float -b 64'],
    ['big-endian.wav', '-b 16 -B'],
    ['mu-law.wav', '-e u-law -r 8000'],
    ['extensible.wav', '-b 16 -c 6 -r 96000'],
    ['float.aifc', '-e float -b 32'],
    ['16.flac', '-b 16'],
    ['24.flac', '-b 24 -c 1'],
    // sox decodes Vorbis to 16 bits.
    ['vorbis.ogg', '', 2 ** -15],
  ]) {
    const path = make(name, options);
    await loadsAs(t, name, path, readWithSox(path), tolerance);
  }
});

t.test('MP3, whose decoders differ in what they trim', async (t) => {
  const tag = Buffer.concat([Buffer.from('ID3\x03\0\0\0\0\x10\0', 'latin1'), Buffer.alloc(2048)]);
  const constant = make('constant.mp3', '-C 128');
  const tagged = put('tagged.mp3', Buffer.concat([tag, fs.readFileSync(constant), Buffer.from('TAG'.padEnd(128))]));
  for (const path of [constant, tagged, make('variable.mp3', '-C -4.2'), make('mono.mp3', '-c 1 -r 22050')]) {
    const expected = readWithSox(path);
    for (const [name, load] of Object.entries(loaders)) {
      const { sampleRate, channels } = await load(path);
      const frames = Math.round(sampleRate * 0.45);
      const fits = (skip) =>
        channels.every(
          (all, i) => maxDifference(all.subarray(0, frames), expected.channels[i].subarray(skip, skip + frames)) < 1e-4,
        );
      // The encoder's delay, with or without the frame that tells of it.
      t.same(
        [sampleRate, [0, 1105, 1105 + 1152].some(fits)],
        [expected.sampleRate, true],
        `${name} ${path.slice(folder.length)}`,
      );
    }
  }
});

t.test('an MP3 file loads to its end, without the frame that tells its length or with a hole in it', async (t) => {
  const path = join(folder, 'noise-first.mp3');
  sox(['-R', '-n', '-r', 44100, '-C', -0.2, path, 'synth', 0.5, 'whitenoise', 'vol', 0.5, 'pad', 0, 3]);
  const bytes = fs.readFileSync(path);
  const firstSound = bytes.indexOf(bytes.subarray(0, 2), 100);
  t.ok(bytes.subarray(0, firstSound).includes('Xing'));
  const holed = Buffer.concat([bytes.subarray(0, 5000), Buffer.alloc(3000), bytes.subarray(5000)]);
  for (const file of [put('no-length.mp3', bytes.subarray(firstSound)), put('holed.mp3', holed)]) {
    for (const load of Object.values(loaders)) {
      const seconds = (await load(file)).channels[0].length / 44100;
      t.ok(Math.abs(seconds - 3.5) < 0.07, `${seconds} s`);
    }
  }
});

t.test('WAV files with extra chunks, or with a header that is wrong about the length', async (t) => {
  const path = make('source.wav', '-b 16');
  const [bytes, expected] = [fs.readFileSync(path), readWithSox(path)];
  const chunk = (name, size) => {
    const all = Buffer.alloc(8 + size + (size % 2), 'x').fill(0, 8 + size);
    all.writeUInt32LE(size, all.write(name));
    return all;
  };
  const extra = Buffer.concat([
    bytes.subarray(0, 12),
    chunk('JUNK', 28),
    chunk('bext', 603),
    bytes.subarray(12, 36),
    chunk('iXML', 7),
    bytes.subarray(36),
    chunk('id3 ', 99),
  ]);
  extra.writeUInt32LE(extra.length - 8, 4);
  await loadsAs(t, 'extra chunks', put('extra.wav', extra), expected);
  await loadsAs(
    t,
    'written to a pipe',
    put('piped.wav', Buffer.from(bytes).fill(0xff, 4, 8).fill(0xff, 40, 44)),
    expected,
  );
  const cut = put('cut.wav', bytes.subarray(0, 10001));
  await loadsAs(t, 'cut short', cut, { ...expected, channels: expected.channels.map((all) => all.subarray(0, 2489)) });
});

t.test(
  'a FLAC file that does not tell its length, as an encoder on a pipe or a killed recording leaves it',
  async (t) => {
    const path = make('whole.flac', '-b 16');
    await loadsAs(t, 'loads whole', put('piped.flac', fs.readFileSync(path).fill(0, 22, 42)), readWithSox(path));
  },
);

t.test('names and paths', async (t) => {
  const source = make('named.wav', '-b 16');
  const expected = readWithSox(source);
  for (const name of [
    'LOUD.WAV',
    'my take 2.wav',
    'my%20new %s%n.wav',
    'größe 音 🎹.wav',
    'a#b?[1]*.wav',
    'no-ending',
    'really-wav.mp3',
  ]) {
    const path = put(name, fs.readFileSync(source));
    for (const form of [path, relative('.', path), pathToFileURL(path), pathToFileURL(path).href]) {
      await loadsAs(t, `${name} as ${typeof form}`, form, expected);
    }
  }
});

t.test('parts of a file', async (t) => {
  const path = make('parts.flac', '-b 16');
  const { channels } = readWithSox(path);
  t.same(await soundFileInfo(path), { sampleRate: 44100, channels: 2, frames: 22050, duration: 0.5 });
  for (const load of Object.values(loaders)) {
    t.same(
      (await load(path, { startFrame: 9000, frames: 5 })).channels,
      channels.map((all) => all.slice(9000, 9005)),
    );
    t.equal((await load(path, { startFrame: 22000, frames: 500 })).channels[0].length, 50);
    await t.rejects(load(path, { startFrame: 30000 }), { name: 'ScsynthError', message: /22050/ });
  }
});

t.test("another sample rate than the engine's plays at its own pitch", async (t) => {
  const player = synthDef(
    'player',
    { buffer: 0 },
    ({ buffer }) => void Out.ar(0, PlayBuf.ar(2, buffer, BufRateScale.kr(buffer))),
  );
  await server.load(player);
  server.synth(player, { buffer: await server.buffer({ path: make('slow.wav', '-b 16 -r 22050') }) });
  t.equal(Math.round(frequencyOf((await server.advance(0.4)).channels[0], 48000)), 441);
});

t.test('what cannot be loaded gets its cause', async (t) => {
  const flac = fs.readFileSync(make('good.flac', '-b 16'));
  execFileSync('mkfifo', [join(folder, 'pipe.wav')]);
  for (const [path, code, message] of [
    [join(folder, 'missing %s%n.wav'), 'FILE_NOT_FOUND', /missing %s%n\.wav: No such file/],
    [folder, 'INVALID_FILE', /not a regular file/],
    [join(folder, 'pipe.wav'), 'INVALID_FILE', /not a regular file/],
    [put('empty.wav', ''), 'INVALID_FILE', /empty\.wav/],
    [put('page.mp3', '<html>Not found</html>'.repeat(99)), 'INVALID_FILE', /page\.mp3.*not recognised/],
    [put('header.wav', fs.readFileSync(make('good.wav')).subarray(0, 30)), 'INVALID_FILE', /header\.wav/],
    [put('broken.flac', Buffer.from(flac).fill(0x55, 3000, 6000)), 'INVALID_FILE', /broken\.flac is damaged/],
    [put('stub.flac', flac.subarray(0, 300)), 'INVALID_FILE', /stub\.flac is cut short before its first frame/],
    [put('other.mp3', Buffer.alloc(9000, '\xff\xfb\x90', 'latin1').fill(7, 400)), 'INVALID_FILE', /other\.mp3/],
  ]) {
    for (const load of Object.values(loaders)) await t.rejects(load(path), { code, message }, message.source);
  }
});

t.test('no decoder prints, whatever the damage', async (t) => {
  const paths = ['quiet.mp3', 'quiet.ogg', 'quiet.flac', 'quiet.wav'].flatMap((name) => {
    const bytes = fs.readFileSync(make(name));
    const middle = Math.floor(bytes.length / 2);
    return [
      put(`cut-${name}`, bytes.subarray(0, middle)),
      put(`hole-${name}`, Buffer.from(bytes).fill(0, middle, middle + 1500)),
      put(
        `noise-${name}`,
        bytes.map((byte, i) => (i > 600 && i % 97 === 0 ? byte ^ 0xa5 : byte)),
      ),
      put(`start-${name}`, Buffer.from(bytes).fill(0x33, 8, 700)),
    ];
  });
  const variable = fs.readFileSync(make('quiet-variable.mp3', '-C -4.2'));
  paths.push(put('cut-variable.mp3', variable.subarray(0, variable.length / 2)));
  const source = `import { boot, readSoundFile } from 'node-scsynth';
    process.removeAllListeners('warning');
    const server = await boot({ driver: 'offline' });
    for (const path of process.argv.slice(1)) {
      for (const loading of [() => readSoundFile(path), () => server.buffer({ path })]) {
        await loading().catch((error) => error.message.includes(path) || console.log(path, error.message));
      }
    }
    await server.quit();`;
  const options = { cwd: new URL('../..', import.meta.url), encoding: 'utf8', timeout: 100_000 };
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--input-type=module', '-e', source, ...paths],
    options,
  );
  t.same({ status, stdout, stderr }, { status: 0, stdout: '', stderr: '' });
});

t.test('a write that is refused, aborted or out of room leaves the old file and no other', async (t) => {
  const folder = temporaryFolder(t);
  const path = join(folder, 'old.wav');
  const sound = { sampleRate: 48000, channels: [new Float32Array(100_000)] };
  await writeSoundFile(path, sound);
  const old = fs.readFileSync(path);

  await t.rejects(writeSoundFile(path, { ...sound, sampleRate: 44100.5 }), { message: /whole sample rate/ });
  const controller = new AbortController();
  const writing = writeSoundFile(path, { ...sound, sampleRate: 8000 }, { signal: controller.signal });
  await import('../../dist/soundfile/whole-files.js');
  await setImmediate();
  controller.abort();
  await t.rejects(writing, { code: 'ABORTED' });

  const { stdout } = await runProgram(`
    import { execFileSync } from 'node:child_process';
    import { Score, writeSoundFile } from 'node-scsynth';
    const path = ${JSON.stringify(path)};
    const allow = (bytes) => execFileSync('prlimit', ['--pid', process.pid, '--fsize=' + bytes + ':']);
    const tell = (error) => console.log(error.name, error.message.includes(path));
    for (const room of [0, 1000]) {
      allow(room);
      await writeSoundFile(path, { sampleRate: 8000, channels: [new Float32Array(1000)] }).catch(tell);
    }
    await new Score(Array.from({ length: 100 }, (_, time) => [time, ['/c_set', 0, 1]])).write(path).catch(tell);
    allow('unlimited');`);
  t.equal(stdout, 'ScsynthError true\n'.repeat(3));
  t.same(fs.readdirSync(folder), ['old.wav']);
  t.ok(fs.readFileSync(path).equals(old));
});

t.test('sizes that cannot work are refused', async (t) => {
  const path = join(temporaryFolder(t), 'a.wav');
  await writeSoundFile(path, { sampleRate: 48000, channels: [new Float32Array(100_000)] });
  const server = await bootFor(t, { driver: 'null' });
  await t.rejects(server.buffer({ path, cue: true, frames: 1000 }), { message: /a multiple of 128/ });
  t.throws(() => server.tap(server.outputBus, { capacity: 10_000 }), { code: 'LIMIT_EXCEEDED' });
  const picture = await snapshot(path);
  t.throws(() => picture.spectrogram({ points: 100_000, fftSize: 16384 }), { code: 'LIMIT_EXCEEDED' });
});
