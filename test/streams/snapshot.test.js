import { inflateSync } from 'node:zlib';
import { snapshot } from 'node-scsynth';
import t from 'tap';

const sine = (frequency, amplitude, frames = 48000) =>
  new Float32Array(frames).map((_, i) => amplitude * Math.sin((2 * Math.PI * frequency * i) / 48000));
const look = (...channels) => snapshot({ sampleRate: 48000, channels });
const loudest = (levels) => levels.indexOf(Math.max(...levels));

t.test('a waveform misses no sample', async (t) => {
  const samples = new Float32Array(10007);
  Object.assign(samples, { 0: 0.25, 5004: -0.5, 10006: 1 });
  const { min, max, duration } = (await look(samples)).waveform({ points: 4 });
  t.same([[...min[0]], [...max[0]], duration], [[0, 0, -0.5, 0], [0.25, 0, 0, 1], 10007 / 48000]);
});

t.test('a spectrum gives the level of each sine', async (t) => {
  const { frequencies, db } = (await look(sine(750, 1), sine(6000, 0.1), new Float32Array(48000).fill(0.5))).spectrum();
  const peaks = db.map((levels) => [frequencies[loudest(levels)], Math.round(Math.max(...levels) * 100) / 100]);
  t.same(peaks.slice(0, 2), [
    [750, 0],
    [6000, -20],
  ]);
  t.equal(db[2][0].toFixed(2), '-6.02');
  t.ok(db[0][512] < -120, 'with no leak far from it');
  t.same(new Set((await look(new Float32Array(100))).spectrum().db[0]), new Set([-200]));
});

t.test('a spectrogram follows a change, in its picture too', async (t) => {
  const spectrogram = (await look(Float32Array.from([...sine(375, 1), ...sine(6000, 1)]))).spectrogram({ points: 4 });
  t.same(
    spectrogram.db.map((levels) => spectrogram.frequencies[loudest(levels)]),
    [375, 375, 6000, 6000],
  );
  const png = Buffer.from(/base64,([^"]*)/.exec(spectrogram.toSVG())[1], 'base64');
  t.equal(png.subarray(-8).toString('hex'), '49454e44ae426082', "PNG's end, with its well-known checksum");
  const rows = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
  const frequencyIn = (column) => {
    const row = loudest(rows.filter((_, i) => i % 5 === column + 1));
    return 24000 * (spectrogram.frequencies[1] / 24000) ** ((row + 0.5) / 400);
  };
  t.ok(Math.abs(frequencyIn(0) / 375 - 1) < 0.05 && Math.abs(frequencyIn(3) / 6000 - 1) < 0.05);
});

t.test('pictures of any sound hold only numbers, and a title stays text', async (t) => {
  for (const samples of [sine(440, 2, 5000), new Float32Array(), Float32Array.of(NaN, Infinity, 1)]) {
    const sound = await look(samples, samples);
    for (const view of [sound.waveform(), sound.spectrum(), sound.spectrogram({ points: 10 })]) {
      const svg = view.toSVG({ title: '<b> & "\0"', width: 500 }).replace(/base64,[^"]*/, '');
      t.same(
        [/^<svg [^>]*width="500"[^]*<\/svg>\n$/.test(svg), /NaN|Infinity|undefined|<b>|\0|& /.test(svg)],
        [true, false],
      );
    }
  }
  const sound = await look(sine(440, 1, 100));
  t.throws(() => sound.spectrum({ fftSize: 1000 }), { message: /power of two/ });
  t.throws(() => sound.waveform().toSVG({ widht: 1 }), { message: /'width'/ });
  await t.rejects(snapshot({ channels: [] }), { code: 'INVALID_ARGUMENT' });
});
