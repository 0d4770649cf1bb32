import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import * as dsp from 'node-scsynth/dsp';
import t from 'tap';
import { maxDifference } from '../support/engine.js';
import { near, refuses, transformAt } from './support.js';

const { lowpass, highpass, bandpass, notch, allpass, lowShelf, highShelf, peak, svf, frequencyResponse } = dsp;
const sampleRate = 48000;
const HALF_POWER = -10 * Math.log10(2);
const dbAt = (filter, ...frequencies) => [...frequencyResponse(filter, { sampleRate, frequencies }).db];
const agree = (found, wanted, tolerance = 1e-5) => maxDifference(found, wanted) < tolerance;
const holds = (t, ...property) =>
  t.resolves(fc.assert(fc.property(...property), { seed: 7, numRuns: 200 }), property.at(-1).name);
const between = (min, max) => fc.double({ min, max, noNaN: true });
const [hertz, quality, decibels] = [between(20, 23000), between(0.2, 20), between(-30, 30)];

t.test('each design has the gains that define it', async (t) => {
  await holds(t, hertz, quality, decibels, function corners(frequency, q, gain) {
    const options = { frequency, q, gain, sampleRate };
    const atCorner = gain + dsp.ampDb(q);
    return (
      agree(dbAt(lowpass(options), 0, frequency), [gain, atCorner]) &&
      agree(dbAt(highpass(options), 24000, frequency), [gain, atCorner]) &&
      agree(dbAt(bandpass(options), frequency), [gain]) &&
      agree(dbAt(notch(options), 0, 24000), [gain, gain]) &&
      dbAt(notch(options), frequency)[0] < -100 &&
      agree(dbAt(allpass(options), 0, 333, frequency), [gain, gain, gain]) &&
      agree(dbAt(lowShelf(options), 0, frequency, 24000), [gain, gain / 2, 0]) &&
      agree(dbAt(highShelf(options), 0, frequency, 24000), [0, gain / 2, gain]) &&
      agree(dbAt(peak(options), 0, frequency, 24000), [0, gain, 0])
    );
  });
  await holds(t, hertz, quality, decibels, hertz, function cutUndoesBoost(frequency, q, gain, at) {
    const pair = (design) => [gain, -gain].map((gain) => design({ frequency, q, gain, sampleRate }));
    return [lowShelf, highShelf, peak].every((design) => agree(dbAt(pair(design), at), [0]));
  });
  await holds(t, hertz, between(1, 900), function edgesAreAtHalfPower(low, width) {
    const high = low + width;
    return agree(dbAt(bandpass({ low, high, sampleRate }), low, high), [HALF_POWER, HALF_POWER]);
  });
  const wide = dbAt(bandpass({ low: 100, high: 20000, sampleRate }), 100, 20000);
  t.ok(agree(wide, [HALF_POWER, HALF_POWER]), 'even for a band of eight octaves');
  near(t, dbAt(lowpass({ frequency: 500, sampleRate }), 500)[0], HALF_POWER, 1e-9, 'the default q');

  const bell = frequencyResponse(peak({ frequency: 15000, bandwidth: 5000, gain: 12, sampleRate }), {
    sampleRate,
    points: 24001,
  });
  near(t, bell.db.filter((db) => db >= 6).length, 5000, 1, 'hertz in which a peak has half its gain');
});

t.test('the state-variable filter', async (t) => {
  const [frequency, damping] = [3000, 0.3];
  const mix = { lowpass: 0.5, bandpass: -2, highpass: 1.5 };
  // The topology itself: two trapezoidal integrators in a loop.
  const g = Math.tan((Math.PI * frequency) / sampleRate);
  let [first, second] = [0, 0];
  const noise = dsp.gaussianNoise({ frames: 500, seed: 1 });
  const expected = noise.map((x) => {
    const high = (x - (2 * damping + g) * first - second) / (1 + 2 * damping * g + g * g);
    const band = g * high + first;
    const low = g * band + second;
    [first, second] = [g * high + band, g * band + low];
    return mix.lowpass * low + mix.bandpass * band + mix.highpass * high;
  });
  t.ok(agree(dsp.applyFilter(svf({ frequency, damping, mix, sampleRate }), noise), expected), 'mixes its outputs');
  const options = { frequency, gain: 4, sampleRate };
  for (const mode of ['lowpass', 'highpass', 'bandpass', 'notch', 'allpass', 'lowShelf', 'highShelf', 'peak']) {
    t.strictSame(svf({ ...options, mode, damping: 0.25 }), dsp[mode]({ ...options, q: 2 }), mode);
  }
});

