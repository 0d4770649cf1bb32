import * as library from 'node-scsynth/synthdef';
import t from 'tap';
import { renderWithScsynth } from '../support/nrt.js';
import { both, compileBothWays, probe, toOurs, toSclang } from './both-ways.js';
import { mismatch } from './graphs.js';

const { DC, Dseq, Duty, In, LFPulse, Out, Signal, synthDef } = library;
const words = (text) =>
  text
    .trim()
    .split(/\s+/)
    .map((word) => (word.includes('=') ? word.split(/=(.*)/, 2) : [word, word.toLowerCase()]));

// Our name, and sclang's where it is more than the same in lower case.
const RANDOM_UNARY = words('rand rand2 linRand bilinRand sum3Rand coin');
const UNARY =
  words(`neg not bitNot=bitNot abs ceil floor frac signum=sign squared cubed sqrt exp reciprocal midiCps cpsMidi
  midiRatio ratioMidi dbAmp ampDb octCps cpsOct log log2 log10 sin cos tan asin acos atan sinh cosh tanh distort softClip
  rectWindow=rectWindow hannWindow=hanWindow welchWindow=welWindow triWindow=triWindow ramp sCurve degRad radDeg`);
const RANDOM_BINARY = words('rangeRand=rrand expRand');
const BINARY = words(`add=+ sub=- mul=* div=/ intDiv=div mod pow eq=|==| lt=< gt=> le=<= ge=>= min max bitAnd=bitAnd
  bitOr=bitOr bitXor=bitXor leftShift=leftShift rightShift=rightShift lcm gcd roundTo=round roundUpTo=roundUp trunc atan2
  hypot hypotApx=hypotApx ring1 ring2 ring3 ring4 difSqr sumSqr sqrSum sqrDif absDif thresh amClip scaleNeg clip2 fold2
  wrap2 excess firstArg=firstArg`);
/** With the number of arguments after the receiver. */
const MAPPINGS = Object.entries({
  1: 'unipolar bipolar lag lag2 lag3',
  2: 'clip fold wrap modDif mulAdd=madd range expRange lag lag2 lag3 slew',
  3: 'curveRange',
  4: 'linLin linExp expLin expExp',
  5: 'linCurve curveLin',
}).flatMap(([count, names]) => words(names).map((pair) => [...pair, Number(count)]));

const signal = (method, bus) =>
  method === 'dr'
    ? both(`Dseq([${bus}])`, () => Dseq.new([bus]))
    : method === 'ir'
      ? both(`Rand(0, ${bus})`, () => library.Rand.new(0, bus))
      : probe(method, bus);

function call([ours, theirs], receiver, ...args) {
  const sclang = `${toSclang(receiver)}.perform('${theirs}'${args.map((arg) => `, ${toSclang(arg)}`).join('')})`;
  return both(sclang, () => Signal.from(toOurs(receiver))[ours](...args.map(toOurs)));
}

function* cases() {
  const rates = ['ar', 'kr', 'ir', 'dr'];
  for (const rate of rates) {
    for (const name of [...UNARY, ...RANDOM_UNARY]) yield call(name, signal(rate, 1));
    for (const name of [...BINARY, ...RANDOM_BINARY]) {
      for (const other of rates) yield call(name, signal(rate, 1), signal(other, 2));
      yield call(name, signal(rate, 1), 7);
      if (!/Rand|^eq/.test(name[0])) yield call(name, 7, signal(rate, 1));
    }
    yield both(`BinaryOpUGen('!=', ${signal(rate, 1).sclang}, 7)`, () => signal(rate, 1).make().ne(7));
    for (const name of BINARY.slice(0, 4)) {
      for (const constant of [0, 1, -1])
        yield* [call(name, signal(rate, 1), constant), call(name, constant, signal(rate, 1))];
    }
  }
  for (const rate of ['ar', 'kr']) {
    const pulse = both(`LFPulse.${rate}`, () => LFPulse[rate]());
    for (const [ours, theirs, count] of MAPPINGS) {
      const numbers = [2, 5, 11, 23, -3].slice(0, count);
      for (const receiver of [signal(rate, 1), pulse, [signal(rate, 1), signal(rate, 2)]])
        yield call([ours, theirs], receiver, ...numbers);
      // A control-rate curve is made audio rate here, since sclang's graph gives NaN as it leaves 0.
      const rateAt = (i) => (/curve/i.test(ours) && i === count - 1 ? rate : 'kr');
      yield call([ours, theirs], signal(rate, 1), ...numbers.map((bus, i) => signal(rateAt(i), 100 + bus)));
      if (count < 4) continue;
      for (const clip of ['min', 'max', 'none']) yield call([ours, theirs], signal(rate, 1), ...numbers, clip);
    }
    for (const name of words(
      'range expRange curveRange unipolar bipolar clip wrap lag slew linCurve curveLin modDif mulAdd=madd sanitize',
    ))
      yield call(name, signal(rate, 1));
    yield call(['varLag', 'varlag'], signal(rate, 1), 0.3, 2);
    yield call(['varLag', 'varlag'], signal(rate, 1), 0.3, 0, 'lin');
    yield call(['poll', 'poll'], [signal(rate, 1), signal(rate, 2)], 5);
    yield call(
      ['sum', 'sum'],
      [1, 2, 3, 4, 5, 6].map((bus) => signal(rate, bus)),
    );
    yield call(['add', '+'], [[signal(rate, 1), signal(rate, 2)], signal(rate, 3)], [4, [5, 6, 7], 8]);
  }
}

