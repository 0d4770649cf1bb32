// Runs a UGen at many mixes of rates behind test/fixtures/input_fence.cpp, and tells which slow inputs it read past.
import { boot } from 'node-scsynth';
import { definitionBytes } from '../../test/hazards/hand-made.js';
import { inputsOf, isBuffer, isSignal, isTrigger, outputsOf, readSpecs } from './engine-inputs.js';

/** As the engine numbers them. */
export const [SCALAR, CONTROL, AUDIO] = [0, 1, 2];
const BLOCKS = 24;
const BLOCK_SECONDS = 64 / 48000;
const FRAMES = 256;
const NOT_RUN = -1;
const FIRST_BUS = 1000;
const MAX_EXHAUSTIVE_INPUTS = 5;
const MAX_PAIRED_INPUTS = 12;
const OPERATORS = { UnaryOpUGen: 54, BinaryOpUGen: 49 };

const range = (length) => Array.from({ length }, (_, i) => i);
const plain = (names, rest) => [
  { methods: ['ar', 'kr'], args: Object.fromEntries(names.map((name) => [name])), ...rest },
];

/** Those that are put together by hand, and take nothing but signals. */
const COMPOSED = {
  UnaryOpUGen: plain(['in']),
  BinaryOpUGen: plain(['in', 'b']),
  MulAdd: plain(['in', 'mul', 'add']),
  Sum3: plain(['in', 'b', 'c']),
  Sum4: plain(['in', 'b', 'c', 'd']),
  InRect: plain(['x', 'y', 'left', 'top', 'right', 'bottom']),
  LinXFade2: plain(['inA', 'inB', 'pan']),
  LocalIn: plain(['default']),
  Poll: [{ methods: ['ar', 'kr'], args: { trig: 0, in: 0, id: -1, length: 1, letter: 65 } }],
  SendReply: [
    { methods: ['ar', 'kr'], args: { trig: 0, id: -1, length: 2, slash: 47, letter: 65, value: 1 }, outputs: 0 },
  ],
  FM7: plain(
    range(54).map((i) => `cell${i}`),
    { methods: ['ar'], outputs: 6 },
  ),
  LPCSynth: plain(['buffer', 'in', 'pointer'], { methods: ['ar'] }),
  LPCVals: plain(['buffer', 'pointer'], { outputs: 3 }),
  MatchingP: plain(['buffer', 'in', 'atoms', 'ntofind', 'hop', 'method'], { outputs: 4 }),
  MatchingPResynth: plain(['buffer', 'method', 'count', 'trig', 'in', 'index', 'activation']),
  NTube: plain(['in', 'loss0', 'loss1', 'loss2', 'k', 'length0', 'length1'], { methods: ['ar'] }),
  SOMRd: plain(['buffer', 'nodes', 'dimensions', 'gate', 'in']),
};

/** By name, the specs of every UGen that can be tried. */
export const allSpecs = () => ({ ...readSpecs('synthdef/ugens'), ...readSpecs('sc3-plugins'), ...COMPOSED });

/** Every mix for a few inputs. For more: those in which at most two inputs differ from the rest. */
function mixesOf(count) {
  const rates = [SCALAR, CONTROL, AUDIO];
  if (count <= MAX_EXHAUSTIVE_INPUTS)
    return range(3 ** count).map((n) => range(count).map((i) => Math.floor(n / 3 ** i) % 3));
  const varied = (mix) => range(count).flatMap((i) => rates.map((rate) => mix.with(i, rate)));
  const singles = rates.flatMap((rate) => varied(Array(count).fill(rate)));
  const mixes = count <= MAX_PAIRED_INPUTS ? singles.flatMap(varied) : singles;
  return [...new Map(mixes.map((mix) => [mix.join(''), mix])).values()];
}

/** The default, but for times that end within a trial, sizes that suit the buffers, and switches that are on. */
function eager({ name, value }) {
  if (isBuffer(name)) return value;
  if (/time|dur|^(lag|delay)/i.test(name)) return 0.002;
  return /size/i.test(name) ? FRAMES : value || 1;
}

