import { setTimeout } from 'node:timers/promises';
import { NodeProxy, Pbind, Pmono, Pn, Ppar, Pseq, Ptpar, TempoClock, Voices } from 'node-scsynth/patterns';
import { DC, In, Phasor, SendTrig, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, takeFailures } from '../support/engine.js';
import { stall, until } from '../support/waiting.js';
import { click, holdings, level, NOTHING } from './instruments.js';

/** Reports the number of each sample on bus 0 that is not silent, as the engine itself counts them. */
const listener = synthDef('listener', () => SendTrig.ar(In.ar(0), 0, Phasor.ar(DC.ar(0), 1, 0, 2 ** 24)));

const isEmpty = async (server) => (await server.status()).synths === 0;

t.test('onsets stay exact through stalls shorter than the look-ahead', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [click, listener] });
  const frames = [];
  server.on('trigger', ({ value }) => frames.push(value));
  await server.synth(listener, {}, { addAction: 'tail' }).started;
  const clock = new TempoClock(server, { bpm: 700, lookAhead: 1 });
  const player = clock.play(Pbind({ instrument: click, dur: Pn(1 / 3, 70) }));
  let stalls = 0;
  for (; player.isPlaying; stalls++) {
    await setTimeout(20);
    stall(server, 0.4);
  }
  await server.sync();
  const wanted = Array.from({ length: 70 }, (_, n) => Math.round((n * 48000 * 60) / 2100));
  t.same(
    frames.map((frame) => frame - frames[0]),
    wanted,
  );
  t.same([stalls > 2, server.metrics().lateBundles], [true, 0]);
});

t.test('after a longer stall, old notes are left out and none sticks', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [level] });
  let started = 0;
  server.on('node', ({ type }) => type === 'started' && started++);
  const player = new TempoClock(server, { lookAhead: 0.02 }).play(Pbind({ instrument: level, dur: Pn(0.02, 60) }));
  await until(() => started > 0);
  stall(server, 0.9);
  await player.ended;
  await until(() => isEmpty(server));
  t.ok(started < 50, `${started} of 60 notes`);
  t.same(new Set(await takeFailures(server)), new Set(['DROPPED']));
});

t.test('a key let go at once does not stick', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [level] });
  const voices = new Voices(server, level, { maxVoices: 100 });
  for (let note = 0; note < 60; note++) {
    const synth = voices.noteOn(note);
    if (note % 2) await synth.started;
    voices.noteOff(note);
  }
  await until(() => isEmpty(server));
  t.same(await holdings(server), NOTHING);
});

t.test('what is started in one turn starts together', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const clock = new TempoClock(server, { lookAhead: 2 });
  stall(server, 0.02);
  t.same([clock.beats, new TempoClock(server, { lookAhead: 2 }).seconds], [0, clock.seconds]);
});

t.test('a node proxy loads, swaps and frees', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const proxy = new NodeProxy(server, { rate: 'control' });
  const stale = proxy.setSource(5);
  await proxy.setSource(() => DC.kr(7));
  await stale;
  await until(async () => (await proxy.bus.get()) === 7);
  await proxy.free();
  t.same([await holdings(server), (await server.status()).synthDefs], [NOTHING, 1]);
});

t.test('what cannot be played is refused by name, and leaves no synth', async (t) => {
  const server = await bootFor(t, { defs: [click] });
  const clock = new TempoClock(server);
  const play = async (pattern) => {
    const { ended } = clock.play(pattern());
    await Promise.all([ended, server.advance(0.5)]);
  };
  for (const [pattern, message] of [
    [() => Pmono(7, {}), /instrument of Pmono/],
    [() => Ptpar([0, Pbind({ instrument: click }), 1]), /pairs of a starting beat/],
    [() => Ppar([Pseq(['loud'])]), /an event, such as Pbind gives/],
    [() => Pbind({ instrument: { noteOn() {}, noteOff() {} }, freq: Pseq(['high']) }), /event's freq/],
  ]) {
    await t.rejects(play(pattern), { code: 'INVALID_ARGUMENT', message });
  }
  t.equal((await server.status()).synths, 0);
  t.throws(() => new NodeProxy(server, { rate: 'control' }).play(), {
    code: 'INVALID_STATE',
    message: /cannot be heard/,
  });
});

t.test('a player that is called off at once plays nothing, though it was due within the look-ahead', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [click] });
  const clock = new TempoClock(server, { lookAhead: 2 });
  let started = 0;
  server.on('node', ({ type, isGroup }) => (started += type === 'started' && !isGroup));
  let player;
  const playAndThrow = () => {
    player = clock.play(Pbind({ instrument: click, dur: 0.1 }));
    throw new Error('planned');
  };
  t.throws(() => server.at(server.now + 0.05, playAndThrow), /planned/);
  await player.ended;
  t.equal(started, 0);
});
