import * as fc from 'fast-check';
import * as patterns from 'node-scsynth/patterns';
import t from 'tap';
import { BeatQueue } from '../../dist/patterns/time/queue.js';
import { assertNear } from './oracle.js';

const { ControlSpec, Pattern, Pbind, Pbrown, Pconst, Pdup, Pexprand, Pfin, Pfsm, Pkey, Pn, Ppar, Prand } = patterns;
const { Pseed, Pseg, Pselect, Pseq, Pseries, Pshuf, Pstep, Ptuple, Pwalk, Pwhite, Pwrand, Pwrap, Pxrand } = patterns;
const { Rest, Scale, Tuning, ampDb, cpsMidi, eventValue, expLin, isRest } = patterns;

t.test('patterns are lazy and start afresh for each reader', async (t) => {
  const list = [1, 2];
  const pattern = Pseq(list, 2);
  list.push(3);
  const [a, b] = [pattern[Symbol.iterator](), pattern[Symbol.iterator]()];
  t.same([a.next().value, a.next().value, b.next().value, ...pattern], [1, 2, 1, 1, 2, 1, 2]);
  const asked = [];
  Pseries()
    .collect((value) => asked.push(value))
    .take(3);
  t.same(asked, [0, 1, 2]);
});

t.test('generators mix with patterns', async (t) => {
  let closed = 0;
  function* squares() {
    try {
      for (const n of Pseries(1)) yield n * n;
    } finally {
      closed++;
    }
  }
  t.same([...Pn(Pfin(2, squares), 2)], [1, 4, 1, 4]);
  t.same([...Pseq([10, 20]).add(squares())], [11, 24]);
  t.same(new Pattern(squares).take(1), [1]);
  t.equal(closed, 4, 'a generator that is cut short is closed');
  t.same([...Pseq(['ab', [1, 2], new Set([3, 4])])], ['ab', [1, 2], 3, 4]);

  function* wrapped() {
    for (const degree of Pkey('degree')) yield degree + 1;
  }
  const events = [...Pbind({ degree: Pseq([1, 5]), above: wrapped })];
  t.same(events, [
    { degree: 1, above: 2 },
    { degree: 5, above: 6 },
  ]);
});

t.test('every random pattern takes a seed, or the one around it', async (t) => {
  const list = [1, 2, 3, 4, 5, 6, 7, 8];
  const states = [[0], 1, [0, 1], 2, [0, 1]];
  for (const make of [
    (options) => Prand(list, Infinity, options),
    (options) => Pxrand(list, Infinity, options),
    (options) => Pwrand(list, list, Infinity, options),
    (options) => Pshuf([...list, ...list, ...list], 1, options),
    (options) => Pwalk(list, undefined, 1, 0, options),
    (options) => Pfsm(states, 1, options),
    (options) => Pwhite(0, 1, Infinity, options),
    (options) => Pexprand(1, 2, Infinity, options),
    (options) => Pbrown(0, 1, 0.1, Infinity, options),
  ]) {
    const draw = (pattern) => pattern.take(60).join();
    const seeded = make({ seed: 5 });
    const through = function* () {
      yield* make();
    };
    const same = [seeded, seeded, Pseed(Pn(5, 1), make()), Pseed(Pn(5, 1), through)].map(draw);
    const others = [make({ seed: 6 }), make(), make()].map(draw);
    t.same([new Set(same).size, new Set([same[0], ...others]).size], [1, 4], String(make));
  }
  const beside = Ptuple([Pwhite(0, 1, 5, { seed: 1 }), Pwhite()]).collect(([first]) => first);
  t.same([...beside], [...Pwhite(0, 1, 5, { seed: 1 })], 'other draws do not disturb a seeded pattern');
});

t.test('rests survive arithmetic', async (t) => {
  t.same([...Pseq([1, Rest(2), [3, Rest(4)]]).mul(2)], [2, Rest(4), [6, Rest(8)]]);
  t.same([...Pconst(3, Pseq([2, Rest(2)]))], [2, Rest(1)]);
  t.same([{ dur: Rest() }, { type: 'rest' }, { degree: 1 }].map(isRest), [true, true, false]);
});

t.test('away from a clock, time passes by the events', async (t) => {
  t.same([...Pseg([0, 1], 4)], [0, 0.25, 0.5, 0.75]);
  t.same([...Pstep([1, 2], 2)], [1, 1, 2, 2]);
  const ramp = Pbind({ amp: Pseg([0, 1], 1), dur: 0.5 });
  const amps = [...Ppar([ramp, Pbind({ dur: Pn(0.25, 4) })])].map((event) => event.amp);
  t.same(
    amps.filter((amp) => amp !== undefined),
    [0, 0.5],
  );
});

t.test('Pwrap can be told what kind of number it has', async (t) => {
  t.same([...Pwrap(Pseries(0, 1, 4), 0, 2, { integer: false })], [0, 1, 0, 1]);
});

