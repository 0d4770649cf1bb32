import * as fc from 'fast-check';
import { Pbind, Pseq, TempoClock, Voices } from 'node-scsynth/patterns';
import t from 'tap';
import { bootFor, takeFailures } from '../support/engine.js';
import { click, drone, holdings, level, NOTHING, ringing, samplesAt } from './instruments.js';

async function setUp(t, options, instrument = level) {
  const server = await bootFor(t);
  /** The sums of `amp` and of `freq` over all that sounds. */
  const hear = async () => {
    const audio = await server.advance(0.04);
    return [0, 1].map((channel) => samplesAt(audio, [0.039], channel)[0]);
  };
  return { server, voices: new Voices(server, instrument, options), hear };
}

t.test('notes start and end, with pitch and velocity', async (t) => {
  const { server, voices, hear } = await setUp(t);
  voices.noteOn(69, 127);
  voices.noteOn(57, 63.5);
  t.same(await hear(), [1.25, 660]);
  voices.noteOn(69, 63.5);
  t.same(
    [await hear(), voices.notes],
    [
      [0.5, 660],
      [57, 69],
    ],
    'a repeated note replaces its twin',
  );
  voices.noteOff(69, { channel: 1 });
  voices.noteOn(57, 0);
  t.same(await hear(), [0.25, 440]);
  voices.noteOff(69);
  voices.noteOff(69);
  t.same([await hear(), await holdings(server)], [[0, 0], NOTHING]);
});

t.test('the pedal holds released keys only', async (t) => {
  const { voices, hear } = await setUp(t);
  voices.noteOn(45, 127);
  voices.sustain(true);
  voices.noteOff(45);
  voices.noteOn(57, 127);
  voices.noteOff(57);
  voices.noteOn(57, 127);
  t.same(await hear(), [2, 330]);
  voices.sustain(false);
  t.same(await hear(), [1, 220]);
});

t.test('bend, volume and controls reach sounding and later notes', async (t) => {
  const { voices, hear } = await setUp(t, { bendRange: 12, controls: { amp: 0.5 } });
  voices.noteOn(69, 127);
  voices.noteOn(45, 127, { channel: 1 });
  voices.bend(1, { channel: 0 });
  voices.noteOn(57, 127);
  t.same(await hear(), [1.5, 880 + 110 + 440]);
  voices.bend(-0.5, { range: 24 });
  voices.volume(0, { channel: 1 });
  voices.set({ amp: 2 });
  t.same(await hear(), [4, 220 + 55 + 110]);
});

t.test('mapNote gives another tuning, which still bends', async (t) => {
  const { voices, hear } = await setUp(t, { bendRange: 12, mapNote: (note, amp) => ({ freq: note * 10, amp }) });
  voices.noteOn(10, 3);
  voices.bend(1);
  t.same(await hear(), [3, 200]);
});

t.test('at the limit, the policy picks who gives way', async (t) => {
  for (const [steal, left] of Object.entries({
    oldest: [50, 70, 55, 65],
    quietest: [60, 50, 70, 65],
    lowest: [60, 70, 55, 65],
    highest: [60, 50, 55, 65],
    none: [60, 50, 70, 55],
  })) {
    const { server, voices, hear } = await setUp(t, { maxVoices: 4, steal });
    for (const note of [60, 50, 70, 55, 65]) voices.noteOn(note, note === 55 ? 10 : 100);
    await hear();
    t.same([voices.notes, (await server.status()).synths], [left, 4], steal);
  }
  const { server, voices, hear } = await setUp(t, { maxVoices: 3 }, ringing);
  for (const note of [1, 2, 3]) voices.noteOn(note, 127);
  voices.noteOff(3);
  voices.sustain(true);
  voices.noteOff(2);
  await hear();
  voices.noteOn(4, 127);
  t.same(voices.notes, [1, 2, 4], 'a release goes first');
  voices.noteOn(5, 127);
  t.same([voices.notes, await hear(), (await server.status()).synths], [[1, 4, 5], [3, 0], 3], 'then a pedalled note');
});

