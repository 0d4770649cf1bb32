import { describeControls } from './controls.js';
import { CONTROL_UGENS, type GraphInput, type GraphUGen, type Rate, type SynthDefGraph } from './graph.js';
import { BINARY_OPERATORS, UNARY_OPERATORS } from './operator-names.js';

const SUFFIXES: Record<Rate, string> = { audio: 'ar', control: 'kr', scalar: 'ir', demand: 'dr' };
const EDGE_STYLES: Record<Rate, string> = { audio: 'bold', control: 'solid', scalar: 'dotted', demand: 'dashed' };

/** The shortest decimal that reads back as the same single-precision number. */
function shortest(value: number): string {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return String(Number(value.toPrecision(digits)));
}

function values(list: readonly number[]): string {
  return list.length === 1 ? shortest(list[0]) : `[${list.map(shortest).join(', ')}]`;
}

function title({ name, special, rate }: GraphUGen): string {
  const operators = name === 'UnaryOpUGen' ? UNARY_OPERATORS : name === 'BinaryOpUGen' ? BINARY_OPERATORS : undefined;
  return `${operators ? operators[special] || `${name}#${special}` : name}.${SUFFIXES[rate]}`;
}

/** Gives the control name behind an output of a UGen, if it has one. */
function controlNamer(graph: SynthDefGraph): (ugen: GraphUGen, output: number) => string | undefined {
  const names = new Map<number, string>();
  for (const { name, index, length } of describeControls(graph)) {
    if (names.has(index)) continue;
    for (let i = 0; i < length; i++) names.set(index + i, length === 1 ? name : `${name}[${i}]`);
  }
  return (ugen, output) => (CONTROL_UGENS.has(ugen.name) ? names.get(ugen.special + output) : undefined);
}

export function toText(graph: SynthDefGraph): string {
  const controlName = controlNamer(graph);
  const input = (from: GraphInput): string => {
    if ('constant' in from) return shortest(graph.constants[from.constant]);
    const source = graph.ugens[from.ugen];
    return controlName(source, from.output) ?? `u${from.ugen}${source.outputs.length > 1 ? `[${from.output}]` : ''}`;
  };
  const controls = describeControls(graph);
  return [
    `SynthDef ${graph.name}`,
    ...controls.map(({ name, defaults, rate }) => `  ${name} = ${values(defaults)} (${rate})`),
    ...graph.ugens.map((ugen, i) => `  u${i} = ${title(ugen)}(${ugen.inputs.map(input).join(', ')})`),
    ...graph.variants.map(({ name, controlValues }) => `  variant ${name} = ${values(controlValues)}`),
  ].join('\n');
}

/** Names come from users and files, so nothing in them may end the string or shape the record. */
const escape = (text: string): string => text.replace(/["\\{}<>| ]/g, '\\$&').replace(/\p{Cc}/gu, '?');

export function toDot(graph: SynthDefGraph): string {
  const controlName = controlNamer(graph);
  const lines = graph.ugens.flatMap((ugen, u) => {
    const inputs = ugen.inputs.map(
      (from, i) => `<i${i}>${'constant' in from ? shortest(graph.constants[from.constant]) : ''}`,
    );
    const outputs = ugen.outputs.map((_, i) => `<o${i}>${escape(controlName(ugen, i) ?? '')}`);
    const row = (ports: string[]): string[] => (ports.length > 0 ? [`{${ports.join('|')}}`] : []);
    const edges = ugen.inputs.flatMap((from, i) => {
      if ('constant' in from) return [];
      const style = EDGE_STYLES[graph.ugens[from.ugen].outputs[from.output]];
      return `  u${from.ugen}:o${from.output}:s -> u${u}:i${i}:n [style=${style}];`;
    });
    return [`  u${u} [label="{${[...row(inputs), escape(title(ugen)), ...row(outputs)].join('|')}}"];`, ...edges];
  });
  return [`digraph "${escape(graph.name)}" {`, '  node [shape=record];', ...lines, '}', ''].join('\n');
}
