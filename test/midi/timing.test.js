import { decodeMidi, followMidiClock, MidiInput, MidiOutput, sendMidiClock } from 'node-scsynth/midi';
import { Pbind, Pseq, TempoClock } from 'node-scsynth/patterns';
import t from 'tap';
import { TickFit } from '../../dist/midi/tick-fit.js';
import { TimedSender } from '../../dist/midi/timed-sender.js';
import { accessOf } from '../../dist/server/access.js';
import { click } from '../patterns/instruments.js';
import { bootFor, soundingFrames } from '../support/engine.js';
import { until } from '../support/waiting.js';

const [CLOCK, START, CONTINUE, STOP, SONG_POSITION] = [0xf8, 0xfa, 0xfb, 0xfc, 0xf2];

/** Seconds, spread evenly over a millisecond either way. */
function jitterFrom(seed) {
  return () => ((seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5) * 0.002;
}

/** The time of each tick of a source that changes its tempo once. */
const stepping = (from, to, at) => (tick) => (2.5 * Math.min(tick, at)) / from + (2.5 * Math.max(0, tick - at)) / to;

async function setUp(t, options) {
  const server = await bootFor(t, { defs: [click], blockSize: 8, outputs: 1 });
  const sent = [];
  const output = new MidiOutput((bytes) => sent.push({ time: server.now, ...decodeMidi(bytes)[0] }));
  const take = () => sent.splice(0).map(({ type, note, time }) => `${type}${note ?? ''}@${Number(time.toFixed(3))}`);
  return { server, clock: new TempoClock(server, { lookAhead: 0, ...options }), output, sent, take };
}

t.test('what an output is given inside a bundle leaves with it, or not at all', async (t) => {
  const { server, clock, output, take } = await setUp(t);
  server.at(0.2, () => output.allNotesOff());
  server.at(0.1, () => output.noteOn(1)).cancel();
  t.throws(() => server.at(0.1, () => [output.noteOn(2), output.noteOn(200)]), /note/);
  clock.at(0.3, () => output.noteOn(3));
  server.at(0.4, () => output.noteOn(4));
  server.at(0.5, () => output.noteOff(3)).cancel();
  clock.at(0.6, () => output.allNotesOff());
  await server.advance(0.7);
  t.same(take(), ['noteOn3@0.3', 'noteOn4@0.4', 'noteOff3@0.6', 'noteOff4@0.6']);

  for (const end of [() => server.reset(), () => output.close()]) {
    server.at(0, () => output.noteOn(5));
    server.at(9, () => [output.noteOff(5), output.noteOn(6)]);
    await server.advance(0);
    await end();
    t.same(take(), ['noteOn5@0.7', 'noteOff5@0.7'], `${end} ends the note, and drops the rest`);
  }
  await server.advance(9);
  t.same(take(), []);
});

t.test('a routine can close an output without losing its last messages', async (t) => {
  const { server, clock, output, take } = await setUp(t);
  server.at(0.05, () => output.close()).cancel();
  clock.at(0.1, () => [output.noteOn(1), output.close()]);
  await server.advance(0.2);
  t.same([take(), output.isClosed], [['noteOn1@0.1', 'noteOff1@0.1'], true]);
});

t.test("an output waits for the device's latency, and so does the end of its player", async (t) => {
  const { server, clock, output, take } = await setUp(t);
  const { info } = server;
  Object.defineProperty(accessOf(server), 'info', { value: { ...info, outputLatency: 0.05 } });
  const player = clock.play({ instrument: output, dur: 0.1, legato: 1 });
  void player.ended.then(() => output.close());
  await server.advance(0.3);
  t.same(take(), ['noteOn60@0.05', 'noteOff60@0.15']);
});

t.test('a port is told ahead of time, in order, and can be told to forget', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const held = [];
  const atOnce = [];
  const sender = new TimedSender({
    send: (bytes) => atOnce.push(decodeMidi(bytes)[0]),
    sendAt(bytes, time) {
      const entry = { note: bytes[1], time };
      held.push(entry);
      return () => held.splice(held.indexOf(entry), 1).length > 0;
    },
  });
  const { now } = server;
  const sendAt = (time, note) =>
    sender.sendAt(accessOf(server), time, { type: 'noteOn', channel: 0, note, velocity: 1 });
  sendAt(now + 0.2, 1);
  sendAt(now + 0.2, 2);
  sendAt(now + 0.9, 3)();
  sendAt(now + 600, 4);
  t.match(held, { length: 2, 0: { note: 1 }, 1: { note: 2 } });
  t.ok(held[0].time <= held[1].time);
  await until(() => performance.now() > held[1].time);
  await server.reset();
  t.match(atOnce, { length: 2, 0: { type: 'noteOff', note: 1 }, 1: { type: 'noteOff', note: 2 } });
});

