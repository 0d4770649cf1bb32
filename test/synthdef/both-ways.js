// Compiling the same expression in sclang and here.
import { decodeSynthDefs, In, Out, Signal, synthDef } from 'node-scsynth/synthdef';
import { compileInSclang } from '../support/sclang.js';

/** A value with a spelling in both languages. `make` runs inside the definition. */
export const both = (sclang, make) => ({ sclang, make });

/** A signal that can be told from every other by its bus. */
export const probe = (method, bus) => both(`In.${method}(${bus})`, () => In[method](bus));

export function toSclang(value) {
  if (Array.isArray(value)) return `[${value.map(toSclang).join(', ')}]`;
  return (
    value?.sclang ??
    (typeof value === 'string' ? `'${value}'` : value === null ? 'nil' : `(${value})`.replace('Infinity', 'inf'))
  );
}

export const toOurs = (value) => (Array.isArray(value) ? value.map(toOurs) : value?.make ? value.make() : value);

function attempt(write) {
  try {
    return synthDef('x', () => {
      const result = Signal.from(write() ?? 0);
      if (String(result) !== 'Signal 0') Out.kr(0, result.flatten());
    });
  } catch (error) {
    if (error.name !== 'ScsynthError') throw error;
    return error;
  }
}

/**
 * Compiles cases `{ sclang, make }`, with each result sent to a bus so that its channels and their order count.
 * Adds `ours` and `theirs` to each: a SynthDef, or an Error.
 */
export async function compileBothWays(cases) {
  const wrap = ({ sclang }) =>
    `SynthDef(\\x, { var result = { ${sclang} }.value; if(result !== 0.0) { Out.kr(0, result.asUGenInput.asArray.flat) } })`;
  const compiled = await compileInSclang(cases.map(wrap), { keepErrors: true });
  return cases.map((item, i) => {
    let theirs = compiled[i];
    try {
      if (!(theirs instanceof Error)) [theirs] = decodeSynthDefs(theirs);
    } catch (error) {
      theirs = error;
    }
    return { ...item, theirs, ours: attempt(item.make) };
  });
}
