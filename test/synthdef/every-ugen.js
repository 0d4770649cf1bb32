// The proof that the core library and sc3-plugins share. It takes names and arguments from sclang, not from our tables.
import { readFile } from 'node:fs/promises';
import { listClasses } from '../../scripts/ugens/sclang.js';
import { bootFor } from '../support/engine.js';
import { both, compileBothWays, probe, toOurs, toSclang } from './both-ways.js';
import { difference, mismatch } from './graphs.js';

const COUNTS = /^(num(Channels|Chans[XY]?|coeff|dims|bands)|nChans|ntofind|num)$/;

const LISTS = /^(inputArray|inputdata|array|sig|features|pattern|coords)$/;

/** The calls that are tried for one method. A call lists its arguments as `[name, value]`. */
function* callsOf(type, { selector, args }, values) {
  const special = (name) => values[`${type.name}.${name}`] ?? values[name];
  const takesScaling = type.name === 'MulAdd' || type.name === 'PV_MagMulAdd';
  const kept = args.filter(({ name }) => takesScaling || (name !== 'mul' && name !== 'add'));
  const isSignal = ({ name }) => special(name) === undefined && !COUNTS.test(name);
  const own = selector === 'ar' ? 'ar' : 'kr';
  const signal = (bus) => (selector === 'ir' ? bus : probe(own, bus));
  const valueOf = ({ name }, i) => {
    const value = special(name) ?? (COUNTS.test(name) ? 2 + (i % 3) : signal(100 + i));
    return typeof value === 'function'
      ? value((n) => Array.from({ length: n }, (_, j) => signal(1000 + 100 * i + j)))
      : value;
  };
  const all = kept.map((arg, i) => [arg.name, valueOf(arg, i)]);
  const isList = ({ name }, i) => Array.isArray(all[i][1]) || LISTS.test(name);
  const changed = (index, value) => all.with(index, [all[index][0], value]);

  yield { kind: 'by position', args: all, positional: true };
  yield { kind: 'by name', args: all.toReversed() };
  yield { kind: 'range', args: all, range: true };
  for (const [i, arg] of kept.entries()) {
    yield { kind: `without ${arg.name}`, args: all.toSpliced(i, 1), mayFail: true, wasList: isList(arg, i) };
    if (!isSignal(arg)) continue;
    if (selector === type.methods[0].selector)
      yield { kind: `array for ${arg.name}`, args: changed(i, [signal(200), signal(201), signal(202)]) };
    if (selector === 'ir' || selector === 'new') continue;
    yield {
      kind: `other rate for ${arg.name}`,
      args: changed(i, probe(own === 'ar' ? 'kr' : 'ar', 300)),
      mayFail: true,
    };
  }
}

function toCase(library, type, selector, { kind, args, positional, range, ...rest }) {
  const call = `${type.name}.${selector}(${args.map(([name, value]) => `${name}: ${toSclang(value)}`).join(', ')})`;
  const make = () => {
    const method = library[type.name][selector];
    const made = args.map(([name, value]) => [name, toOurs(value)]);
    const result = positional ? method(...made.map(([, value]) => value)) : method(Object.fromEntries(made));
    return range ? result?.range(3, 7) : result;
  };
  const sclang = range ? `var made = ${call}; if(made === 0.0) { made } { made.asUGenInput.range(3, 7) }` : call;
  return { ...both(sclang, make), id: `${type.name}.${selector} ${kind}`, ...rest };
}

/** Where a list is left out, sclang builds a UGen with an empty one. We refuse that. */
const isMissingList = ({ ours, wasList }) => wasList && /is missing$/.test(ours.message);

function verdict({ ours, theirs, mayFail }) {
  return mayFail && ours instanceof Error && theirs instanceof Error ? undefined : mismatch(ours, theirs);
}

