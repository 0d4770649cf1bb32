import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as dsp from 'node-scsynth/dsp';
import { DC, Impulse, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { privateAlsa } from '../support/alsa.js';
import { bootFor, maxDifference, rms } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';
import { near, refuses, runStage, startStage } from './support.js';

const { chain, dryWet, parallelMix, stereoGain, sideGainImager, stereoToMidSide, midSideToStereo } = dsp;
const [left, right] = [1, 2].map((seed) => dsp.gaussianNoise({ frames: 9600, seed, amplitude: 0.2 }));
const gain = (db) => 10 ** (db / 20);
const drive = () => dsp.processor({ drive: 3 }, (input, { drive }) => input.mul(drive).tanh());
const square = (input) => input.squared();

/** `formula` gives the outputs for one frame of the input. */
async function matches(t, name, stage, formula, { input = [left, right], controls } = {}) {
  const output = await runStage(t, stage, input, { controls });
  const frames = Array.from(left, (_, i) => formula(...input.map((channel) => channel[i])));
  const errors = frames[0].map((_, c) =>
    maxDifference(
      output[c] ?? [],
      frames.map((frame) => frame[c]),
    ),
  );
  t.ok(output.length === errors.length && Math.max(...errors) < 2e-6, `${name}: off by ${Math.max(...errors)}`);
}

const each =
  (formula) =>
  (...inputs) =>
    inputs.map(formula);
const mono = { input: [left] };

t.test('stereo processors match their formulas', async (t) => {
  await matches(t, 'gain', stereoGain({ left: -6, right: 3 }), (l, r) => [l * gain(-6), r * gain(3)]);
  await matches(t, 'gain of mono', stereoGain({ right: -Infinity }), (x) => [x, 0], mono);
  await matches(t, 'mono to stereo', dsp.monoToStereo(), (x) => [x, x], mono);
  await matches(t, 'imager at rest', sideGainImager(), (l, r) => [l, r]);
  const widen = (l, r) => [1, -1].map((sign) => (l + r + sign * gain(5) * (l - r)) / 2);
  await matches(t, 'imager', sideGainImager(), widen, { controls: { side: 5 } });
  await matches(t, 'mid/side', stereoToMidSide(), (l, r) => [(l + r) / Math.SQRT2, (l - r) / Math.SQRT2]);
  await matches(t, 'plain mid/side', stereoToMidSide({ normalize: false }), (l, r) => [l + r, l - r]);
  for (const normalize of [true, false]) {
    const trip = chain({ there: stereoToMidSide({ normalize }), back: midSideToStereo({ normalize }) });
    await matches(t, `round trip, normalize ${normalize}`, trip, (l, r) => [l, r]);
  }
});

t.test('containers match their formulas', async (t) => {
  await matches(
    t,
    'dry/wet',
    dryWet(drive(), { wet: 0.3 }),
    each((x) => 0.3 * Math.tanh(3 * x) + 0.7 * x),
  );
  await matches(
    t,
    'wet is clipped',
    dryWet(square),
    each((x) => x * x),
    { controls: { wet: 7 } },
  );
  await matches(t, 'mono dry, stereo wet', dryWet(stereoGain({ left: -Infinity })), (x) => [x / 2, x], mono);
  const inOrder = each((x) => Math.tanh(2 * Math.tanh(3 * x) ** 2));
  const shared = drive();
  await matches(t, 'chain', chain({ a: shared, square, b: shared }), inOrder, { controls: { 'b.drive': 2 } });
  await matches(t, 'empty chain', chain({}), (l, r) => [l, r]);

  const branches = { hot: drive(), square, dry: (input) => input };
  const mixed = ([a, b, c]) => each((x) => a * Math.tanh(3 * x) + b * x * x + c * x);
  const powers = [1, -2, 0].map(Math.exp);
  const weights = { hot: 1, square: -2 };
  const softmax = powers.map((power) => power / (powers[0] + powers[1] + powers[2]));
  await matches(t, 'softmax', parallelMix(branches, { weights }), mixed(softmax));
  const softplus = powers.map((power) => Math.log1p(power) / (3 * Math.LN2));
  await matches(t, 'softplus', parallelMix(branches, { weights, activation: 'softplus' }), mixed(softplus));
  await matches(t, 'softmax does not overflow', parallelMix(branches), mixed([0, 1, 0]), {
    controls: { 'square.weight': 500 },
  });
  const loud = parallelMix({ quiet: (input) => input.mul(0.001) }, { activation: 'softplus', weights: { quiet: 500 } });
  await matches(
    t,
    'nor does softplus',
    loud,
    each((x) => (0.5 * x) / Math.LN2),
  );
});

t.test('controls carry the names of their stages', async (t) => {
  const rack = chain({ fx: parallelMix({ hot: dryWet(drive()), square }), out: stereoGain({ left: -3 }) });
  const controls = {
    'fx.hot.drive': 3,
    'fx.hot.wet': 0.5,
    'fx.hot.weight': 0,
    'fx.square.weight': 0,
    'out.left': -3,
    'out.right': 0,
  };
  t.strictSame(rack.controls, controls);
  t.same(synthDef('implied', () => Out.ar(0, rack(DC.ar(1)))).defaults, controls, 'even if not declared');
  const own = synthDef('own', { ...rack.controls, 'out.left': -9 }, () => Out.ar(0, rack(DC.ar(1))));
  t.same(own.defaults, { ...controls, 'out.left': -9 }, "the definition's default wins");
});

t.test('a change of a control glides to its goal', async (t) => {
  const { synth, advance } = await startStage(t, chain({ out: stereoGain() }), [new Float32Array(9600).fill(1)]);
  await advance(64);
  synth.set({ 'out.left': -20 });
  const [glide, untouched] = await advance(3200);
  t.ok(
    glide.every((x, i) => i === 0 || Math.abs(x - glide[i - 1]) < 0.01),
    'without a step',
  );
  near(t, glide.at(-1), 0.1, 1e-6, 'goal');
  t.ok(untouched.every((x) => x === 1));
});

t.test('a probe reports the energy difference, and changes nothing', async (t) => {
  const rack = chain({ bus: chain({ hot: dsp.gainProbe(drive()) }), mute: dsp.gainProbe((input) => input.mul(0)) });
  const { server, synth, advance } = await startStage(t, rack, [left, right]);
  const readings = [];
  const stop = dsp.watchGain(server, (reading) => readings.push(reading));
  await advance(9600);
  await server.sync();
  const hot = readings.filter(({ stage }) => stage === 'bus.hot');
  t.equal(hot.length, 2, 'once a window');
  hot.forEach((reading, i) => {
    const samples = [left, right].flatMap((channel) => [...channel.subarray(4800 * i, 4800 * (i + 1))]);
    const [input, output] = [samples, samples.map((x) => Math.tanh(3 * x))].map((x) => dsp.ampDb(rms(x)));
    near(
      t,
      maxDifference([reading.input, reading.output, reading.difference], [input, output, output - input]),
      0,
      1e-3,
      'dB',
    );
  });
  t.match(
    readings.find(({ stage }) => stage === 'mute'),
    { node: synth.id, output: -200 },
  );
  stop();
  await advance(9600);
  await server.sync();
  t.equal(readings.length, 4, 'until it is stopped');
  await matches(
    t,
    'probe',
    dsp.gainProbe(drive()),
    each((x) => Math.tanh(3 * x)),
  );
});

t.test('convolution is the convolution sum, after its latency', async (t) => {
  const server = await bootFor(t);
  const room = dsp.noiseReverb({ t60: 0.03, sampleRate: 48000, channels: 2, seed: 3 });
  const sources = [
    [room, 256],
    [await server.buffer({ data: room.channels }), 2048],
    [room.channels, 8192],
  ];
  for (const [source, fftSize] of sources) {
    const response = await dsp.loadImpulseResponse(server, source, { fftSize });
    const output = await runStage(t, dsp.convolution(response), [left], { server });
    const delay = Math.round(response.latency * 48000);
    const expected = left.map((_, i) =>
      room.channels[1].reduce((sum, h, k) => sum + h * (left[i - delay - k] ?? 0), 0),
    );
    near(t, maxDifference(output[1], expected), 0, 1e-5, `fftSize ${fftSize}`);
    await response.free();
  }
  await t.rejects(dsp.loadImpulseResponse(server, { ...room, sampleRate: 44100 }), { message: /44100.*48000/ });
  await t.rejects(dsp.loadImpulseResponse(server, room, { fftSize: 128 }), { message: /from 256/ });
  await t.rejects(dsp.loadImpulseResponse(server, room, { fftSize: 1000 }), { message: /power of two/ });
  await t.rejects(dsp.loadImpulseResponse(server, [1, NaN]), { message: /frame 1/ });
});

t.test("a reverb's measured T60 is within 5%", async (t) => {
  const measure = async (stage, t60, { sampleRate = 48000, through = [], ...options } = {}) => {
    const click = dsp.impulse({ duration: 1.2 * t60 + 0.1, sampleRate });
    const channels = await runStage(t, stage, [click], { sampleRate, ...options });
    const times = channels.map((samples) => dsp.measureT60(dsp.applyFilter(through, samples), { sampleRate }));
    return { channels, error: Math.max(...times.map((time) => Math.abs(time / t60 - 1))) };
  };
  for (const t60 of [0.5, 1.5, 5]) {
    const server = await bootFor(t);
    const room = await dsp.loadImpulseResponse(server, dsp.noiseReverb({ t60, sampleRate: 48000, seed: 4 }));
    near(t, (await measure(dsp.convolution(room), t60, { server })).error, 0, 0.05, `convolution, ${t60} s`);
    const { error, channels } = await measure(dsp.fdnReverb(), t60, { controls: { t60 } });
    near(t, error, 0, 0.05, `network, ${t60} s`);
    const dot = (a, b) => channels[a].reduce((sum, x, i) => sum + x * channels[b][i], 0);
    near(t, 10 * Math.log10(dot(0, 0)), 0, 2, 'its energy in dB');
    near(t, dot(0, 1), 0, 0.2, 'the correlation of its channels');
  }
  const other = await measure(dsp.fdnReverb({ t60: 2 }), 2, { sampleRate: 44100, blockSize: 1024 });
  near(t, other.error, 0, 0.05, 'at 44.1 kHz, with blocks longer than a line');
  const damped = dsp.fdnReverb({ t60: 2, damping: 0.5 });
  const band = (design, frequency) => Array(4).fill(design({ frequency, sampleRate: 48000 }));
  near(t, (await measure(damped, 2, { through: band(dsp.lowpass, 1000) })).error, 0, 0.05, 'damped, low band');
  near(t, (await measure(damped, 1, { through: band(dsp.highpass, 22000) })).error, 0, 0.05, 'damped, high band');
});

t.test('the network matches its formula, and two of them do not disturb each other', async (t) => {
  const [lengths, t60, matrix] = [
    [101, 250],
    0.4,
    dsp.orthogonalMatrix([
      [0, 0.7],
      [0, 0],
    ]),
  ];
  const gains = lengths.map((frames) => gain((-60 * frames) / 48000 / t60));
  const feed = Math.sqrt((2 - gains[0] ** 2 - gains[1] ** 2) / 2);
  const network = (input) => {
    const lines = [[], []];
    return input.map((x, n) => {
      const heard = lines.map((line, i) => line[n - lengths[i]] ?? 0);
      lines.forEach((line, i) =>
        line.push(feed * x + matrix[i][0] * gains[0] * heard[0] + matrix[i][1] * gains[1] * heard[1]),
      );
      return (heard[0] - heard[1]) / Math.SQRT2;
    });
  };
  const reverb = dsp.fdnReverb({ t60, matrix, delays: lengths.map((frames) => frames / 48000), outputs: 1 });
  const [output] = await runStage(t, chain({ first: reverb, second: reverb }), [left]);
  near(t, maxDifference(output, network(network(left))), 0, 1e-4, 'difference');
});

t.test('a whole rack gives the same samples on stock scsynth', async (t) => {
  const design = dsp.highpass({ frequency: 200, sampleRate: 48000 });
  const rack = chain({ eq: dsp.filter(design), room: dryWet(dsp.fdnReverb({ damping: 0.4 })), wide: sideGainImager() });
  const def = synthDef('rack', rack.controls, () => Out.ar(0, rack(Impulse.ar(20))));
  const server = await bootFor(t, { defs: [def] });
  server.synth(def, { 'room.wet': 0.8 });
  const { channels } = await server.advance(0.2);
  const score = [[0, ['/s_new', 'rack', 1000, 0, 0, 'room.wet', 0.8]]];
  const stock = await renderWithScsynth(score, { duration: 0.3, defs: [def], outputs: 2 });
  t.ok(rms(channels[1]) > 0.001);
  t.equal(maxDifference(stock.channels[1].subarray(0, 9600), channels[1]), 0);
});

t.test('mistakes are refused', async (t) => {
  const using = (stage, channels) => () => synthDef('x', () => Out.ar(0, stage(DC.ar(Array(channels).fill(1)))));
  const design = dsp.lowpass({ frequency: 100, sampleRate: 48000 });
  refuses(t, [
    [using(sideGainImager(), 1), /sideGainImager takes 2 channels, and got 1/],
    [using(dsp.monoToStereo(), 2), /takes 1 channel, and got 2/],
    [using(stereoGain(), 3), /1 or 2 channels/],
    [
      using(
        dryWet((input) => input.out([0, 1])),
        3,
      ),
      /3 and 2 channels/,
    ],
    [using(chain({ a: () => {} }), 1), /result of a stage/],
    [
      using((input) => dsp.filter(design)(dsp.filter(design)(input)), 1),
      /Two processors have the control 'coefficients'/,
    ],
    [() => synthDef('x', { coefficients: 1 }, () => dsp.filter(design)(DC.ar(1))), /5 values/],
    [() => stereoGain()(1), /synthDef/, 'INVALID_STATE'],
    [() => dryWet(dryWet(square)), /adds the control 'wet'/],
    [() => dryWet(square, { wet: 2 }), /wet/],
    [() => chain([square]), /named stages/],
    [() => chain({ b: square, 1: square }), /not a number/],
    [() => chain({ eq: design }), /the stage 'eq'/],
    [() => parallelMix({}), /at least one/],
    [() => parallelMix({ square }, { weights: { sqare: 1 } }), /Did you mean 'square'/],
    [() => dsp.filter({ b: [1, 0, 0], a: [1, 0, 1.01] }), /unstable/],
    [
      () =>
        dsp.fdnReverb({
          delays: [0.01, 0.02],
          matrix: [
            [0.5, 2],
            [0, 0.5],
          ],
        }),
      /unstable/,
    ],
    [() => dsp.fdnReverb({ matrix: [[1]] }), /8 rows/],
    [() => dsp.convolution(Promise.resolve()), /await loadImpulseResponse/],
  ]);
});

t.test('the example takes a microphone through its rack', async (t) => {
  const alsa = privateAlsa();
  t.teardown(() => alsa.remove());
  const voice = dsp.sine({ frequency: 3000, frames: 4800, sampleRate: 48000, amplitude: 0.1 });
  const card = alsa.defineCard('default', { source: [voice, voice] });
  const example = fileURLToPath(new URL('../../examples/microphone-effects.js', import.meta.url));
  const env = { ...process.env, NODE_SCSYNTH_DRIVER: 'alsa' };
  const output = execFileSync(process.execPath, [example, '3'], { env, encoding: 'utf8', timeout: 120000 });
  t.match(output, /#{10}.* peak -[12]\d\.\d dB, EQ adds 0\.\d dB[^]*EQ adds 6\.\d dB/);
  const [left, right] = card.takePlayed();
  t.ok(rms(left) > 0.01 && maxDifference(left, right) > 0.001, 'in stereo, to the output');
});
