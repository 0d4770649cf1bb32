import * as fc from 'fast-check';
import * as dsp from 'node-scsynth/dsp';
import t from 'tap';
import { frequencyOf, maxDifference, rms } from '../support/engine.js';
import { near, refuses } from './support.js';

const sampleRate = 48000;

t.test('signals', async (t) => {
  t.strictSame(dsp.impulse({ frames: 3 }), Float32Array.of(1, 0, 0));
  t.strictSame(dsp.impulse({ duration: 1, sampleRate: 3, startFrame: 2, amplitude: 4 }), Float32Array.of(0, 0, 4));
  const cosine = dsp.sine({ frequency: 12000, frames: 4, sampleRate, phase: Math.PI / 2, amplitude: 2 });
  near(t, maxDifference(cosine, [2, 0, -2, 0]), 0, 1e-6, 'sine');
  const decay = dsp.exponentialDecay({ t60: 3, sampleRate: 1, frames: 4 });
  near(t, maxDifference(decay, [1, 0.1, 0.01, 0.001]), 0, 1e-7, 'decay');

  const pitchAt = (samples, frame) => frequencyOf(samples.subarray(frame - 500, frame + 500), sampleRate);
  near(t, pitchAt(dsp.sweep({ duration: 2, sampleRate }), 24000), 5015, 10, 'a quarter of the way to 20 kHz');
  const falling = dsp.sweep({ duration: 2, sampleRate, from: 10000, to: 100, curve: 'exponential' });
  near(t, pitchAt(falling, 48000), 1000, 5, 'the middle of an exponential sweep');
  near(t, frequencyOf(dsp.sweep({ duration: 1, sampleRate: 8000 }).subarray(1900, 2100), 8000), 1015, 10, 'to Nyquist');
});

t.test('noise is Gaussian, white and repeatable', async (t) => {
  const noise = dsp.gaussianNoise({ frames: 200000, seed: 3, amplitude: 0.5 });
  const mean = (term) => noise.reduce((sum, x, i) => sum + term(x / 0.5, i), 0) / noise.length;
  near(
    t,
    mean((x) => x),
    0,
    0.01,
    'mean',
  );
  near(t, rms(noise), 0.5, 0.005, 'deviation');
  near(
    t,
    mean((x) => x ** 4),
    3,
    0.06,
    'kurtosis',
  );
  near(
    t,
    mean((x, i) => x * noise.at(i - 1)),
    0,
    0.005,
    'correlation of neighbours',
  );
  t.strictSame(dsp.gaussianNoise({ frames: 9, seed: 3, amplitude: 0.5 }), noise.slice(0, 9));
  t.notSame(dsp.gaussianNoise({ frames: 9 }), dsp.gaussianNoise({ frames: 9 }));
});

t.test('a noise reverb has its T60 and an energy of 1', async (t) => {
  near(
    t,
    dsp.measureT60(dsp.exponentialDecay({ t60: 0.7, duration: 1, sampleRate }), { sampleRate }),
    0.7,
    1e-4,
    'meter',
  );
  for (const t60 of [0.2, 1, 4]) {
    const { channels } = dsp.noiseReverb({ t60, sampleRate, channels: 2, seed: 4 });
    t.equal(channels[1].length, t60 * sampleRate);
    near(t, dsp.measureT60(channels[1], { sampleRate }) / t60, 1, 0.05, `T60 of ${t60}`);
    near(t, rms(channels[0]) ** 2 * channels[0].length, 1, 1e-5, 'energy');
    near(
      t,
      channels[0].reduce((sum, x, i) => sum + x * channels[1][i], 0),
      0,
      0.1,
      'correlation of channels',
    );
  }
});