t.test('sox filters the same samples to the same result', async (t) => {
  const noise = dsp.gaussianNoise({ frames: 8000, seed: 2, amplitude: 0.03 });
  for (const sampleRate of [44100, 96000]) {
    const at = (frequency, more) => ({ frequency, sampleRate, ...more });
    const cases = {
      'lowpass 800': lowpass(at(800)),
      'lowpass 9000 4q': lowpass(at(9000, { q: 4 })),
      'highpass 60': highpass(at(60)),
      'bandpass 2000 3q': bandpass(at(2000, { q: 3 })),
      'bandreject 5000 2q': notch(at(5000, { q: 2 })),
      'allpass 700 1q': allpass(at(700, { q: 1 })),
      'bass 9 200 1s': lowShelf(at(200, { gain: 9 })),
      'treble -7 6000 1.2q': highShelf(at(6000, { gain: -7, q: 1.2 })),
      'equalizer 12000 1.5q 8': peak(at(12000, { gain: 8, q: 1.5 })),
      'highpass 100 lowpass 4000': [highpass(at(100)), lowpass(at(4000))],
    };
    const raw = ['-t', 'f32', '-c', '1', '-r', String(sampleRate), '-'];
    for (const [effect, design] of Object.entries(cases)) {
      const bytes = execFileSync('sox', ['-D', ...raw, ...raw, ...effect.split(' ')], {
        input: Buffer.from(noise.buffer),
      });
      const difference = maxDifference(dsp.applyFilter(design, noise), new Float32Array(new Uint8Array(bytes).buffer));
      near(t, difference, 0, 2e-7, `${effect} at ${sampleRate}`);
    }
  }
});

t.test('the response is the transform of the impulse response', async (t) => {
  const cascade = [peak({ frequency: 900, gain: -9, sampleRate }), { b: [2, 1, -0.5], a: [2, -1, 0.4] }];
  const samples = dsp.applyFilter(cascade, dsp.impulse({ frames: 4096 }));
  const response = frequencyResponse(cascade, { sampleRate, points: 9 });
  t.strictSame([...response.frequencies], [0, 3000, 6000, 9000, 12000, 15000, 18000, 21000, 24000]);
  const measured = [...response.frequencies].map((frequency) => transformAt(samples, frequency, sampleRate));
  const parts = (part) => measured.map(({ db, phase }) => dsp.dbAmp(db) * part(phase));
  t.ok(agree(response.real, parts(Math.cos)) && agree(response.imag, parts(Math.sin)));
  t.ok(
    agree(
      response.magnitude,
      parts(() => 1),
    ),
  );
  near(t, response.phase[1], measured[1].phase, 1e-6, 'phase');
  const log = frequencyResponse([], { sampleRate, spacing: 'log', to: 20000, points: 4 });
  t.ok(agree(log.frequencies, [20, 200, 2000, 20000]) && agree(log.db, [0, 0, 0, 0]));
});

t.test('units', async (t) => {
  t.equal(dsp.hzToRadians(12000, sampleRate), Math.PI / 2);
  t.equal(dsp.radiansToHz(Math.PI, 44100), 22050);
  t.strictSame([20, 0, -Infinity].map(dsp.dbAmp), [10, 1, 0]);
  t.strictSame([100, 0].map(dsp.ampDb), [40, -Infinity]);
});

t.test('stability is that of the poles', async (t) => {
  await holds(t, between(-3, 3), between(-2, 2), function againstEigenvalues(a1, a2) {
    const [{ real, imag }] = dsp.eigenvalues([
      [-a1, -a2],
      [1, 0],
    ]);
    const radius = Math.hypot(real, imag);
    return Math.abs(radius - 1) < 1e-6 || dsp.isStable({ b: [1, 0, 0], a: [-2, -2 * a1, -2 * a2] }) === radius < 1;
  });
  t.notOk(dsp.isStable({ b: [1, 0, 0], a: [1, 0, 1] }), 'poles on the circle');
});