t.test('a clock sends steady ticks, however it swings, and tells of pauses', async (t) => {
  const { server, clock, output, sent, take } = await setUp(t, { bpm: 250, swing: 0.5, beatsPerBar: 1 });
  await server.advance(0.1);
  const sender = sendMidiClock(clock, output);
  clock.at(2, () => clock.pause());
  await server.advance(0.5);
  const ticks = (from, count) =>
    Array.from({ length: count }, (_, n) => `clock@${Number((from + n / 100).toFixed(3))}`);
  t.same(take(), ['start@0.24', ...ticks(0.24, 24), 'stop@0.48']);
  clock.resume();
  await server.advance(0.025);
  sender.stop();
  sender.stop();
  await server.advance(0.1);
  t.same(take(), ['continue@0.6', ...ticks(0.6, 3), 'stop@0.625']);
  sendMidiClock(clock, output, { quant: 0 });
  await server.advance(0.005);
  await server.quit();
  t.same(
    sent.map(({ type }) => type),
    ['start', 'clock', 'stop'],
  );
});

t.test('ticks are foreseen within 2 ms, and again two beats after a change of tempo', async (t) => {
  const jitter = jitterFrom(1);
  for (const [from, to] of [
    [120, 140],
    [140, 70],
    [70, 140],
    [120, 121],
    [120, 120.3],
    [174, 170],
    [60, 62],
  ]) {
    const timeOf = stepping(from, to, 240);
    const fit = new TickFit(0.03);
    let worst = 0;
    for (let tick = 0; tick < 480; tick++) {
      fit.add(tick, timeOf(tick) + jitter());
      const ahead = tick + 0.15 / fit.period;
      const isSettled = (ahead > 48 && ahead < 240) || ahead > 240 + 48;
      if (isSettled) worst = Math.max(worst, Math.abs(fit.timeOf(ahead) - timeOf(ahead)));
    }
    t.ok(worst < 0.002, `${from} to ${to} bpm: ${(worst * 1000).toFixed(2)} ms`);
  }
  const fit = new TickFit(0.02);
  let worst = 0;
  for (let tick = 0; tick < 200; tick++) {
    const isHeldUp = tick >= 100 && tick < 115;
    fit.add(tick, (isHeldUp ? 2.3 : tick * 0.02) + (tick === 150 ? 0.015 : 0));
    worst = Math.max(worst, Math.abs(fit.timeOf(tick + 6) - (tick + 6) * 0.02));
  }
  t.ok(worst < 0.0001, 'ticks that were held up move nothing');
});

/** Plays a source to a follower, and gathers the times of what sounds. */
async function following(t, { ahead = 0, ...options } = {}) {
  const { server, clock, output, sent } = await setUp(t);
  const input = new MidiInput();
  const follower = followMidiClock(clock, input, options);
  const onsets = [];
  let frames = 0;
  const advanceTo = async (time) => {
    const count = Math.max(0, Math.round((time * 48000) / 8) * 8 - frames);
    const [samples] = (await server.advance(count / 48000)).channels;
    onsets.push(...soundingFrames(samples).map((frame) => ({ time: (frames + frame) / 48000, amp: samples[frame] })));
    frames += count;
  };
  const write = async (time, ...bytes) => {
    await advanceTo(time);
    // Inside a bundle, a clock can only act from that time on, as it does live with its look-ahead.
    server.at(server.now + (bytes[0] === CLOCK ? ahead : 0), () => input.write(bytes));
  };
  const tick = async (from, count) => {
    for (let n = 0; n < count; n++) await write(from + n * 0.02, CLOCK);
  };
  const take = () => onsets.splice(0).map(({ time, amp }) => `${amp}@${Number(time.toFixed(3))}`);
  return { server, clock, input, output, sent, follower, onsets, advanceTo, write, tick, take };
}

