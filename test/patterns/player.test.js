import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import * as fc from 'fast-check';
import { render, Score } from 'node-scsynth';
import * as patterns from 'node-scsynth/patterns';
import { DC, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, frequencyOf, peak, soundingFrames, takeFailures } from '../support/engine.js';
import { click, drone, gain, holdings, level, NOTHING, ringing, samplesAt } from './instruments.js';

const { PatternProxy, Pbind, Pbus, Pchain, Pfin, Pfindur, Pfx, Pgroup, Pmono, Pn, Ppar, Pseq, Pseries, Pwhite } =
  patterns;
const { Rest, TempoClock } = patterns;

async function setUp(t, options) {
  const server = await bootFor(t);
  return { server, clock: new TempoClock(server, options) };
}

t.test('an event needs no instrument, and a definition no loading', async (t) => {
  const { server, clock } = await setUp(t);
  clock.play({ degree: 5 });
  const [left] = (await server.advance(1.5)).channels;
  t.ok(Math.abs(frequencyOf(left.subarray(4800, 24000), 48000) - 440) < 2);
  t.ok(peak(left) > 0.03 && peak(left) < 0.2);
  clock.play(Pbind({ instrument: level, degree: Pseq([5, [5, Rest(), -2]]), amp: 0.5 }));
  const audio = await server.advance(2);
  t.same(samplesAt(audio, [0.5, 0.9, 1.5], 1), [440, 0, 660]);
  t.same(samplesAt(audio, [0.5, 1.5]), [0.5, 1]);
  t.same(await holdings(server), NOTHING);
});

t.test('a definition loaded under the same name takes over', async (t) => {
  const { server, clock } = await setUp(t);
  clock.play(Pbind({ instrument: drone, amp: 1 }));
  await server.advance(1);
  await server.load(synthDef('drone', () => Out.ar(0, DC.ar(7))));
  t.same(samplesAt(await server.advance(2), [0.5, 0.9, 1.5]), [7, 0, 7]);
});

t.test('no note is left hanging', async (t) => {
  const { server, clock } = await setUp(t);
  const player = clock.play(
    Pbind({ instrument: Pseq([level, drone], 20), sustain: Pseq([0, 0, 1e-4, 1e-4], 10), dur: 0.0123 }),
  );
  await server.advance(1);
  await player.ended;
  t.same(await holdings(server), NOTHING, 'neither a very short one, nor one that cannot free itself');
});

t.test('ended waits for the last release to be played', async (t) => {
  const { server, clock } = await setUp(t);
  const player = clock.play(Pbind({ instrument: level, dur: Pn(0.1, 1), sustain: 1 }));
  await server.advance(0.99);
  t.ok(player.isPlaying);
  await server.advance(0.02);
  t.notOk(player.isPlaying);
});

t.test('a render can await a player, and a score can hold one', async (t) => {
  const build = async (server) => {
    const clock = new TempoClock(server);
    await clock.play(Pbind({ instrument: click, dur: Pn(0.1, 2) })).ended;
    clock.play({ instrument: click }, { quant: 0.5 });
  };
  t.same(soundingFrames((await render({ duration: 1 }, build)).channels[0]), [0, 4800, 24000]);
  const score = await Score.build({ duration: 1 }, build);
  t.same(soundingFrames((await render({}, score)).channels[0]), [0, 4800, 24000]);
});

t.test('stopping releases notes, and drops those that have not started', async (t) => {
  const { server, clock } = await setUp(t);
  const controller = new AbortController();
  const notes = [{ sustain: Infinity }, { sendGate: false }, { timingOffset: 1 }, { lag: 0.8 }];
  clock.play(Pchain(Pseq(notes), { instrument: ringing, amp: 1, dur: 0.01, sustain: 9 }), {
    signal: controller.signal,
  });
  await server.advance(0.5);
  controller.abort();
  const audio = await server.advance(1.1);
  const levels = samplesAt(audio, [0, 0.1, 0.29, 0.31, 0.49, 0.51, 1.05]);
  t.same([levels[0], levels.at(-1)], [2, 0]);
  t.ok(
    levels.every((value, i) => i === 0 || value < levels[i - 1]),
    'they ring out, and nothing joins in',
  );
  t.same(await holdings(server), NOTHING);
});

t.test('Pbus keeps an effect to its own pattern', async (t) => {
  const { server, clock } = await setUp(t);
  const notes = (amp) => Pbind({ instrument: level, amp, dur: Pn(0.5, 1) });
  clock.play(Ppar([notes(1), Pbus(Pfx(Pfx(notes(10), gain, { factor: 3 }), gain), 0.1), notes(100)]));
  t.same(samplesAt(await server.advance(1), [0.01, 0.3, 0.45]), [161, 161, 0]);
  t.same(await holdings(server), NOTHING);

  clock.play(Pbus({ instrument: click, amp: 1 }), { event: { out: 1 } });
  const { channels } = await server.advance(0.1);
  t.same([peak(channels[0]), channels[1][0]], [0, 1], "it plays to the outer 'out', and leaves the attack whole");
});