t.test('SOS gets the feedback with its sign turned', async (t) => {
  const design = { b: [1, 2, 3], a: [2, -1, 0.5] };
  t.strictSame(dsp.sosCoefficients(design, { sections: 2 }), [0.5, 1, 1.5, 0.5, -0.25, 1, 0, 0, 0, 0]);
});

t.test('bad designs are refused', async (t) => {
  const good = lowpass({ frequency: 100, sampleRate });
  const unstable = { b: [1, 0, 0], a: [1, -2.1, 1.05] };
  refuses(t, [
    [() => lowpass({ frequency: 24000, sampleRate }), /24000 Hz must be below 24000 Hz, the Nyquist/, 'OUT_OF_RANGE'],
    [() => bandpass({ low: 100, high: 30000, sampleRate }), /high of 30000/, 'OUT_OF_RANGE'],
    [() => peak({ frequency: 9000, bandwidth: 25000, gain: 1, sampleRate }), /bandwidth/, 'OUT_OF_RANGE'],
    [() => dbAt(good, 24001), /Nyquist/, 'OUT_OF_RANGE'],
    [() => lowpass({ frequency: 0, sampleRate }), /above 0 for frequency/],
    [() => lowpass({ frequency: NaN, sampleRate }), /frequency/],
    [() => lowpass({ frequency: 100 }), /server.info.sampleRate/],
    [() => lowpass({ frequncy: 100, sampleRate }), /Did you mean 'frequency'/],
    [() => lowpass(100), /an object/],
    [() => lowpass({ frequency: 100, q: -1, sampleRate }), /for q/],
    [() => lowpass({ frequency: 100, q: 1e30, sampleRate }), /unstable/],
    [() => peak({ frequency: 100, sampleRate }), /gain of peak/],
    [() => notch({ frequency: 100, q: 1, bandwidth: 5, sampleRate }), /q or bandwidth, not both/],
    [() => bandpass({ low: 200, high: 100, sampleRate }), /above low/],
    [() => svf({ frequency: 100, sampleRate }), /for mode/],
    [() => svf({ frequency: 100, sampleRate, mode: 'peak', damping: 0 }), /damping/],
    [() => dsp.applyFilter([good, unstable], [1]), /Section 1 of the cascade is unstable/],
    [() => dsp.sosCoefficients(unstable), /The filter is unstable/],
    [() => dsp.sosCoefficients(lowpass({ frequency: 0.01, sampleRate })), /single precision/],
    [() => dsp.sosCoefficients([good, good], { sections: 1 }), /sections/],
    [() => dsp.isStable({ b: [1, 0], a: [1, 0, 0] }), /three finite numbers/],
    [() => dsp.isStable({ b: [1, 0, 0], a: [0, 1, 0] }), /not 0/],
    [() => dsp.isStable(Array(300).fill(good)), /256 sections/, 'LIMIT_EXCEEDED'],
    [() => dsp.applyFilter(good, [0, NaN]), /frame 1/],
    [() => frequencyResponse(good, { sampleRate, frequencies: [1], points: 4 }), /not both/],
    [() => dsp.ampDb(-1), /amplitude/],
  ]);
});

t.test('the plot draws each filter where its response lies', async (t) => {
  const filters = {
    'a <b> & c': peak({ frequency: 1000, gain: 12, sampleRate }),
    hum: notch({ frequency: 50, sampleRate }),
  };
  const svg = dsp.plotResponse(filters, { sampleRate, title: '"EQ"', from: 10, to: 10000, phase: true });
  t.match(svg, /^<svg [^>]*xmlns=/);
  t.match(svg, 'a &#60;b&#62; &#38; c');
  t.notMatch(svg, /NaN|Infinity/);
  const curves = [...svg.matchAll(/<polyline [^>]*points="([^"]+)"/g)].map(([, points]) =>
    points.split(' ').map((point) => point.split(',').map(Number)),
  );
  t.equal(curves.length, 4, 'magnitude and phase of both');
  const [top] = curves[0].toSorted((a, b) => a[1] - b[1]);
  const [left, right] = [curves[0][0][0], curves[0].at(-1)[0]];
  near(t, (top[0] - left) / (right - left), 2 / 3, 0.01, 'the place of 1 kHz between 10 Hz and 10 kHz');
  t.match(dsp.plotResponse([filters.hum], { sampleRate: 8000 }), '<polyline');
});