t.test('the onset is the direct sound', async (t) => {
  const response = dsp.gaussianNoise({ frames: 30000, seed: 5, amplitude: 0.002 });
  const [tail] = dsp.noiseReverb({ t60: 0.5, sampleRate, seed: 6 }).channels;
  tail.forEach((sample, i) => (response[1500 + i] += sample));
  response[1234] = -0.4;
  response[1700] = 1;
  t.equal(dsp.findOnset(response), 1234, 'above the noise floor, and before a louder reflection');
  t.equal(dsp.findOnset(response, { threshold: 0 }), 1700);
  t.equal(dsp.findOnset([1]), 0);
});

t.test('matrices', async (t) => {
  t.strictSame(
    dsp.skewMatrix([
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ]),
    [
      [0, 2, 3],
      [-2, 0, 6],
      [-3, -6, 0],
    ],
  );
  const [cos, sin] = [Math.cos(40), Math.sin(40)];
  near(
    t,
    maxDifference(
      dsp
        .orthogonalMatrix([
          [9, 40],
          [9, 9],
        ])
        .flat(),
      [cos, sin, -sin, cos],
    ),
    0,
    1e-12,
    'rotation',
  );
  t.strictSame(dsp.orthogonalMatrix([[5]]), [[1]]);
  t.match(
    dsp.eigenvalues([
      [2, 0, 0],
      [0, 0, 3],
      [0, -3, 0],
    ]),
    [
      { real: 0, imag: 3 },
      { real: 0, imag: -3 },
      { real: 2, imag: 0 },
    ],
  );

  const rowsOf = (item, size) => fc.array(item, { minLength: size, maxLength: size });
  const entry = fc.double({ min: -50, max: 50, noNaN: true });
  const matrices = fc.integer({ min: 1, max: 10 }).chain((size) => rowsOf(rowsOf(entry, size), size));
  const isLossless = (matrix) => {
    const rows = dsp.orthogonalMatrix(matrix);
    const dot = (a, b) => a.reduce((sum, x, k) => sum + x * b[k], 0);
    return (
      rows.every((a, i) => rows.every((b, j) => Math.abs(dot(a, b) - (i === j ? 1 : 0)) < 1e-10)) &&
      dsp.eigenvalues(rows).every(({ real, imag }) => Math.abs(Math.hypot(real, imag) - 1) < 1e-8)
    );
  };
  await t.resolves(fc.assert(fc.property(matrices, isLossless), { seed: 8 }), 'orthogonal, eigenvalues on the circle');
});

t.test('bad input is refused', async (t) => {
  refuses(t, [
    [() => dsp.impulse({}), /frames or a duration/],
    [() => dsp.impulse({ frames: 2, duration: 1, sampleRate }), /not both/],
    [() => dsp.impulse({ frames: 2, startFrame: 2 }), /startFrame/],
    [() => dsp.impulse({ duration: 1 }), /sampleRate/],
    [() => dsp.gaussianNoise({ frames: 1e10 }), /at most/, 'LIMIT_EXCEEDED'],
    [() => dsp.noiseReverb({ t60: 1000, channels: 64, sampleRate }), /at most/, 'LIMIT_EXCEEDED'],
    [() => dsp.gaussianNoise({ frames: 1, seed: 0.5 }), /seed/],
    [() => dsp.sine({ frequency: 30000, frames: 1, sampleRate }), /Nyquist/, 'OUT_OF_RANGE'],
    [() => dsp.sweep({ from: 0, curve: 'exponential', frames: 9, sampleRate }), /above 0/],
    [() => dsp.noiseReverb({ t60: 0, sampleRate }), /t60/],
    [() => dsp.findOnset([0, 0]), /silent/],
    [() => dsp.findOnset([[1]]), /one channel/],
    [() => dsp.measureT60(new Float32Array(99), { sampleRate }), /no decay/],
    [() => dsp.measureT60(dsp.gaussianNoise({ frames: 48000, seed: 1 }), { sampleRate }), /no decay/],
    [() => dsp.eigenvalues([[1, 2]]), /as many numbers/],
    [() => dsp.eigenvalues([[NaN]]), /as many numbers/],
    [() => dsp.skewMatrix([]), /rows/],
  ]);
});
