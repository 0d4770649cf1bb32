// Clocks, voices and proxies inside bundles that run later, out of order, or never.
import assert from 'node:assert';
import * as fc from 'fast-check';
import { NodeProxy, PatternProxy, Pbind, Pbus, TempoClock, Voices } from 'node-scsynth/patterns';
import { DC } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, peak, soundingFrames, takeFailures } from '../support/engine.js';
import { until } from '../support/waiting.js';
import { click, drone, holdings, level, NOTHING, samplesAt } from './instruments.js';

async function setUp(t) {
  const server = await bootFor(t, { defs: [click, level, drone], sampleRate: 8000, blockSize: 8 });
  /** The middle of each of the next tenths of a second. */
  const hear = async (tenths, channel = 0) => {
    const times = Array.from({ length: tenths }, (_, n) => n / 10 + 0.07);
    return samplesAt(await server.advance(tenths / 10), times, channel);
  };
  const at = (tenths, send) => server.at(server.now + tenths / 10, send);
  return { server, clock: new TempoClock(server), hear, at };
}

t.test('a cancelled bundle leaves voices as they were', async (t) => {
  const { server, hear, at } = await setUp(t);
  const calls = [
    (voices) => voices.noteOff(69),
    (voices) => voices.noteOn(69),
    (voices) => voices.noteOn(1),
    (voices) => voices.allNotesOff(),
    (voices) => voices.fadeOut(),
    (voices) => voices.sustain(true),
    (voices) => voices.bend(1),
    (voices) => voices.volume(0),
    (voices) => voices.set({ amp: 9 }),
  ];
  for (const call of calls) {
    const voices = new Voices(server, level, { maxVoices: 1 });
    voices.noteOn(69, 127);
    let result;
    at(1, () => (result = call(voices))).cancel();
    await result;
    const heard = [await hear(2), voices.notes];
    voices.noteOff(69);
    at(1, () => voices.noteOn(57, 127));
    at(3, () => voices.noteOff(57));
    heard.push(await hear(2, 1), await hear(2));
    t.same(heard, [[1, 1], [69], [0, 220], [1, 0]], String(call));
  }
});

t.test('voices act at the time of each call, whatever the order of the calls', async (t) => {
  const { server, hear, at } = await setUp(t);
  const voices = new Voices(server, level, { bendRange: 12 });
  voices.noteOn(69, 127);
  at(3, () => voices.noteOff(69));
  t.same(voices.notes, [69]);
  at(1, () => voices.allNotesOff());
  t.same(await hear(4), [1, 0, 0, 0], 'an earlier end');

  at(1, () => voices.bend(1));
  at(2, () => voices.bend(-1)).cancel();
  at(3, () => voices.noteOff(69));
  voices.noteOn(69, 127);
  t.same(await hear(4, 1), [440, 880, 880, 0], 'a note that starts before calls that wait');

  voices.sustain(true);
  at(2, () => voices.sustain(false));
  voices.noteOn(69, 127);
  voices.noteOff(69);
  t.same(await hear(3), [1, 1, 0], 'a pedal that is yet to be lifted');

  for (const start of [2, 0]) {
    at(start, () => voices.noteOn(69, 127));
    at(start + 1, () => voices.noteOff(69));
  }
  t.same(await hear(4), [1, 0, 1, 0], 'the later note first');

  voices.noteOn(69, 127);
  const pedal = at(1, () => voices.sustain(true));
  at(2, () => voices.noteOff(69));
  pedal.cancel();
  t.same(await hear(3), [1, 1, 0], 'a note-off that counted on the pedal');
});