t.test('a follower plays within 2 ms of a source that jitters, and two beats after a step', async (t) => {
  for (const [from, to] of [
    [120, 140],
    [140, 70],
  ]) {
    const { clock, follower, onsets, write } = await following(t, { ahead: 0.12, waitForStart: false });
    const jitter = jitterFrom(from);
    const timeOf = (tick) => 0.1 + stepping(from, to, 96)(tick);
    clock.play(Pbind({ instrument: click, dur: 0.25 }));
    for (let tick = 0; tick < 196; tick++) await write(timeOf(tick) + jitter(), CLOCK);
    const errors = onsets.map(({ time }, n) => Math.abs(time - timeOf(6 * n)) * 1000);
    const [steady, settled] = [errors.slice(8, 17), errors.slice(24)].map((part) => Math.max(...part));
    t.equal(errors.length, 33);
    t.ok(steady < 2 && settled < 2, `${from} to ${to} bpm: ${steady.toFixed(2)} and ${settled.toFixed(2)} ms`);
    t.equal(Math.round(follower.bpm), to);
  }
});

t.test('a follower starts, stops, continues and goes to a song position', async (t) => {
  const { clock, input, output, sent, follower, advanceTo, write, tick, take } = await following(t);
  const counting = Pbind({ instrument: click, amp: Pseq([1, 2, 3, 4], Infinity) });
  clock.play(counting, { quant: 4 });
  clock.at(9, () => clock.play({ instrument: click, amp: 9, timingOffset: 0.5 }));
  await tick(0, 20);
  t.same([take(), clock.isPaused, Math.round(follower.bpm)], [[], true, 125], 'ticks alone give only the tempo');
  await write(0.99, START);
  await tick(1, 36);
  await write(1.71, STOP);
  await write(2.5, CONTINUE);
  await tick(3, 18);
  await write(3.35, STOP);
  t.same(take(), ['1@1', '2@1.48', '3@3.24']);

  sendMidiClock(clock, output);
  await write(3.5, SONG_POSITION, 36, 0);
  t.same([clock.beats, clock.bar], [9, 2]);
  await write(3.9, CONTINUE);
  await tick(4, 80);
  t.same(take(), ['9@4.24', '4@4.96', '1@5.44'], 'a player keeps its place in the bar, and a task its beat');
  t.match(sent, [{ type: 'songPosition', position: 36 }, { type: 'continue' }, { type: 'clock' }], 'and passes it on');

  await advanceTo(7);
  t.same([clock.isPaused, Math.round(clock.beats * 24)], [true, 9 * 24 + 80], 'it waits when the ticks stay away');
  take();
  input.on('start', () => {
    clock.clear();
    clock.play(counting);
  });
  await write(7.5, START);
  await tick(8, 12);
  follower.stop();
  await advanceTo(9);
  t.same(take(), ['1@8', '2@8.48', '3@8.96'], 'it plays from the top, and runs on by itself');
});

t.test('mistakes are named', async (t) => {
  const { clock, output } = await setUp(t);
  t.throws(() => followMidiClock(clock, output), /a MidiInput/);
  t.throws(() => followMidiClock(clock, new MidiInput(), { waitForStart: 0 }), /waitForStart/);
  t.throws(() => sendMidiClock(output, clock), /a TempoClock/);
  t.throws(() => sendMidiClock(clock, output, { quant: -1 }), /quant/);
});
