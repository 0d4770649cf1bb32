import { NodeProxy, Pbind, Pbus, Pmono, Pseq, TempoClock, Voices } from 'node-scsynth/patterns';
import t from 'tap';
import { bootFor, soundingFrames } from '../support/engine.js';
import { until } from '../support/waiting.js';
import { click, holdings, level, NOTHING, samplesAt } from './instruments.js';

async function setUp(t, options) {
  const server = await bootFor(t, { defs: [click, level] });
  const onsets = async (seconds) => soundingFrames((await server.advance(seconds)).channels[0]).map((n) => n / 48000);
  return { server, clock: new TempoClock(server, options), onsets };
}

t.test('a paused clock keeps its beat, and all that waits', async (t) => {
  const { server, clock, onsets } = await setUp(t);
  clock.play(Pbind({ instrument: click, dur: 0.5 }));
  t.same(await onsets(0.8), [0, 0.5]);
  clock.pause();
  clock.pause();
  clock.after(0.1, () => server.synth(click));
  t.same(await onsets(2), []);
  t.same([clock.isPaused, clock.beats, clock.seconds, clock.beatsToSeconds(1)], [true, 0.8, 2.8, Infinity]);
  clock.tempo = 2;
  clock.resume();
  clock.resume();
  t.same([await onsets(0.4), clock.isPaused], [[0.05, 0.1, 0.35], false]);
});

t.test('a pause and its end can be given times', async (t) => {
  const { server, clock, onsets } = await setUp(t);
  clock.play(Pbind({ instrument: click, dur: 0.25 }));
  server.at(0.5, () => clock.pause());
  server.at(1.1, () => clock.resume());
  server.at(1.4, () => clock.pause()).cancel();
  t.same(await onsets(1.7), [0, 0.25, 1.1, 1.35, 1.6]);
});

t.test('a pause releases notes, and players can be stopped during it', async (t) => {
  const { server, clock } = await setUp(t);
  const proxy = new NodeProxy(server, { fadeTime: 0.01 });
  await proxy.setSource(Pbind({ instrument: level }), { clock });
  const players = [
    Pbus(Pbind({ instrument: level, amp: 1, legato: 1 }), 0.1),
    Pmono(level, { amp: 2 }),
    Pbind({ instrument: new Voices(server, level, { controls: { amp: 4 } }), amp: 1, legato: 1 }),
  ].map((pattern) => clock.play(pattern));
  server.at(0.5, () => clock.pause());
  server.at(1, () => clock.resume());
  server.at(1.75, () => clock.pause());
  t.same(samplesAt(await server.advance(2), [0.4, 0.6, 1.4, 1.6, 1.9]), [7, 0, 0, 7, 0]);
  clock.clear();
  void proxy.free();
  await server.advance(0.5);
  t.same([players.map(({ isPlaying }) => isPlaying), await holdings(server)], [[false, false, false], NOTHING]);
});

t.test('live, a clock stands still and goes on', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const clock = new TempoClock(server, { tempo: 20 });
  const seen = [];
  let pausedOn;
  clock.at(1, (beat) => {
    pausedOn = beat;
    clock.pause();
    clock.after(1, () => seen.push(clock.seconds));
  });
  await until(() => clock.isPaused);
  const later = server.now + 0.3;
  await until(() => server.now > later);
  t.same([clock.beats, seen], [pausedOn, []]);
  clock.resume();
  await until(() => seen.length > 0);
  t.ok(seen[0] > later + 0.05);
});

t.test('swing delays every second step, and changes between pairs', async (t) => {
  const { clock, onsets } = await setUp(t, { swing: 0.25 });
  clock.play(Pbind({ instrument: click, dur: Pseq([0.5, 0.25, 0.25], Infinity) }));
  clock.at(1.25, () => (clock.swing = 0.5));
  clock.at(3, () => (clock.swingStep = 0.25));
  clock.at(4, () => (clock.swing = 0));
  const wanted = [0, 0.625, 0.8125, 1, 1.625, 1.8125, 2, 2.75, 2.875, 3, 3.5, 3.875, 4, 4.5, 4.75];
  t.same(await onsets(5), wanted);
  clock.swing = 0.5;
  t.same([clock.beatsToSeconds(5.25), clock.secondsToBeats(5.375)], [5.375, 5.25]);
  t.throws(() => (clock.swing = 66), /0 to 0.9 for swing/);
  t.throws(() => (clock.swingStep = 0), /swingStep/);
});