/** The one difference that many UGens share: a K2A before an input of which the engine reads a whole block. */
function onlyConverts({ id, ours, theirs }) {
  if (!/\.(ar|kr) (other rate|without)/.test(id) || ours instanceof Error || theirs instanceof Error) return false;
  const { ugens } = ours.graph;
  const bypassed = (input) => (/^(K2A|DC)$/.test(ugens[input.ugen]?.name) ? ugens[input.ugen].inputs[0] : input);
  const rewired = ugens.map((ugen) =>
    /^(K2A|DC)$/.test(ugen.name) ? { ...ugen, name: 'UnaryOpUGen' } : { ...ugen, inputs: ugen.inputs.map(bypassed) },
  );
  return !difference({ graph: { ...ours.graph, ugens: rewired } }, theirs);
}

/**
 * Compares every method of every class of sclang for which `includes` holds.
 * `values` gives the arguments that are not single signals, `absent` the classes and methods that we leave out, and
 * `exceptions` a pattern and a reason for each call that differs. An entry that is not needed fails the test too.
 */
export async function proveUGens(t, { library, includes, values, absent, exceptions, uninstalled }) {
  const types = (await listClasses()).filter(includes);
  const methods = types.flatMap((type) => type.methods.map((method) => ({ type, method })));
  const isMissing = ({ type, method }) => typeof library[type.name]?.[method.selector] !== 'function';
  const missing = methods
    .filter(isMissing)
    .map(({ type, method }) => (library[type.name] ? `${type.name}.${method.selector}` : type.name));
  t.same(
    [...new Set(missing)].sort(),
    Object.keys(absent).sort(),
    'every class and method is here, but for those listed',
  );

  const present = methods.filter((entry) => !isMissing(entry));
  const results = await compileBothWays(
    present.flatMap(({ type, method }) =>
      [...callsOf(type, method, values)].map((call) => toCase(library, type, method.selector, call)),
    ),
  );
  const differing = results
    .map((result) => ({ ...result, fault: verdict(result) }))
    .filter((result) => result.fault && !isMissingList(result));
  const converted = differing.filter(onlyConverts);
  const others = differing.filter((result) => !converted.includes(result));
  const unexplained = others.filter(({ id }) => !exceptions.some(([pattern]) => pattern.test(id)));
  t.same(
    unexplained.map(({ id, fault }) => `${id}: ${fault}`),
    [],
    `${results.length} calls of ${present.length} methods agree with sclang`,
  );
  t.same(
    exceptions.filter(([pattern]) => !others.some(({ id }) => pattern.test(id))),
    [],
    'each listed exception is one',
  );
  t.comment(`${converted.length} calls add a conversion to audio rate, and ${others.length} are listed exceptions`);
  const plain = results.filter(({ id }) => id.endsWith('by position')).map(({ ours }) => ours);
  await checkLoading(t, plain, uninstalled);
  return types;
}

/** The engine takes each of these definitions, unless it lacks a plugin. And the shapes that it checks by allow them. */
async function checkLoading(t, defs, uninstalled) {
  const server = await bootFor(t, { pluginPaths: ['/usr/lib/SuperCollider/plugins'] });
  const refusals = new Set();
  for (const def of defs) {
    await server.load(def).catch((error) => {
      const culprit = def.graph.ugens.find(({ name }) => new RegExp(`\\b${name}\\b`).test(error.message));
      refusals.add(error.code === 'UNKNOWN_UGEN' ? culprit.name : error.message);
    });
  }
  t.same([...refusals].sort(), uninstalled, 'all load on the embedded engine, but for the classes that have no plugin');

  const shapes = JSON.parse(await readFile(new URL('../../scripts/ugens/shapes.json', import.meta.url), 'utf8'));
  const fits = ({ name, inputs, outputs }) =>
    inputs.length >= shapes[name]?.inputs && outputs.length >= shapes[name].outputs;
  t.same(
    defs.flatMap(({ graph }) => graph.ugens.filter((ugen) => !fits(ugen)).map(({ name }) => name)),
    [],
  );
}
