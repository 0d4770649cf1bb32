import { Pbind, Pn, Ppar, Pseq, TempoClock } from 'node-scsynth/patterns';
import t from 'tap';
import { Total } from '../../dist/patterns/values/arithmetic.js';
import { bootFor, soundingFrames, takeFailures } from '../support/engine.js';
import { click, level, samplesAt } from './instruments.js';

const RATE = 48000;

async function setUp(t, options) {
  const server = await bootFor(t, { defs: [click, level] });
  const clock = new TempoClock(server, options);
  const onsets = async (seconds) => soundingFrames((await server.advance(seconds)).channels[0]);
  return { server, clock, onsets, tick: () => server.synth(click) };
}

const frames = (...seconds) => seconds.map((time) => Math.round(time * RATE));

t.test('tasks run on their sample, in order, unless cancelled', async (t) => {
  const { clock, onsets, tick } = await setUp(t, { bpm: 90 });
  const order = [];
  clock.at(1, (beat) => order.push(['first', beat, clock.beats], tick()));
  clock.at(1, () => order.push('second'));
  clock.at(0.123, () => clock.after(0.5, tick));
  const cancelled = clock.at(0.5, tick);
  t.same([cancelled.cancel(), cancelled.cancel()], [true, false]);
  t.same(await onsets(1), frames(0.623 / 1.5, 1 / 1.5));
  t.same([order[0], order[2]], [['first', 1, 1], 'second']);
  clock.at(0, tick);
  t.same(await onsets(0.1), [0], 'a beat that has passed means at once');
});

t.test('routines yield their waits', async (t) => {
  const { server, clock, onsets, tick } = await setUp(t, { tempo: 2 });
  let held;
  const player = clock.play(function* () {
    for (const wait of Pseq([0.5, 0.25])) {
      tick();
      yield wait;
    }
    yield { instrument: click, dur: 0.25 };
    held = server.synth(level, { amp: 0 });
    try {
      yield Infinity;
    } finally {
      held.free();
      tick();
    }
  });
  t.same(await onsets(1), frames(0, 0.25, 0.375));
  player.stop();
  t.same(await onsets(0.1), [0], 'stopping runs its finally block on the sample');
  t.same([held.state, player.isPlaying], ['ended', false]);
});

t.test('quantised starts and stops', async (t) => {
  const { server, clock, onsets } = await setUp(t, { tempo: 4 });
  await server.advance(0.4);
  const once = { instrument: click };
  for (const quant of [0, 1, 4, [4, 0.5], [4, -1]]) clock.play(once, { quant });
  t.same(await onsets(1.6), frames(0, 0.1, 0.35, 0.6, 0.725));
  const player = clock.play(Pbind({ instrument: click }));
  await server.advance(0.1);
  player.stop({ quant: 4 });
  t.same(await onsets(2), frames(0.15, 0.4, 0.65), 'the event on the stopping beat is not played');
});

t.test('bars follow a change of meter', async (t) => {
  const { server, clock } = await setUp(t, { tempo: 10 });
  const seen = [];
  const look = () => seen.push([clock.bar, clock.beatInBar, clock.nextBar(), clock.nextTimeOnGrid(3)]);
  clock.at(5.5, look);
  clock.at(8, () => (clock.beatsPerBar = 3));
  clock.at(8, look);
  clock.at(12, look);
  await server.advance(2);
  t.same(seen, [
    [1, 1.5, 8, 6],
    [2, 0, 8, 8],
    [3, 1, 14, 14],
  ]);
});

t.test('a change of tempo moves all that waits', async (t) => {
  const { server, clock, onsets } = await setUp(t);
  clock.play(Pbind({ instrument: click, dur: Pn(1, 6) }));
  clock.at(1.5, () => (clock.tempo = 2));
  clock.at(3.5, () => (clock.bpm = 240));
  t.same(await onsets(4), frames(0, 1, 1.75, 2.25, 2.625, 2.875));
  t.equal(clock.tempo, 4);

  clock.tempo = 1;
  clock.play(Pbind({ instrument: level, amp: 1, sustain: Pn(2, 1) }));
  clock.play(Pbind({ type: 'rest', tempo: Pseq([1, 4]) }));
  t.same(samplesAt(await server.advance(2), [1.24, 1.26]), [1, 0], 'the end of a note too, and an event may set it');
});

t.test('inside server.at, the clock acts at that time', async (t) => {
  const { server, clock, onsets } = await setUp(t);
  let player;
  server.at(0.25, () => (player = clock.play(Pbind({ instrument: click, dur: 0.2 }))));
  server.at(0.45, () => (clock.tempo = 2));
  server.at(0.7, () => player.stop());
  t.same(await onsets(1.5), frames(0.25, 0.45, 0.55, 0.65));
});

t.test('after an advance that ends inside a block, a start waits for the next block', async (t) => {
  const { server, clock, onsets } = await setUp(t);
  await server.advance(10 / RATE);
  clock.play(Pbind({ instrument: click, dur: Pn(0.01, 2) }));
  t.same(await onsets(0.1), [54, 534]);
});

