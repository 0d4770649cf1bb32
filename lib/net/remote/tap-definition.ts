import { type GraphInput, type GraphUGen, type Rate, SynthDef } from '../../synthdef/format/index.js';

/** The count of blocks starts again here, while a control still holds it exactly. */
export const BLOCK_COUNT_WRAP = 2 ** 23;

const CONTROLS = ['bus', 'buffer', 'countBus', 'frames', 'blockSize'];
const [ADD, MULTIPLY, MODULO] = [0, 2, 5];

/**
 * Writes a bus round and round a buffer, and counts its blocks on a control bus. The count says where it begins, so a
 * new synth goes on where the last one was freed. It is a plain graph, since a connection does not load the compiler.
 */
export function tapDefinition(channels: number): SynthDef {
  const constants = [0, 1, BLOCK_COUNT_WRAP];
  const [zero, one, wrap] = constants.map((_, constant) => ({ constant }));
  const ugens: GraphUGen[] = [];
  const add = (name: string, rate: Rate, inputs: GraphInput[], outputs = 1, special = 0): GraphInput[] => {
    const ugen = ugens.push({ name, rate, special, inputs, outputs: new Array<Rate>(outputs).fill(rate) }) - 1;
    return Array.from({ length: outputs }, (_, output) => ({ ugen, output }));
  };
  const operate = (operator: number, a: GraphInput, b: GraphInput, rate: Rate = 'control'): GraphInput =>
    add('BinaryOpUGen', rate, [a, b], 1, operator)[0];

  const [bus, buffer, countBus, frames, blockSize] = add('Control', 'control', [], CONTROLS.length);
  const [count] = add('In', 'control', [countBus]);
  const [start] = add('DC', 'audio', [operate(MODULO, operate(MULTIPLY, count, blockSize), frames)]);
  const phase = operate(ADD, add('Phasor', 'audio', [zero, one, zero, frames, zero])[0], start, 'audio');
  add('BufWr', 'audio', [buffer, phase, one, ...add('In', 'audio', [bus], channels)]);
  add('ReplaceOut', 'control', [countBus, operate(MODULO, operate(ADD, count, one), wrap)], 0);
  return new SynthDef({
    name: `node-scsynth:tap-${channels}`,
    constants,
    controlValues: CONTROLS.map(() => 0),
    controlNames: CONTROLS.map((name, index) => ({ name, index })),
    ugens,
    variants: [],
  });
}