t.test('whatever is scheduled and cancelled, voices sound as if only the rest was played, in order', async (t) => {
  const { server, hear, at } = await setUp(t);
  const call = fc.record({
    action: fc.constantFrom('on', 'on', 'off', 'all', 'volume'),
    value: fc.nat(2),
    tenth: fc.nat(5),
    isCancelled: fc.boolean(),
  });
  const plans = fc.uniqueArray(call, { selector: ({ tenth }) => tenth, maxLength: 6, size: 'max' });
  const play = async (plan) => {
    const voices = new Voices(server, level);
    const actions = {
      on: (value) => voices.noteOn(45 + 12 * value, 127),
      off: (value) => voices.noteOff(45 + 12 * value),
      all: () => voices.allNotesOff(),
      volume: (value) => voices.volume(value + 1),
    };
    const bundles = plan.map(({ action, value, tenth }) => at(tenth, () => actions[action](value)));
    at(6, () => voices.allNotesOff());
    plan.forEach(({ isCancelled }, i) => isCancelled && bundles[i].cancel());
    return hear(7);
  };
  const property = fc.property(plans, async (plan) => {
    // A note-off that comes too early is meant for the note that waits, as below.
    const waitsFor = (off) => (on) => on.action === 'on' && on.value === off.value && on.tenth > off.tenth;
    fc.pre(!plan.some((off, i) => off.action === 'off' && plan.slice(0, i).some(waitsFor(off))));
    const kept = plan.filter(({ isCancelled }) => !isCancelled).sort((a, b) => a.tenth - b.tenth);
    const [heard, wanted] = [await play(plan), await play(kept)];
    return String(heard) === String(wanted) && heard.at(-1) === 0;
  });
  await t.resolves(fc.assert(property, { seed: 3, numRuns: 150 }));
  t.same(
    await play([
      { action: 'on', value: 0, tenth: 2 },
      { action: 'off', value: 0, tenth: 1 },
    ]),
    Array(7).fill(0),
  );
});

t.test('two players on one key do not end the notes of the other', async (t) => {
  const { server, clock, hear } = await setUp(t);
  const instrument = new Voices(server, level);
  for (const timingOffset of [0, 0.1]) clock.play({ instrument, amp: 1, sustain: 0.2, timingOffset });
  t.same(await hear(4), [1, 1, 1, 0]);
});

t.test('a step that throws starts nothing, and leaves no note', async (t) => {
  const { server, clock, hear } = await setUp(t);
  const calls = [];
  const plain = { noteOn: () => calls.push('on'), noteOff: () => calls.push('off') };
  const instrument = new Voices(server, level);
  clock.play(function* () {
    yield { instrument, amp: 1, dur: 0.1, sustain: 9 };
    yield { instrument, dur: 0 };
    yield { instrument: plain, dur: 0 };
    clock.play(Pbind({ instrument: level }));
    throw new Error('a bug');
  });
  t.same([await hear(3), calls, await takeFailures(server)], [[1, 0, 0], [], ['COMMAND_FAILED']]);
});

t.test('a cancelled bundle leaves a clock as it was', async (t) => {
  const { server, at } = await setUp(t);
  const tick = () => server.synth(click);
  for (const call of [
    (clock) => (clock.tempo = 3),
    (clock) => (clock.swing = 0.5),
    (clock) => clock.clear(),
    (clock) => clock.after(0.01, tick),
    (clock) => clock.play({ instrument: click }),
    (_, player) => player.stop(),
  ]) {
    const clock = new TempoClock(server, { tempo: 10 });
    const player = clock.play(Pbind({ instrument: click, dur: 1.5 }));
    clock.at(2, tick);
    at(0.5, () => call(clock, player)).cancel();
    clock.at(4, () => server.synth(click));
    at(3.5, () => clock.clear());
    t.same(soundingFrames((await server.advance(0.5)).channels[0]), [0, 1200, 1600, 2400], String(call));
  }
});

t.test('a task that sets its successor and throws goes on repeating', async (t) => {
  const { server, clock } = await setUp(t);
  clock.at(0, function repeat() {
    clock.after(0.1, repeat);
    throw new Error('a bug');
  });
  await server.advance(0.25);
  t.equal((await takeFailures(server)).length, 3);
});

t.test('a pattern proxy changes with the bundle that sets it', async (t) => {
  const { clock, hear, at } = await setUp(t);
  const steady = (amp) => Pbind({ instrument: level, amp, dur: 0.1 });
  const proxy = new PatternProxy(steady(1), { quant: 0.1 });
  clock.play(proxy);
  at(3, () => (proxy.source = steady(3)));
  at(0.5, () => (proxy.source = steady(9))).cancel();
  at(1.5, () => (proxy.source = steady(2)));
  t.same(await hear(4), [1, 1, 2, 3]);
});

