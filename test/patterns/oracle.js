import { runSclang, sclangString } from '../support/sclang.js';

const TO_JSON = String.raw`~json = { |x|
  case { x.isNil } { "null" }
    { x.isKindOf(Integer) or: { x.isKindOf(Boolean) } } { x.asString }
    { x.isNumber } { if(x.abs == inf) { x.sign.asInteger.asString ++ "e999" } { x.asStringPrec(17) } }
    { x.isString or: { x.isKindOf(Symbol) } or: { x.isKindOf(Char) } } { x.asString.quote }
    { x.isArray } { "[" ++ x.collect(~json).join(",") ++ "]" }
    { x.isFunction } { ~json.(x.value) }
    { Error("No JSON for" + x.class).throw }
};`;

/** The value of each sclang expression (numbers, names and arrays of them), all from one run. */
export async function askSclang(expressions, setup = '') {
  const lines = expressions.map((source) => `file.write(~json.(${sclangString(source)}.interpret) ++ "\\n");`);
  const source = `var file = File(~folder +/+ "answers", "w"); ${TO_JSON} ${setup}\n${lines.join('\n')} file.close;`;
  const { files } = await runSclang(source, { collect: ['answers'] });
  return JSON.parse(`[${String(files.answers).trim().split('\n')}]`);
}

/** Deep equality, with numbers allowed to differ by `tolerance`, relative above 1. */
export function near(a, b, tolerance = 1e-9) {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((x, i) => near(x, b[i], tolerance));
  if (a === b || !Number.isFinite(a) || !Number.isFinite(b)) return a === b;
  return Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b));
}

export function assertNear(t, found, wanted, message, tolerance) {
  if (near(found, wanted, tolerance)) t.pass(message);
  else t.fail(message, { found, wanted });
}