t.test('fadeOut hurries a long release', async (t) => {
  const { server, voices } = await setUp(t, {}, ringing);
  voices.noteOn(60, 127);
  await server.advance(0.1);
  const faded = voices.fadeOut(0.2);
  const [start, middle, end] = samplesAt(await server.advance(0.25), [0, 0.1, 0.21]);
  await faded;
  t.ok(start === 1 && middle > 0.01 && middle < 0.6 && end === 0);
});

t.test('a function chooses what plays each note', async (t) => {
  const kit = {
    1: { instrument: level, controls: { amp: 1 }, choke: 'hat', oneShot: true },
    2: { instrument: level, controls: { amp: 2 }, choke: 'hat' },
    3: { instrument: drone, controls: { amp: 4 } },
  };
  const { voices, hear } = await setUp(t, {}, (note) => kit[note]);
  voices.pan(1);
  for (const note of [1, 3, 4]) voices.noteOn(note);
  t.equal((await hear())[0], 5);
  voices.allNotesOff();
  t.equal((await hear())[0], 1, 'a one-shot plays on');
  voices.noteOn(2);
  t.equal((await hear())[0], 2, 'until it is choked');
});

t.test('a pattern can play voices', async (t) => {
  const { server, voices } = await setUp(t, { maxVoices: 2 });
  new TempoClock(server).play(
    Pbind({ instrument: voices, midinote: Pseq([45, 57, 69, 69]), amp: 1, dur: 0.1, legato: 2.5 }),
  );
  const audio = await server.advance(0.6);
  t.same(samplesAt(audio, [0.05, 0.15, 0.24, 0.5, 0.58], 1), [110, 330, 660, 440, 0]);
});

t.test('whatever is played, no note sticks and the limit holds', async (t) => {
  const server = await bootFor(t, { sampleRate: 8000 });
  const step = fc.tuple(fc.constantFrom('on', 'on', 'on', 'off', 'pedal', 'bend', 'wait'), fc.nat(5), fc.nat(1));
  const steps = fc.array(step, { maxLength: 60, size: 'max' });
  const property = fc.property(fc.constantFrom(level, drone, click), steps, async (instrument, plan) => {
    const voices = new Voices(server, instrument, { maxVoices: 3 });
    for (const [action, value, channel] of plan) {
      if (action === 'on') voices.noteOn(value, 100, { channel });
      else if (action === 'off') voices.noteOff(value, { channel });
      else if (action === 'pedal') voices.sustain(value > 2, { channel });
      else if (action === 'bend') voices.bend(value / 5, { channel });
      else await server.advance(value * 0.004);
    }
    await server.advance(0.06);
    const most = (await server.status()).synths;
    for (const [, value, channel] of plan) voices.noteOff(value, { channel });
    voices.sustain(false);
    await server.advance(0.06);
    return most <= 3 && (await server.status()).synths === 0 && (await takeFailures(server)).length === 0;
  });
  await t.resolves(fc.assert(property, { seed: 6, numRuns: 100 }));
});

t.test('mistakes are named at the call', async (t) => {
  const { server, voices } = await setUp(t);
  t.throws(() => new Voices(server, level, { maxVoices: 0 }), /maxVoices/);
  t.throws(() => new Voices(server, level, { controls: { frq: 1 } }), { code: 'UNKNOWN_CONTROL' });
  t.throws(() => voices.noteOn('C4'), /note/);
  t.throws(() => voices.noteOn(60, 100, { channel: 16 }), /0 to 15/);
  t.throws(() => voices.bend(8191), /-1 to 1/);
  t.throws(() => voices.sustain(127), /true or false/);
  t.throws(() => voices.set({ out: 'left' }), /control 'out'/);
  t.equal(voices.noteOn(60).name, 'level', 'and leave it playable');
});
