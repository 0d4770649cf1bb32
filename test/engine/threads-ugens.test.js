// Holds native/engine/definitions/ugen_traits.cpp to what each core UGen does. One that draws random numbers or shares
// memory, unknown to that table, sounds different in shuffled order; one that may not rest, when its controls do.
import { SynthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { inputsOf, isBuffer, isSignal, isTrigger, outputsOf, readSpecs } from '../../scripts/ugens/engine-inputs.js';
import { bootFor } from '../support/engine.js';
import { noise, sameBits } from '../support/signals.js';
import { THREAD_MODES } from '../support/threads.js';

const RATES = { ar: 'audio', kr: 'control' };
const [BLOCKS, BLOCK_SECONDS] = [40, 64 / 48000];
/** They need a display or a file, or end the trial. */
const LEFT_OUT = /^(Mouse|KeyState|V?Disk|Free$|Pause|FreeSelf|Shared|Analog|Digital|Multiplex|Bela)/;
const operators = (name, count, args) =>
  Array.from({ length: count }, (_, special) => [name, { methods: ['ar', 'kr'], args, special }]);
const specs = [
  ...Object.entries(readSpecs('synthdef/ugens')).flatMap(([name, list]) => list.map((spec) => [name, spec])),
  ...operators('UnaryOpUGen', 54, { in: 0 }),
  ...operators('BinaryOpUGen', 49, { in: 0, b: 0.7 }),
].filter(([name]) => !LEFT_OUT.test(name));

/** With `isStill`, every input is a control. Otherwise signals and triggers move, and buffers are the synth's own. */
function definitionOf(label, name, spec, rate, isStill) {
  const inputs = inputsOf(spec);
  const [constants, ugens] = [[], []];
  const wireOf = (input) => (typeof input === 'number' ? { constant: constants.push(input) - 1 } : input);
  const add = (name, rate, inputs, outputs = 1, special = 0) => ({
    ugen: ugens.push({ name, rate, special, inputs: inputs.map(wireOf), outputs: Array(outputs).fill(rate) }) - 1,
    output: 0,
  });
  const controls = add('Control', 'control', [], inputs.length);
  // Resting is tried only in a synth that has enough such units.
  for (let count = 0; count < 8; count++) add('UnaryOpUGen', 'control', [controls]);
  const own = rate === 'audio' || (spec.audioInputs && !spec.methods.includes('ar')) ? 'audio' : 'control';
  const room = add('MaxLocalBufs', 'scalar', [4]);
  const wires = inputs.map((input, output) => {
    const control = { ...controls, output };
    if (isStill) return control;
    if (isBuffer(input.name) && input.value >= 0 && /^(FFT|IFFT|PV_|Buf[WDCA]|Record|DelTap|Dbuf)/.test(name)) {
      const buffer = add('LocalBuf', 'scalar', [1, 256, room]);
      const isChain = /^(IFFT|PV_)/.test(name);
      return isChain ? add('FFT', 'control', [buffer, add('Saw', 'audio', [300 + output]), 0.5, 0, 1, 0]) : buffer;
    }
    if (isTrigger(input.name)) return add('Impulse', own, [200, 0]);
    return isSignal(input.name) ? add('LFSaw', name === 'FFT' ? 'audio' : own, [130, 0.3]) : control;
  });
  // These have an output that they never write.
  const outputs = /^(Poll|ScopeOut)/.test(name) ? 0 : outputsOf(name, spec);
  let sound = add(name, rate, wires, outputs, spec.special);
  if (rate === 'demand') sound = add('Demand', 'audio', [add('Impulse', 'audio', [3000, 0]), 0, sound]);
  else if (/^(FFT|PV_)/.test(name)) sound = add('IFFT', 'audio', [sound, 0, 0]);
  else if (rate === 'control' && outputs > 0) sound = add('K2A', 'audio', [sound]);
  if (outputs > 0) add('Out', 'audio', [2, add('Sanitize', 'audio', [sound, 9])], 0);
  const controlValues = inputs.map(({ value }) => value);
  return new SynthDef({ name: label, constants, controlValues, controlNames: [], ugens, variants: [] });
}

function definitions(isStill) {
  return specs.flatMap(([name, spec], index) => {
    const rates = spec.methods.map((method) => spec.rate ?? RATES[method]).filter((rate) => rate && rate !== 'scalar');
    const wanted = inputsOf(spec).length === 0 && isStill ? [] : rates.filter((rate) => !isStill || rate === 'control');
    const padded = inputsOf(spec).length > 0 ? spec : { ...spec, args: { unused: 0 }, inputs: undefined };
    return wanted.map((rate) => definitionOf(`${name} ${rate} ${index}`, name, padded, rate, isStill));
  });
}

/** The sound of each definition in turn: three of it among synths of noise. A control that follows a bus never rests. */
async function playAll(t, defs, options, { followsBuses = false } = {}) {
  const server = await bootFor(t, { outputs: 3, seed: 7, verbosity: -2, defs: [noise, ...defs], ...options });
  await server.buffers(
    [0, 1].map((phase) => ({ data: Float32Array.from({ length: 256 }, (_, i) => Math.sin(i + phase)) })),
  );
  for (const [index, { name, graph }] of defs.entries()) {
    const at = (block, send) => server.at((index * BLOCKS + block) * BLOCK_SECONDS, send);
    const give = (values) => {
      server.send(['/c_setn', 100, values.length, ...values]);
      server.send(followsBuses ? ['/n_mapn', 1, 0, 100, values.length] : ['/n_setn', 1, 0, values.length, ...values]);
    };
    at(0, () => {
      for (let count = 0; count < 3; count++) server.synth(name);
      give(graph.controlValues);
      for (const addAction of ['head', 'tail']) server.synth(noise, {}, { target: server.rootGroup, addAction });
    });
    at(BLOCKS / 2, () => give(graph.controlValues.map((value, input) => (input === 0 ? value + 1 : value))));
    at(BLOCKS - 1, () => server.send(['/g_deepFree', 0]));
  }
  const { channels } = await server.advance(defs.length * BLOCKS * BLOCK_SECONDS);
  // What the guards say of far-out inputs is tested elsewhere.
  server.failures.length = 0;
  const sounds = defs.map((_, index) =>
    channels.map((samples) => samples.subarray(index * BLOCKS * 64).subarray(0, BLOCKS * 64)),
  );
  return { sounds, split: server.metrics().splitSynths };
}

const differing = (defs, a, b) => defs.filter((_, i) => !sameBits(a.sounds[i], b.sounds[i])).map(({ name }) => name);
const sounding = ({ sounds }) => sounds.filter(([, , sound]) => sound.some((sample) => sample !== 0)).length;

t.test('every UGen sounds the same in shuffled order, and on two threads', async (t) => {
  const defs = definitions(false);
  const alone = await playAll(t, defs, THREAD_MODES['one thread']);
  t.ok(sounding(alone) > 500, `${sounding(alone)} of ${defs.length} sound`);
  for (const mode of ['shuffled order', 'two threads']) {
    const shared = await playAll(t, defs, THREAD_MODES[mode]);
    t.same(differing(defs, alone, shared), [], mode);
    t.ok(shared.split > defs.length * BLOCKS * 4, 'nearly all were split');
  }
});

t.test('every control-rate UGen sounds the same when its controls are at rest', async (t) => {
  const defs = definitions(true);
  const awake = await playAll(t, defs, { threads: 1 }, { followsBuses: true });
  t.ok(sounding(awake) > 150, `${sounding(awake)} of ${defs.length} sound`);
  t.same(differing(defs, awake, await playAll(t, defs, { threads: 1 })), []);
});