t.test('a pattern that gives nothing for ever is an error, not a hang', async (t) => {
  const empty = Pseq([1], 0);
  for (const pattern of [
    Pn(empty),
    Pselect(() => false, Pseries()),
    Pdup(0, 1),
    Ptuple([empty], Infinity),
    Pseed(1, empty),
    Pfsm([[0], null, null], Infinity),
    Ppar([empty], Infinity),
    Pstep(1, 0),
  ]) {
    t.throws(() => pattern.take(1), { code: 'LIMIT_EXCEEDED', message: /without giving a value/ });
  }
  const loop = new patterns.PatternProxy();
  loop.source = Pseq([loop]);
  t.throws(() => loop.take(1), { code: 'LIMIT_EXCEEDED', message: /contains itself/ });
});

t.test('mistakes are named at the call', async (t) => {
  for (const [call, message] of [
    [() => Pseq([]), /non-empty array for the list of Pseq/],
    [() => Pseq([1], -1), /repeats of Pseq/],
    [() => Pseq([1], 1.5), /whole number/],
    [() => Pseries('1'), /start of Pseries/],
    [() => Pwhite('a'), /lo of Pwhite/],
    [() => Pwhite(0, 1, 1, { sed: 1 }), /Did you mean 'seed'/],
    [() => Pwhite(0, 1.5, 1, { integer: true }).take(1), /integers/],
    [() => Prand([1], 1, { seed: 0.5 }), /seed of Prand/],
    [() => Pexprand(0, 1), /one sign/],
    [() => Pwrand([1, 2], [1]), /2 numbers/],
    [() => Pfsm([[0], 1]), /pairs/],
    [() => Pfsm([[0], 1, []]), /entry 2/],
    [() => Pseg([0, 1], 1, 'curvy'), /'lin'/],
    [() => Pseg([0, 1], 1, 'exp').take(1), /one sign/],
    [() => Pseq(['a']).add(1).take(1), /a number for add/],
    [() => Pseries().add(), /add/],
    [() => Pfin(1), /pattern of Pfin/],
    [() => Ppar([1]), /pattern of events/],
    [() => eventValue({ degree: 'c' }, 'freq'), /event's degree/],
    [() => eventValue({ scale: 'minor' }, 'freq'), /event's scale/],
    [() => Scale.at('dorain'), /Did you mean 'dorian'/],
    [() => Scale.at('major', 'et19'), /12 pitches/],
    [() => new Scale([0, 12]), /0 to 11/],
    [() => Tuning.at('constructor'), /no tuning named/],
    [() => Tuning.fromRatios([1, 0]), /above 0/],
    [() => new ControlSpec({ minval: 0, warp: 'exp' }), /one sign/],
    [() => ControlSpec.at('freq').map(NaN), /position/],
  ]) {
    t.throws(call, { name: 'ScsynthError', code: 'INVALID_ARGUMENT', message }, String(call));
  }
});

t.test('control specs stay in range, and unmap undoes map', async (t) => {
  const end = fc.double({ min: 0.5, max: 40, noNaN: true });
  const warp = fc.constantFrom('lin', 'exp', 'amp', 'db', 'sin', 'cos', -4, 3);
  const property = fc.property(end, end, warp, fc.double({ min: 0, max: 1, noNaN: true }), (a, b, warp, x) => {
    fc.pre(Math.abs(a - b) > 0.1);
    const spec = new ControlSpec({ minval: a, maxval: b, warp });
    const value = spec.map(x);
    const inRange = value >= Math.min(a, b) && value <= Math.max(a, b);
    return inRange && spec.map(0) === a && spec.map(1) === b && Math.abs(spec.unmap(value) - x) < 1e-5;
  });
  await t.resolves(fc.assert(property, { seed: 3, numRuns: 1000 }));
  t.equal(new ControlSpec({ minval: 2, maxval: 2 }).unmap(2), 0);
  assertNear(t, [cpsMidi(880), ampDb(0.1), expLin(200, 20, 2000, 0, 1)], [81, -20, 0.5], 'conversions');
});

t.test('the queue keeps order through any removals', async (t) => {
  const property = fc.property(fc.array(fc.tuple(fc.nat(9), fc.boolean()), { maxLength: 80, size: 'max' }), (plan) => {
    const queue = new BeatQueue();
    const entries = plan.map(([beat], i) => queue.add(beat, i));
    for (const entry of entries) if (plan[entry.item][1]) queue.remove(entry);
    const wanted = entries.filter(({ item }) => !plan[item][1]).sort((a, b) => a.time - b.time);
    return wanted.every((entry) => queue.first === entry && queue.remove(entry)) && queue.first === undefined;
  });
  await t.resolves(fc.assert(property, { seed: 4 }));
});
