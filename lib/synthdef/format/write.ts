import { RATES, type SynthDefGraph } from './graph.js';
import { checkFileSize } from './read.js';

/** The layout is walked twice: once to measure, once to write. */
interface Sink {
  integer(value: number, size: number): void;
  floats(values: readonly number[]): void;
  text(value: string): void;
}

function layOut(graphs: readonly SynthDefGraph[], sink: Sink): void {
  const name = (value: string): void => {
    sink.integer(Buffer.byteLength(value), 1);
    sink.text(value);
  };
  sink.text('SCgf');
  sink.integer(2, 4);
  sink.integer(graphs.length, 2);
  for (const graph of graphs) {
    name(graph.name);
    for (const values of [graph.constants, graph.controlValues]) {
      sink.integer(values.length, 4);
      sink.floats(values);
    }
    sink.integer(graph.controlNames.length, 4);
    for (const control of graph.controlNames) {
      name(control.name);
      sink.integer(control.index, 4);
    }
    sink.integer(graph.ugens.length, 4);
    for (const ugen of graph.ugens) {
      name(ugen.name);
      sink.integer(RATES.indexOf(ugen.rate), 1);
      sink.integer(ugen.inputs.length, 4);
      sink.integer(ugen.outputs.length, 4);
      sink.integer(ugen.special, 2);
      for (const input of ugen.inputs) {
        sink.integer('constant' in input ? -1 : input.ugen, 4);
        sink.integer('constant' in input ? input.constant : input.output, 4);
      }
      for (const rate of ugen.outputs) sink.integer(RATES.indexOf(rate), 1);
    }
    sink.integer(graph.variants.length, 2);
    for (const variant of graph.variants) {
      name(variant.name);
      sink.floats(variant.controlValues);
    }
  }
}

/** Writes checked graphs as one file of format 2. */
export function writeGraphs(graphs: readonly SynthDefGraph[]): Uint8Array {
  let size = 0;
  layOut(graphs, {
    integer: (_, width) => (size += width),
    floats: (values) => (size += 4 * values.length),
    text: (value) => (size += Buffer.byteLength(value)),
  });
  checkFileSize(size);

  const bytes = new Uint8Array(size);
  const view = Buffer.from(bytes.buffer);
  let offset = 0;
  layOut(graphs, {
    integer: (value, width) =>
      (offset = value < 0 ? view.writeIntBE(value, offset, width) : view.writeUIntBE(value, offset, width)),
    floats: (values) => values.forEach((value) => (offset = view.writeFloatBE(value, offset))),
    text: (value) => (offset += view.write(value, offset)),
  });
  return bytes;
}
