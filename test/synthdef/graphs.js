// Comparing compiled graphs, whatever order their UGens run in.
import { createHash } from 'node:crypto';

const ARITHMETIC = /^(UnaryOpUGen|BinaryOpUGen|MulAdd|Sum[34]|SampleRate)$/;

/** Each UGen as a line that spells out all that feeds it. Arithmetic that nothing reads is left out: sclang keeps some. */
export function spell({ graph }) {
  const read = new Set();
  const alive = new Set();
  for (let i = graph.ugens.length - 1; i >= 0; i--) {
    if (!read.has(i) && ARITHMETIC.test(graph.ugens[i].name)) continue;
    alive.add(i);
    for (const input of graph.ugens[i].inputs) read.add(input.ugen);
  }
  const names = [];
  const lines = graph.ugens.map(({ name, rate, special, inputs, outputs }) => {
    const shown = inputs.map((input) =>
      'constant' in input
        ? Number(graph.constants[input.constant].toPrecision(6))
        : `${names[input.ugen]}[${input.output}]`,
    );
    const line = `${name}:${special} ${rate}(${shown.join(', ')}) -> ${outputs}`;
    names.push(`${name}#${createHash('sha1').update(line).digest('hex').slice(0, 8)}`);
    return line;
  });
  return lines.filter((_, i) => alive.has(i)).sort();
}

/** Undefined if both definitions compute the same with the same UGens, else the lines that differ. */
export function difference(ours, theirs) {
  const [a, b] = [spell(ours), spell(theirs)];
  if (a.join('\n') === b.join('\n')) return undefined;
  const only = (lines, others) => lines.filter((line) => !others.includes(line)).slice(0, 4);
  return `${a.length} and ${b.length} UGens; only here: ${only(a, b).join('; ')}; only in sclang: ${only(b, a).join('; ')}`;
}

/** The wire buffers that the engine gives a definition. `aliasing` UGens may write to a buffer that they read. */
export function wireBuffers({ graph }, aliasing) {
  const left = graph.ugens.map(({ outputs }) => outputs.map(() => 0));
  const wires = ({ inputs }) => inputs.filter(({ ugen, output }) => graph.ugens[ugen]?.outputs[output] === 'audio');
  for (const { ugen, output } of graph.ugens.flatMap(wires)) left[ugen][output]++;
  let [alive, most] = [0, 0];
  for (const unit of graph.ugens) {
    const released = wires(unit).filter(({ ugen, output }) => --left[ugen][output] === 0).length;
    alive += unit.outputs.filter((rate) => rate === 'audio').length - released;
    most = Math.max(most, aliasing ? alive : alive + released);
  }
  return most;
}

/** Undefined if `ours` needs no more UGens or wire buffers than `theirs`. */
export function excess(ours, theirs) {
  const costs = (def) => [def.graph.ugens.length, wireBuffers(def, true), wireBuffers(def, false)];
  const [a, b] = [costs(ours), costs(theirs)];
  return a.some((cost, i) => cost > b[i]) ? `UGens and wire buffers: ${a} here, ${b} in sclang` : undefined;
}

/** Undefined if `ours` computes the same as `theirs`, at no greater cost. Either may be an Error instead. */
export function mismatch(ours, theirs) {
  if (ours instanceof Error) return `refused here: ${ours.message}`;
  if (theirs instanceof Error) return `refused by sclang: ${theirs.message.slice(0, 100)}`;
  if (Buffer.compare(ours.toBytes(), theirs.toBytes()) === 0) return undefined;
  return difference(ours, theirs) ?? excess(ours, theirs);
}