t.test('any nesting, stopped at any time, leaves nothing behind', async (t) => {
  const server = await bootFor(t, { sampleRate: 8000 });
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4, depthSize: 'max' },
      fc.constantFrom(
        Pbind({ instrument: level, degree: [0, 2], dur: Pn(0.07, 3), legato: 2, strum: 0.03 }),
        Pbind({ instrument: drone, dur: Pseq([0.05, Rest(0.05)], Infinity), lag: 0.02 }),
        Pmono(level, { degree: Pseries(0, 1, 4), dur: 0.06, timingOffset: 0.01 }),
        Pmono(drone, { dur: 0.09 }),
      ),
      tie('tree').map(Pgroup),
      tie('tree').map((inner) => Pbus(inner, 0.02)),
      tie('tree').map((inner) => Pfx(inner, gain)),
      tie('tree').map((inner) => Pn(Pfindur(0.13, inner))),
      tie('tree').map((inner) => Pfin(3, inner)),
      tie('tree').map((inner) => new PatternProxy(inner, { quant: 0.05 })),
      fc.tuple(tie('tree'), tie('tree')).map((pair) => Ppar(pair)),
      fc.tuple(tie('tree'), tie('tree')).map((pair) => Pseq(pair)),
    ),
  }));
  const property = fc.property(tree, fc.nat(60), fc.nat(3), async (pattern, hundredths, how) => {
    const player = new TempoClock(server, { lookAhead: 1 }).play(pattern);
    await server.advance(hundredths / 100);
    if (how === 0) await server.reset();
    else player.stop();
    await server.advance(1);
    const { synths, groups } = await holdings(server);
    return synths + groups + (await takeFailures(server)).length === 0 && !player.isPlaying;
  });
  await t.resolves(fc.assert(property, { seed: 5, numRuns: 150 }));
});

t.test('a pattern that throws is cleaned up, and tells whoever asks', async (t) => {
  const { server, clock } = await setUp(t);
  const broken = Pbus(Pfx(Pbind({ instrument: level, legato: 9, dur: 0.1, degree: Pseq([0, 1, 'two']) }), gain), 0);
  const asked = t.rejects(clock.play(broken).ended, { code: 'INVALID_ARGUMENT', message: /event's degree.*'two'/ });
  await server.advance(0.4);
  await asked;
  t.same([await holdings(server), await takeFailures(server)], [NOTHING, []]);

  for (const keys of [
    { dur: -1 },
    { dur: [1, 2] },
    { sustain: NaN },
    { instrument: 5 },
    { amp: 'loud' },
    { tempo: 0 },
  ]) {
    clock.play(Pgroup(Pbind({ instrument: level, ...keys })));
  }
  clock.play(Pseq(['a']));
  clock.play({ type: 'set' });
  await server.advance(0.4);
  t.same([await holdings(server), await takeFailures(server)], [NOTHING, Array(8).fill('INVALID_ARGUMENT')]);
});

t.test("keys are checked against the instrument's controls", async (t) => {
  t.throws(() => Pbind({ instrument: level, frq: 1 }), { code: 'UNKNOWN_CONTROL', message: /Did you mean 'freq'/ });
  t.throws(() => Pmono(level, { legatto: 1 }), /Did you mean 'legato'/);
  t.throws(() => Pfx({}, gain, { factr: 1 }), /Did you mean 'factor'/);
  t.throws(() => Pfx({}, gain, { factor: Pwhite() }), /one value/);
  t.throws(() => Pbind('degree', 1), /an object such as/);
  t.match(Pbind({ instrument: level, _step: 2, degree: (event) => event._step * 2 }).take(1), [{ degree: 4 }]);
});

t.test("a player's seed repeats a performance", async (t) => {
  const { server, clock } = await setUp(t);
  const takes = [];
  for (const seed of [1, 1, 2]) {
    clock.play(Pbind({ instrument: click, dur: Pwhite(0.01, 0.05, 8) }), { seed });
    takes.push(soundingFrames((await server.advance(0.4)).channels[0]).join());
  }
  t.same([takes[0] === takes[1], takes[0] === takes[2]], [true, false]);
});

t.test('an endless pattern runs in flat memory', async (t) => {
  const program = fileURLToPath(new URL('endless.js', import.meta.url));
  const { notes, growth } = JSON.parse((await promisify(execFile)(process.execPath, ['--expose-gc', program])).stdout);
  t.ok(notes > 20_000, `${notes} notes`);
  t.ok(growth / notes < 16, `the heap grew by ${growth} bytes`);
});
