import * as dsp from 'node-scsynth/dsp';
import { Impulse, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, maxDifference, peak, rms } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';
import { near, startStage, transformAt } from './support.js';

/** The slope is followed down to here, below the top of the response. */
const DEPTH = 60;
const MODES = ['lowpass', 'highpass', 'bandpass', 'notch', 'allpass', 'lowShelf', 'highShelf', 'peak'];

function designsAt(sampleRate, frequencies) {
  const at = (frequency, more) => ({ frequency, sampleRate, ...more });
  const designs = {
    edges: dsp.bandpass({ low: 300, high: 3400, sampleRate }),
    mix: dsp.svf(at(2000, { damping: 0.2, mix: { lowpass: 1, bandpass: 0.3, highpass: 0.5 } })),
    cascade: [dsp.highpass(at(80)), dsp.peak(at(2500, { gain: -6, q: 4 })), dsp.lowpass(at(9000, { q: 2 }))],
  };
  for (const mode of MODES) {
    for (const frequency of frequencies) designs[`${mode} ${frequency}`] = dsp.svf(at(frequency, { mode, gain: 9 }));
  }
  return designs;
}

/** Both ways of running a design. `Impulse` is already 1 while the synth is made, which a bare `SOS` counts twice. */
function impulseResponses(design) {
  return synthDef('responses', () => Out.ar(0, [dsp.sos(Impulse.ar(0), design), dsp.filter(design)(Impulse.ar(0))]));
}

function worstError(design, samples, sampleRate) {
  const { frequencies, db } = dsp.frequencyResponse(design, { sampleRate, spacing: 'log', from: 10.5, points: 40 });
  const floor = Math.max(...db) - DEPTH;
  const errorAt = (hertz, i) => (db[i] < floor ? 0 : Math.abs(transformAt(samples, hertz, sampleRate).db - db[i]));
  return Math.max(...frequencies.map(errorAt));
}

for (const [sampleRate, frequencies] of [
  [48000, [40, 1000, 20000]],
  [44100, [100, 7000]],
  [96000, [100, 40000]],
]) {
  t.test(`an impulse through each filter matches the prediction at ${sampleRate}`, async (t) => {
    const server = await bootFor(t, { sampleRate });
    for (const [name, design] of Object.entries(designsAt(sampleRate, frequencies))) {
      const [def] = await server.load(impulseResponses(design));
      const synth = server.synth(def);
      const { channels } = await server.advance(12800 / sampleRate);
      synth.free();
      near(t, Math.max(...channels.map((samples) => worstError(design, samples, sampleRate))), 0, 0.05, name);
    }
  });
}

const sampleRate = 48000;

t.test('stock scsynth gives the samples of applyFilter', async (t) => {
  const { cascade } = designsAt(sampleRate, []);
  const score = [[0, ['/s_new', 'responses', 1000, 0, 0]]];
  const { channels } = await renderWithScsynth(score, { duration: 0.1, defs: [impulseResponses(cascade)], outputs: 2 });
  const expected = dsp.applyFilter(cascade, dsp.impulse({ frames: 4000 }));
  for (const samples of channels) near(t, maxDifference(samples.subarray(0, 4000), expected), 0, 1e-5, 'difference');
});

t.test('a filter is retuned while it plays, with no burst', async (t) => {
  const tones = [30, 3000].map((frequency) => dsp.sine({ frequency, frames: 96000, sampleRate }));
  for (const mode of ['lowpass', 'highpass', 'bandpass']) {
    const tuned = (frequency) => dsp[mode]({ frequency, sampleRate });
    const { synth, advance } = await startStage(t, dsp.filter(tuned(40)), tones);
    await advance(6400);
    // A single SOS peaks at hundreds on the first of these jumps.
    for (const [frequency, most] of [
      [10000, 4],
      [5000, 1.1],
      [2500, 1.1],
      [40, 4],
    ]) {
      synth.set({ coefficients: dsp.sosCoefficients(tuned(frequency)) });
      const during = await advance(12800);
      t.ok(Math.max(...during.map(peak)) < most, `${mode} to ${frequency} peaks at ${Math.max(...during.map(peak))}`);
      const levels = (await advance(6400)).map((samples) => rms(samples) * Math.SQRT2);
      const { magnitude } = dsp.frequencyResponse(tuned(frequency), { sampleRate, frequencies: [30, 3000] });
      near(t, maxDifference(levels, magnitude), 0, 0.003, 'and settles on the new response');
    }
  }
});

t.test('a filter with spare sections takes a longer cascade, and a shorter one again', async (t) => {
  const cut = dsp.peak({ frequency: 750, gain: -10, sampleRate });
  const stage = dsp.filter(cut, { sections: 3, lag: 0 });
  const { synth, advance } = await startStage(t, stage, [dsp.sine({ frequency: 750, frames: 48000, sampleRate })]);
  for (const count of [3, 1, 0]) {
    synth.set({ coefficients: dsp.sosCoefficients(Array(count).fill(cut), { sections: 3 }) });
    await advance(3200);
    near(t, dsp.ampDb(rms((await advance(3200))[0]) * Math.SQRT2), -10 * count, 0.01, `${count} sections`);
  }
});
