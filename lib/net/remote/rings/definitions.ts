// The synths of taps and feeds. They are plain graphs, since a connection does not load the compiler.
import { type GraphInput, type GraphUGen, type Rate, SynthDef } from '../../../synthdef/format/index.js';

/** Counts start again here, while a control still holds them exactly. */
export const COUNT_WRAP = 2 ** 23;
/** A feed's control buses: two that its synth writes, then the frames written and whether there were any. */
export const [FEED_READ, FEED_MISSED, FEED_WRITTEN] = [0, 1, 2];
export const FEED_COUNTS = 4;

const CONTROLS = ['bus', 'buffer', 'countBus', 'frames', 'blockSize'];
const OPERATORS = { '+': 0, '-': 1, '*': 2, '%': 5, '<': 8, min: 12 };
const CONSTANTS = [0, 1, COUNT_WRAP];
const [ZERO, ONE, WRAP] = CONSTANTS.map((_, constant) => ({ constant }));

class Graph {
  readonly #ugens: GraphUGen[] = [];
  readonly controls = this.add('Control', 'control', [], CONTROLS.length);

  add(name: string, rate: Rate, inputs: GraphInput[], outputs = 1, special = 0): GraphInput[] {
    const ugen = this.#ugens.push({ name, rate, special, inputs, outputs: new Array<Rate>(outputs).fill(rate) }) - 1;
    return Array.from({ length: outputs }, (_, output) => ({ ugen, output }));
  }

  operate(a: GraphInput, operator: keyof typeof OPERATORS, b: GraphInput, rate: Rate = 'control'): GraphInput {
    return this.add('BinaryOpUGen', rate, [a, b], 1, OPERATORS[operator])[0];
  }

  countOn(count: GraphInput, step: GraphInput): GraphInput {
    return this.operate(this.operate(count, '+', step), '%', WRAP);
  }

  named(name: string): SynthDef {
    return new SynthDef({
      name: `node-scsynth:${name}`,
      constants: CONSTANTS,
      controlValues: CONTROLS.map(() => 0),
      controlNames: CONTROLS.map((control, index) => ({ name: control, index })),
      ugens: this.#ugens,
      variants: [],
    });
  }
}

/**
 * Writes a bus round and round a buffer, and counts its blocks on a control bus. The count says where it begins, so a
 * new synth goes on where the last one was freed.
 */
export function tapDefinition(channels: number): SynthDef {
  const graph = new Graph();
  const [bus, buffer, countBus, frames, blockSize] = graph.controls;
  const [count] = graph.add('In', 'control', [countBus]);
  const [start] = graph.add('DC', 'audio', [graph.operate(graph.operate(count, '*', blockSize), '%', frames)]);
  const [frame] = graph.add('Phasor', 'audio', [ZERO, ONE, ZERO, frames, ZERO]);
  const phase = graph.operate(frame, '+', start, 'audio');
  graph.add('BufWr', 'audio', [buffer, phase, ONE, ...graph.add('In', 'audio', [bus], channels)]);
  graph.add('ReplaceOut', 'control', [countBus, graph.countOn(count, ONE)], 0);
  return graph.named(`tap-${channels}`);
}

/** Adds to a bus what has been written to a buffer and not yet played, and counts the frames that it played and lacked. */
export function feedDefinition(channels: number, framesInBlock: number): SynthDef {
  const graph = new Graph();
  const [bus, buffer, countBus, frames, blockSize] = graph.controls;
  const [read, missed, written, hasBegun] = graph.add('In', 'control', [countBus], FEED_COUNTS);
  const playing = graph.operate(graph.operate(graph.operate(written, '-', read), '%', WRAP), 'min', blockSize);
  const [frame] = graph.add('Phasor', 'audio', [ZERO, ONE, ZERO, blockSize, ZERO]);
  const isFirst = graph.operate(frame, '<', ONE, 'audio');
  // An audio-rate operator would slide from one block's value to the next. With one frame a block, no trigger repeats.
  const held = (value: GraphInput): GraphInput =>
    framesInBlock === 1 ? value : graph.add('Demand', 'audio', [isFirst, ZERO, value])[0];
  const phase = graph.operate(frame, '+', held(graph.operate(read, '%', frames)), 'audio');
  const gate = graph.operate(frame, '<', held(playing), 'audio');
  const sound = graph.add('BufRd', 'audio', [buffer, phase, ONE, ONE], channels);
  graph.add('Out', 'audio', [bus, ...sound.map((channel) => graph.operate(channel, '*', gate, 'audio'))], 0);
  const lacking = graph.operate(graph.operate(blockSize, '-', playing), '*', hasBegun);
  graph.add('ReplaceOut', 'control', [countBus, graph.countOn(read, playing), graph.countOn(missed, lacking)], 0);
  return graph.named(`feed-${channels}`);
}