t.test('each operator compiles as in sclang', async (t) => {
  const results = await compileBothWays([...cases()]);
  const faults = results.flatMap(({ sclang, ours, theirs }) => {
    const fault = mismatch(ours, theirs);
    return fault ? `${sclang}: ${fault}` : [];
  });
  t.same(faults, [], `${results.length} expressions`);

  const operators = Object.keys(library).filter((name) => /^[a-z]/.test(name) && name in Signal.prototype);
  const tried = new Set(
    [...UNARY, ...RANDOM_UNARY, ...BINARY, ...RANDOM_BINARY, ...MAPPINGS, ['ne']].map(([name]) => name),
  );
  t.same(
    operators.filter((name) => !tried.has(name)),
    [],
    'no operator is left out',
  );
});

t.test('plain numbers give what the engine gives, at each rate', async (t) => {
  const xs = [-7.25, -2, -0.4, 0.3, 0.75, 1, 3, 12.5];
  const pairs = xs.flatMap((x) => [-3, -0.5, 0.25, 3, 6].map((y) => [x, y]));
  const calls = [
    ...UNARY.flatMap(([name]) => xs.map((x) => [name, x])),
    ...[...BINARY, ['ne']].flatMap(([name]) => pairs.map((pair) => [name, ...pair])),
    ...MAPPINGS.filter(([name]) => name in library).flatMap(([name, , count]) =>
      xs.map((x) => [name, x, ...[0.5, 4, 11, 23, -3].slice(0, count)]),
    ),
  ]
    // The engine has no one answer for a range whose ends are swapped, or a negative shift.
    .filter(([name, , y]) => !(/^(mod|clip2|fold2|wrap2|excess|.*Shift)$/.test(name) && y < 0))
    .filter(([name, ...args]) => Number.isFinite(library[name](...args)));

  const sources = {
    ar: (x) => DC.ar(x),
    kr: (x) => DC.kr(x),
    dr: (x) => Dseq.new([x], Infinity),
  };
  const PER_DEFINITION = 32;
  for (const [rate, source] of Object.entries(sources)) {
    const groups = Array.from({ length: Math.ceil(calls.length / PER_DEFINITION) }, (_, i) =>
      calls.slice(i * PER_DEFINITION, (i + 1) * PER_DEFINITION),
    );
    const defs = groups.map((group, i) =>
      synthDef(`d${i}`, () => {
        for (const [channel, [name, x, ...args]] of group.entries()) {
          const result = source(x)[name](...args);
          Out.ar(channel, rate === 'dr' ? Duty.ar(1, 0, result) : rate === 'kr' ? library.K2A.ar(result) : result);
        }
      }),
    );
    const seconds = (blocks) => (blocks * 64 + 0.5) / 48000;
    const score = defs.map(({ name }, i) => [seconds(4 * i), ['/g_freeAll', 0], ['/s_new', name, -1, 0, 0]]);
    const { channels } = await renderWithScsynth(score, {
      defs,
      duration: seconds(4 * defs.length),
      outputs: PER_DEFINITION,
    });
    const wrong = calls.flatMap(([name, ...args], i) => {
      // Two faults of the engine: its vectorised log10 takes no absolute value, and on demand scaleNeg flips the sign.
      if (args[0] < 0 && `${name} ${rate}`.match(/^(log10 ar|scaleNeg dr)$/)) return [];
      const rendered = channels[i % PER_DEFINITION][(4 * Math.floor(i / PER_DEFINITION) + 2) * 64];
      const computed = library[name](...args);
      return Math.abs(rendered - computed) <= 1e-4 * Math.max(1, Math.abs(computed))
        ? []
        : `${name}(${args}) is ${computed}, and ${rendered} in the engine`;
    });
    t.same(wrong, [], `${calls.length} calls at ${rate}`);
  }
});

t.test('plain numbers', async (t) => {
  t.equal(library.midiCps(69), 440);
  t.equal(library.dbAmp(-20), 0.1);
  t.equal(library.linExp(0.5, 0, 1, 20, 2000), 200);
  t.equal(library.linLin(49, 0, 49, 0, 1), 1, 'the end of a range is exact');
  t.equal(library.linLin(2, 0, 1, 0, 10), 10);
  t.equal(library.linLin(2, 0, 1, 0, 10, 'none'), 20);
  t.same(library.mul([1, [2, 3]], 10), [10, [20, 30]]);
  t.throws(() => library.midiCps('69'), /Expected a number.* for 'x' of midiCps, received '69'/);
  t.throws(() => library.linLin(1, 0, 1, 0, 1, 'both'), /one of 'minmax', 'min', 'max', 'none'/);

  const ranges = {
    rand: [0, 4],
    rand2: [-4, 4],
    linRand: [0, 4],
    bilinRand: [-4, 4],
    sum3Rand: [-4, 4],
    rangeRand: [4, 9],
    expRand: [4, 9],
  };
  for (const [name, [low, high]] of Object.entries(ranges)) {
    const drawn = library[name](Array(2000).fill(4), ...(low === 4 ? [9] : []));
    const [least, most] = [Math.min(...drawn), Math.max(...drawn)];
    t.ok(least >= low && most <= high && most - least > (high - low) / 2, name);
  }
  t.same([library.coin(0), library.coin(1)], [0, 1]);
});

t.test('a random operator on a constant signal is left to the engine', async (t) => {
  const def = synthDef('x', () => Out.kr(0, [Signal.from(5).rand(), library.sub(1, In.kr(3))]));
  t.match(String(def), /rand\.ir\(5\)[^]*sub\.kr\(1, u\d\)/);
});