/** Pairs of a special index and values for the inputs. Some inputs are read only at some values of the others. */
function variantsOf(name, inputs) {
  if (name in OPERATORS) return range(OPERATORS[name]).map((special) => [special, inputs]);
  const changed = inputs.map((input) => ({ ...input, value: eager(input) }));
  return [inputs, changed].map((setting) => [0, setting]);
}

/** Every input is an audio signal, which the fence disguises. The controls are the rates. */
function definitionOf(method, inputs, outputs, special) {
  const ugens = [['Control.ir', [], inputs.length]];
  const add = (...ugen) => [ugens.push(ugen) - 1];
  if (method.startsWith('LocalOut')) add(method.replace('Out', 'In'), [0, 0], 2);
  const wires = inputs.map(({ name, value }) => {
    if (isTrigger(name) || /^reset|^retrig/.test(name)) return add('LFPulse.ar', [170, 0, 0.5]);
    return isSignal(name) && !isBuffer(name) ? add('LFSaw.ar', [97, 0.3]) : add('DC.ar', [value]);
  });
  add(
    'InputFence.kr',
    inputs.map((_, i) => [0, i]),
    0,
  );
  add(method, wires, outputs, special);
  return definitionBytes('tried', ugens, Object.fromEntries(inputs.map((_, i) => [`rate${i}`, AUDIO])));
}

export class OverreadTrials {
  #server;

  static async start(pluginPaths) {
    const trials = new OverreadTrials();
    const options = {
      pluginPaths,
      controlBuses: 1 << 16,
      wireBuffers: 256,
      realtimeMemory: 1 << 27,
      verbosity: -2,
      seed: 1,
    };
    trials.#server = await boot({ driver: 'offline', outputs: 1, ...options });
    // Some plugins fault on these made-up inputs. What they read until then still counts.
    trials.#server.on('fail', () => {});
    return trials;
  }

  /** For each rate of the UGen: where its closing list of inputs begins, and `{ rates, overread }` for each mix. */
  async run(name, specs) {
    const results = {};
    for (const spec of specs) {
      const inputs = inputsOf(spec);
      const list = String(spec.inputs?.at(-1)).startsWith('...') ? inputs.at(-1).name : undefined;
      const listAt = list ? inputs.findIndex((input) => input.name === list) : inputs.length;
      const methods = spec.rate ? [{ audio: 'ar', control: 'kr' }[spec.rate]] : spec.methods;
      for (const method of methods.filter((method) => inputs.length > 0 && /^[ak]r$/.test(method))) {
        let trials;
        for (const [special, setting] of variantsOf(name, inputs)) {
          const bytes = definitionOf(`${name}.${method}`, setting, outputsOf(name, spec), special);
          const found = await this.#play(bytes, inputs.length, name === 'DiskOut' ? 2 : 1);
          trials = found.map((trial, i) => ({
            ...trial,
            overread: [...trial.overread, ...(trials?.[i].overread ?? [])],
          }));
        }
        results[method] = { listAt, trials };
      }
    }
    return results;
  }

  quit() {
    return this.#server.quit();
  }

  async #play(bytes, count, channels) {
    const server = this.#server;
    const mixes = mixesOf(count);
    await server.request(['/d_recv', bytes]);
    for (const id of [0, 1]) await server.request(['/b_alloc', id, FRAMES, channels]);
    server.send(['/c_fill', FIRST_BUS, mixes.length * count, NOT_RUN]);
    const at = (block, packet) => server.send({ time: server.now + (block + 0.5) * BLOCK_SECONDS, packets: [packet] });
    for (const [i, mix] of mixes.entries()) {
      at(BLOCKS * i, ['/s_new', 'tried', FIRST_BUS + i * count, 0, 0, 0, mix]);
      at(BLOCKS * (i + 1) - 1, ['/g_freeAll', 0]);
    }
    await server.advance(BLOCKS * mixes.length * BLOCK_SECONDS);
    const buses = server.session.engine('the trials').controlBuses.subarray(FIRST_BUS);
    if (buses.subarray(0, mixes.length * count).includes(NOT_RUN)) throw new Error('a trial did not run');
    return mixes.map((rates, i) => ({ rates, overread: range(count).filter((input) => buses[i * count + input] > 0) }));
  }
}
