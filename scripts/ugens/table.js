import { COMPOSED, INPUT_CORRECTIONS, OPTIONAL, SKIPPED, SKIPPED_METHODS } from './decisions.js';
import { inferSpec } from './infer.js';
import { listClasses, Trials } from './sclang.js';

const METHOD_RATES = { ar: 'audio', kr: 'control', ir: 'scalar' };

/** Merges the methods that differ in nothing else, so that most classes need one entry. */
function mergeMethods(specs) {
  const merged = new Map();
  for (const { method, ...spec } of specs) {
    const key = JSON.stringify(spec, (_, value) => (value === undefined || value === Infinity ? String(value) : value));
    if (!merged.has(key)) merged.set(key, { methods: [], ...spec });
    merged.get(key).methods.push(method);
  }
  return [...merged.values()];
}

function withOptional(type, args) {
  const entry = ([name, value]) => [name, OPTIONAL.includes(`${type.name}.${name}`) ? null : value];
  return Object.fromEntries(Object.entries(args).map(entry));
}

/** What each method accepts, as the three rules of a UGenSpec. */
function rateRules(found) {
  const names = Object.keys(found[0].args);
  const slower = (name) => found.some(({ rate, accepts }) => rate !== 'audio' && accepts[name] === rate);
  const taking = (name, what) => found.some(({ accepts }) => accepts[name] === what);
  const sameRateInputs = names.filter(slower);
  const audioInputs = names.filter((name) => !slower(name) && taking(name, 'audio'));
  const convertedInputs = names.filter(
    (name) => !slower(name) && !audioInputs.includes(name) && taking(name, 'convert'),
  );
  const hasAudio = found.some(({ rate }) => rate === 'audio');
  return { sameRateInputs, audioInputs, convertedInputs: hasAudio ? convertedInputs : [] };
}

async function tabulate(trials, type) {
  const infer = (method) =>
    inferSpec(trials, type, method).catch((error) => {
      throw new Error(`${type.name}.${method.selector} needs an entry in decisions.js: ${error.message}`, {
        cause: error,
      });
    });
  const found = await Promise.all(type.methods.map(infer));
  const chain = type.ancestors.includes('PV_ChainUGen');
  const specs = found.map((spec, i) => {
    const method = type.methods[i].selector;
    return {
      method,
      rate: spec.rate === METHOD_RATES[method] ? undefined : spec.rate,
      args: withOptional(type, spec.args),
      inputs: INPUT_CORRECTIONS[type.name] ?? spec.inputs,
      outputs: spec.outputs,
      ...rateRules(found),
      pure: type.pure && !('doneAction' in spec.args),
      unipolar: spec.unipolar,
      ordered: !chain && type.ancestors.includes('WidthFirstUGen'),
      chain,
      smoothing: spec.smoothing,
      passes: spec.passes,
      discarded: spec.discarded,
    };
  });
  return { ...type, engineName: found[0].engineName, specs: mergeMethods(specs) };
}

function signatures(type) {
  const specs = type.methods.map(({ selector, args }) => {
    const kept = args.filter(({ name }) => type.name === 'MulAdd' || (name !== 'mul' && name !== 'add'));
    const defaults = kept.map((arg) => [arg.name, Array.isArray(arg.default) ? undefined : arg.default]);
    return { method: selector, args: withOptional(type, Object.fromEntries(defaults)) };
  });
  return { ...type, composed: true, specs: mergeMethods(specs) };
}

/** Every class that gets an export, with its `specs`: one for each set of methods that behave alike. */
export async function buildTable() {
  const trials = new Trials();
  const types = (await listClasses())
    .map((type) => ({
      ...type,
      methods: type.methods.filter(({ selector }) => !SKIPPED_METHODS.includes(`${type.name}.${selector}`)),
    }))
    .filter((type) => type.methods.length > 0 && !(type.name in SKIPPED));
  return Promise.all(types.map((type) => (COMPOSED.includes(type.name) ? signatures(type) : tabulate(trials, type))));
}