t.test('a proxy changes in the order of time, and not for a cancelled bundle', async (t) => {
  const { server, clock, hear, at } = await setUp(t);
  const proxy = new NodeProxy(server, { fadeTime: 0.01 });
  const { synthDefs } = await server.status();
  proxy.play();
  await proxy.setSource(drone);
  for (const call of [
    () => proxy.setSource(5),
    () => proxy.setSource(null),
    () => proxy.setSource(Pbind({ instrument: level }), { clock, quant: 0 }),
    () => proxy.set({ amp: 5 }),
    () => proxy.play({ amp: 5 }),
    () => proxy.stop(),
    () => proxy.free(),
  ]) {
    at(1, call).cancel();
    proxy.set({ amp: undefined });
    at(2, () => proxy.setSource(drone));
    t.same(await hear(3), [1, 1, 1], String(call));
  }
  at(6, () => proxy.free());
  at(4, () => proxy.setSource(4));
  const cancelled = at(3, () => proxy.setSource(9));
  at(2, () => proxy.set({ amp: 3 }));
  at(5, () => proxy.play({ amp: 2 }));
  at(1, () => proxy.setSource(drone, { controls: { amp: 2 } }));
  await proxy.setSource(7);
  cancelled.cancel();
  t.same(await hear(7), [7, 2, 3, 3, 4, 8, 0]);
  t.same([await holdings(server), (await server.status()).synthDefs], [NOTHING, synthDefs]);
});

t.test('whatever a proxy goes through, free gives everything back', async (t) => {
  const { server, clock, at } = await setUp(t);
  await Promise.all([new NodeProxy(server).free(), server.advance(0.01)]);
  const { synthDefs } = await server.status();
  const actions = {
    number: (proxy) => proxy.setSource(1),
    quantised: (proxy) => proxy.setSource(() => DC.ar(1), { clock, quant: 0.2 }),
    pattern: (proxy) => proxy.setSource(Pbus(Pbind({ instrument: level, dur: 0.1 }), 0.01), { clock, quant: 0.1 }),
    nothing: (proxy) => proxy.setSource(null),
    play: (proxy) => proxy.play(),
    stop: (proxy) => proxy.stop(),
    clear: () => clock.clear(),
  };
  const ways = fc.constantFrom('now', 'later', 'later', 'cancel', 'advance', 'reset');
  const steps = fc.array(fc.tuple(ways, fc.constantFrom(...Object.keys(actions)), fc.nat(3)), {
    maxLength: 12,
    size: 'max',
  });
  const property = fc.property(steps, async (plan) => {
    const proxy = new NodeProxy(server);
    const bundles = [];
    for (const [way, action, tenths] of plan) {
      if (way === 'now') void actions[action](proxy);
      else if (way === 'later') bundles.push(at(tenths, () => actions[action](proxy)));
      else if (way === 'cancel') bundles.at(tenths - 2)?.cancel();
      else await (way === 'reset' ? server.reset() : server.advance(tenths / 20));
    }
    const freed = proxy.free();
    await server.advance(0.6);
    await freed;
    const left = [await holdings(server), (await server.status()).synthDefs, await takeFailures(server)];
    assert.deepEqual(left, [NOTHING, synthDefs, []]);
  });
  await t.resolves(fc.assert(property, { seed: 4, numRuns: 150, endOnFailure: true }));
});

t.test('voices from before a reboot start no note that they could not end', async (t) => {
  const { server } = await setUp(t);
  const voices = new Voices(server, level);
  await server.reboot();
  await server.load(level);
  t.throws(() => voices.noteOn(60), { code: 'SERVER_QUIT' });
  t.same(await holdings(server), NOTHING);
});

t.test("a reset ends players without the application's listeners", async (t) => {
  const { server, clock } = await setUp(t);
  const player = clock.play(Pbind({ instrument: level }));
  await server.advance(0.1);
  server.removeAllListeners('reset');
  await server.reset();
  t.same([peak((await server.advance(1.5)).channels[0]), player.isPlaying], [0, false]);
});

t.test('live, proxies and voices sound at once, and a quit rejects nothing unawaited', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const voices = new Voices(server, 'default');
  await voices.noteOn(60).started;
  const proxy = new NodeProxy(server, { rate: 'control' });
  const bus = server.controlBus();
  proxy.play({ out: bus });
  await proxy.setSource(7);
  await until(async () => (await bus.get()) === 7);
  void proxy.setSource(8);
  void new NodeProxy(server).free(9);
  const quitting = server.quit();
  await t.resolves(Promise.all([voices.fadeOut(), proxy.free(), quitting]));
});