t.test('two clocks act on each other in the order of time', async (t) => {
  const { server, clock, onsets } = await setUp(t, { tempo: 100 });
  const other = new TempoClock(server);
  const player = clock.play(Pbind({ instrument: click }));
  other.at(0.025, () => player.stop());
  t.same(await onsets(0.2), frames(0, 0.01, 0.02));
});

t.test('how the rendering is cut up changes nothing', async (t) => {
  const play = async (pieces) => {
    const { server, clock } = await setUp(t, { bpm: 133 });
    clock.play(Ppar([Pbind({ instrument: click, dur: 1 / 7 }), Pbind({ instrument: level, dur: 0.31 })]));
    const parts = [];
    for (const seconds of pieces) parts.push(...(await server.advance(seconds)).channels[0]);
    return parts.join();
  };
  t.ok((await play([0.5])) === (await play(Array(50).fill(0.01))));
});

t.test('an hour of onsets, each on its exact sample', async (t) => {
  const rate = 44100;
  const server = await bootFor(t, { defs: [click], sampleRate: rate, outputs: 1, blockSize: 512 });
  new TempoClock(server, { bpm: 137, lookAhead: 5 }).play(
    Pbind({ instrument: click, amp: 1, dur: Pseq([0.1, 1 / 3], Infinity) }),
  );
  // In thirtieths of a beat and in integers, so that the expectation has no rounding of its own.
  const exact = (n) => Number((BigInt(13 * (n >> 1) + 3 * (n & 1)) * BigInt(4 * rate) + 137n) / 274n);
  let count = 0;
  let wrong = 0;
  for (let minute = 0; minute < 60; minute++) {
    const [samples] = (await server.advance(60)).channels;
    for (let i = samples.indexOf(1); i >= 0; i = samples.indexOf(1, i + 1)) {
      if (minute * 60 * rate + i !== exact(count++)) wrong++;
    }
  }
  t.same({ count, wrong }, { count: 37939, wrong: 0 });

  const month = new Total();
  for (let i = 0; i < 26e6; i++) month.add(0.1);
  t.equal(month.value, 26e5, 'and a month of tenths adds up exactly');
});

t.test('what never advances time is an error, not a hang', async (t) => {
  const { server, clock, onsets, tick } = await setUp(t);
  const players = [
    clock.play(Pbind({ instrument: click, dur: 0 })),
    clock.play(Pbind({ type: 'rest', dur: 1e-12 })),
    clock.play(function* () {
      for (;;) yield 0;
    }),
  ];
  const results = Promise.allSettled(players.map((player) => player.ended));
  const again = () => clock.after(0, again);
  again();
  clock.at(0.5, tick);
  t.same(await onsets(1), frames(0.5), 'none of the notes sound, and the clock goes on');
  for (const { reason } of await results)
    t.match(reason, { code: 'LIMIT_EXCEEDED', message: /without advancing time/ });
  t.same(await takeFailures(server), ['LIMIT_EXCEEDED']);
});

t.test('a task that throws is a failure of its own', async (t) => {
  const { server, clock, onsets, tick } = await setUp(t);
  const cause = new Error('oops');
  clock.at(0.1, () => {
    tick();
    throw cause;
  });
  clock.at(0.2, tick);
  t.same(await onsets(0.5), frames(0.2));
  t.match(server.failures.splice(0), [{ code: 'COMMAND_FAILED', message: /oops/, cause }]);
});

t.test('clear, reset and quit end what plays', async (t) => {
  const { server, clock, onsets, tick } = await setUp(t);
  for (const end of [() => clock.clear(), () => server.reset()]) {
    const player = clock.play(Pbind({ instrument: level, legato: 5 }));
    clock.after(0.5, tick);
    await server.advance(0.2);
    await end();
    await server.advance(0.02);
    await player.ended;
    t.same(await onsets(2), []);
  }
  const player = clock.play(Pbind({ instrument: click }));
  t.same(await onsets(0.1), [0], 'the clock can be used again');
  await server.quit();
  await player.ended;
  t.doesNotThrow(() => player.stop());
  t.throws(() => clock.at(9, tick), { code: 'SERVER_QUIT' });
  t.throws(() => clock.play(Pbind({})), { code: 'SERVER_QUIT' });
});

t.test('mistakes are named at the call', async (t) => {
  const { server, clock } = await setUp(t);
  for (const [call, message] of [
    [() => new TempoClock({ bpm: 120 }), /a Server/],
    [() => new TempoClock(server, { tempo: 0 }), /above 0 for tempo/],
    [() => new TempoClock(server, { tempo: 1, bpm: 60 }), /not both/],
    [() => new TempoClock(server, { lookahead: 1 }), /Did you mean 'lookAhead'/],
    [() => (clock.bpm = NaN), /bpm/],
    [() => clock.at(Infinity, () => {}), /beat/],
    [() => clock.after(1), /a function/],
    [() => clock.play(() => 1), /generator function/],
    [() => clock.play(async function* () {}), /not async/],
    [() => clock.play(Pbind({}), { quant: -1 }), /quant/],
  ]) {
    t.throws(call, { code: 'INVALID_ARGUMENT', message }, String(call));
  }
});
