import * as plugins from 'node-scsynth/sc3-plugins';
import { DC, K2A, Out, Saw, synthDef, Timer } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples, maxDifference, peak } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';
import { compileInSclang, runSclang } from '../support/sclang.js';

const { VBAP, VBAPSpeakerArray } = plugins;
const pluginPaths = ['/usr/lib/SuperCollider/plugins'];

t.test('plugins sound on the embedded engine as they do for sclang on stock scsynth', async (t) => {
  const sounds = {
    'DFM1.ar(Saw.ar(110), 900, 0.5, 1, 0, 0)': () => plugins.DFM1.ar(Saw.ar(110), 900, 0.5, 1, 0, 0),
    'CircleRamp.ar(Saw.ar(30) * 180, 0.001) / 180': () => plugins.CircleRamp.ar(Saw.ar(30).mul(180), 0.001).div(180),
    'ArrayMax.ar(Saw.ar([100, 170, 230]))[0]': () => plugins.ArrayMax.ar(Saw.ar([100, 170, 230])).out(0),
    'JPverb.ar(Saw.ar(200), size: 0.5).sum': () => plugins.JPverb.ar({ in: Saw.ar(200), size: 0.5 }).sum(),
    'PulseDPW.ar(200, 0.3)': () => plugins.PulseDPW.ar(200, 0.3),
  };
  const ours = Object.values(sounds).map((sound, i) => synthDef(`s${i}`, () => Out.ar(i, sound())));
  const theirs = await compileInSclang(
    Object.keys(sounds).map((sound, i) => `SynthDef(\\s${i}, { Out.ar(${i}, ${sound}) })`),
  );
  const options = { outputs: ours.length };
  const expected = await renderWithScsynth([[0, ...ours.map(({ name }) => ['/s_new', name, -1, 0, 0])]], {
    defs: theirs,
    duration: 0.2,
    ...options,
  });
  const server = await bootFor(t, { defs: ours, pluginPaths, ...options });
  for (const def of ours) server.synth(def);
  const { channels } = await server.advance(0.2);
  for (const [i, sound] of Object.keys(sounds).entries()) {
    // DFM1 starts with some noise of its own, seeded by the clock.
    const tolerance = sound.startsWith('DFM1') ? 0.005 : 0;
    t.same(
      [peak(channels[i]) > 0.01, maxDifference(channels[i], expected.channels[i]) <= tolerance],
      [true, true],
      sound,
    );
  }
});

t.test('plugins that use buffers', async (t) => {
  const server = await bootFor(t, { pluginPaths, outputs: 4 });
  const times = await server.buffer({ data: [new Float32Array([0.02, 0.1, 0.04])] });
  const log = await server.buffer({ frames: 2 });
  const def = synthDef('buffers', () => {
    const trigger = plugins.ListTrig.kr({ bufnum: times, numframes: 2 });
    plugins.Logger.kr(Timer.kr(trigger), trigger, log);
    Out.ar(0, [...K2A.ar(plugins.BufMax.kr(times)), ...plugins.ArrayMax.ar([1, 5, 2])]);
  });
  await server.load(def);
  server.synth(def);
  await server.advance(0.2);
  t.same(await lastSamples(server), [Math.fround(0.1), 1, 5, 1]);
  t.ok(maxDifference((await log.getData())[0], [0.02, 0.08]) < 0.003);
});

t.test('VBAP', async (t) => {
  const ring = [-30, 30, 0, -110, 110, 175];
  const dome = [
    [-31, 1],
    [28, -2],
    [93, 3],
    [152, 0],
    [-148, 2],
    [-88, -1],
    [-47, 41],
    [52, 44],
    [178, 38],
    [10, 85],
  ];
  const { output } = await runSclang(
    [
      [2, ring],
      [3, dome],
    ]
      .map(
        (args) =>
          `VBAPSpeakerArray(${JSON.stringify(args).slice(1, -1)}).getSetsAndMatrices.as(Array).join(",").postln;`,
      )
      .join('\n'),
  );
  const [ringData, domeData] = output
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
  t.ok(maxDifference(new VBAPSpeakerArray(2, ring).getSetsAndMatrices(), ringData) < 1e-4, 'a ring as in sclang');
  t.ok(maxDifference(new VBAPSpeakerArray(3, dome).getSetsAndMatrices(), domeData) < 1e-4, 'a dome as in sclang');

  const server = await bootFor(t, { pluginPaths, outputs: 8 });
  const cube = [35, -35].flatMap((elevation) => [45, 135, -135, -45].map((azimuth) => [azimuth, elevation]));
  const speakers = await server.buffer({ data: [new VBAPSpeakerArray(3, cube).getSetsAndMatrices()] });
  const def = synthDef('vbap', { azimuth: 0, elevation: 0 }, ({ azimuth, elevation }) =>
    Out.ar(0, VBAP.ar(8, DC.ar(1), speakers, azimuth, elevation)),
  );
  await server.load(def);
  const synth = server.synth(def);
  const gainsAt = async (azimuth, elevation) => (synth.set({ azimuth, elevation }), lastSamples(server, 3));
  for (const [i, direction] of cube.entries()) {
    t.ok(
      maxDifference(
        await gainsAt(...direction),
        cube.map((_, j) => Number(i === j)),
      ) < 0.01,
      `only speaker ${i}`,
    );
  }
  const powers = [];
  for (let azimuth = -170; azimuth < 180; azimuth += 37)
    powers.push(Math.hypot(...(await gainsAt(azimuth, azimuth / 3))));
  t.ok(
    maxDifference(
      powers,
      powers.map(() => 1),
    ) < 0.01,
    'no holes between the speakers',
  );

  t.throws(() => new VBAPSpeakerArray(2, [-90, 90]), /no two are within 170 degrees/);
  t.throws(
    () =>
      new VBAPSpeakerArray(3, [
        [0, 0],
        [120, 0],
        [-120, 0],
      ]),
    /lie in one plane/,
  );
  t.throws(() => new VBAPSpeakerArray(3, [0, 1, 2]), /\[azimuth, elevation\] for speaker 0/);
  t.throws(() => new VBAPSpeakerArray(2, Array(56).fill(0)), /2 to 55 speakers/);
});
