// Gives a UGen every wrong value in every input, and tells which of them made it fault, hang or write astray.
// It needs test/fixtures/fenced_memory.cpp, both preloaded and as a plugin.
import { boot } from 'node-scsynth';
import { SynthDef } from 'node-scsynth/synthdef';
import { inputsOf, isBuffer, isSignal, isTrigger, outputsOf } from '../../scripts/ugens/engine-inputs.js';
import { definitionBytes, writeWave } from './hand-made.js';

const RATES = { ar: 'audio', kr: 'control', ir: 'scalar' };
const FINDINGS = [undefined, 'write', 'read', 'hang'];
const NUMBERS = [NaN, Infinity, -Infinity, 0, -1, -1000, 0.3, 1e-30, 3, 1000, 1e5, 1e9, -1e9, 3e9, 1e30, -1e30];
/** Frames and channels. The first two are the right ones, and the last number is never allocated. */
const BUFFERS = [[256, 1], [256, 1], [1, 1], [3, 1], [100, 2], [8192, 1], [64, 40], undefined];
const BUFFER_COUNT = 16;
const BUFFER_NUMBERS = [2, 3, 4, 5, 6, 7, BUFFER_COUNT, BUFFER_COUNT + 1];
const VALUES = [...NUMBERS, ...BUFFER_NUMBERS];
const FIRST_ID = 1000;
const BLOCK = 64 / 48000;

/** The feed `signals` gives a control-rate UGen audio to work on, and constants otherwise. */
const isConstant = (feed) => feed === 'scalar' || feed === 'signals';

/** The UGen with a control on each input. `feed` is the rate of those that need not be audio rate. */
function definitionOf(name, spec, rate, feed, inputs, patience) {
  const constants = [];
  const ugens = [];
  const constant = (value) => ({ constant: constants.push(value) - 1 });
  const add = (name, rate, inputs, outputs = 1, special = 0) => ({
    ugen: ugens.push({ name, rate, special, inputs, outputs: Array(outputs).fill(rate) }) - 1,
    output: 0,
  });
  add('Witness', 'control', [constant(patience)]);
  const controls = add('Control', isConstant(feed) ? 'scalar' : 'control', [], inputs.length);
  if (name === 'LocalBuf') add('MaxLocalBufs', 'scalar', [constant(1)]);
  const needAudio = [spec.audioInputs, spec.convertedInputs, rate === 'audio' && spec.sameRateInputs].flat();
  const wires = inputs.map((input, output) => {
    let wire = { ...controls, output };
    const audio =
      (feed === 'audio' && !isBuffer(input.name)) ||
      (feed === 'signals' && isSignal(input.name)) ||
      (needAudio.includes(input.name) && (rate === 'audio' || !spec.methods.includes('ar')));
    const own = audio ? 'audio' : 'control';
    if (audio) wire = add('K2A', 'audio', [wire]);
    const plus = (source) => add('BinaryOpUGen', own, [wire, source]);
    if (feed === 'chain' && isBuffer(input.name)) {
      return add('FFT', 'control', [wire, add('WhiteNoise', 'audio', []), ...[0.25, 0, 1, 0].map(constant)]);
    }
    if (isTrigger(input.name) && feed !== 'signals') return plus(add('Impulse', own, [constant(250), constant(0)]));
    return isSignal(input.name) ? plus(add('WhiteNoise', own, [])) : wire;
  });
  const tested = add(name, rate, wires, outputsOf(name, spec));
  if (rate === 'demand')
    add('Demand', 'audio', [add('Impulse', 'audio', [constant(6000), constant(0)]), constant(0), tested]);
  const controlValues = inputs.map(({ value }) => value);
  return new SynthDef({ name: 'swept', constants, controlValues, controlNames: [], ugens, variants: [] });
}

function* trialsOf(inputs, feed) {
  yield { label: 'defaults' };
  for (const [index, { name }] of inputs.entries()) {
    for (const [bus, value] of VALUES.entries()) {
      if (bus >= NUMBERS.length && !isBuffer(name)) continue;
      const label = `${index}:${name}=${bus >= NUMBERS.length ? 'buffer' : ''}${value}`;
      yield { label, start: [index, `c${bus}`] };
      if (!isConstant(feed)) yield { label: `${label}~`, change: ['/n_map', index, bus], undo: ['/n_map', index, -1] };
    }
    if (!isBuffer(name) || inputs[index].value < 0) continue;
    for (const size of [undefined, [2, 1], [256, 1], [4096, 1], [50, 3]]) {
      yield {
        label: `${index}:${name}=${size ? `resized${size.join('x')}` : 'freed'}`,
        buffer: inputs[index].value,
        size,
      };
    }
    yield { label: `${index}:${name}=cued`, buffer: inputs[index].value, cued: true };
  }
}

const allocation = (id, size) => (size ? ['/b_alloc', id, ...size] : ['/b_free', id]);

export class Sweep {
  /** `patience` is the processor time, in seconds, after which a trial counts as endless. `folder` gets a sound. */
  static async start(pluginPaths, patience, folder) {
    const options = { pluginPaths, buffers: BUFFER_COUNT, audioBuses: 16, controlBuses: 32768, verbosity: -2, seed: 1 };
    return Object.assign(new Sweep(), {
      patience,
      sound: writeWave(folder, 'cue.wav', 300),
      server: await boot({ driver: 'offline', outputs: 1, ...options }),
    });
  }

  trials = 0;

  /** Resolves to lines such as `write 1:phase=NaN~`, where `~` marks a value that came while the synth ran. */
  async run(name, specs, feeds = ['scalar', 'control', 'audio', 'signals']) {
    const found = new Set();
    for (const spec of specs) {
      const inputs = inputsOf(spec);
      const spectral = spec.chain || inputs.some((input) => /^(chain|buffer[AB]?|fft)$/.test(input.name));
      for (const rate of inputs.length > 0 ? spec.methods.map((method) => spec.rate ?? RATES[method]) : []) {
        for (const feed of spectral && rate !== 'scalar' ? [...feeds, 'chain'] : feeds) {
          if ((feed === 'audio' && rate !== 'audio') || (feed === 'signals' && rate !== 'control')) continue;
          // Refused when it loads.
          if (name === 'Convolution3' && feed === 'signals') continue;
          await this.server.load(definitionOf(name, spec, rate, feed, inputs, this.patience));
          for (const line of await this.#play([...trialsOf(inputs, feed)])) found.add(line);
        }
      }
    }
    return [...found];
  }

  /** Makes the one stray write that the core UGens are known to have left. */
  async runStrayWrite() {
    const ugens = [
      ['Witness.kr', [this.patience]],
      ['Dseq.dr', [1, Infinity]],
      ['Dbufwr.dr', [0, [1], 1, 1]],
      ['Duty.kr', [1, 0, 0, [2]]],
    ];
    await this.server.load(definitionBytes('swept', ugens));
    return this.#play([{ label: 'a phase on demand' }]);
  }

  async #play(trials) {
    const { server } = this;
    const buses = server.session.engine('the sweep').controlBuses;
    buses.fill(0).set(VALUES);
    BUFFERS.forEach((size, id) => server.send(allocation(id, size)));
    const onFail = ({ code, message }) => {
      if (code === 'UGEN_FAULT')
        buses[/ynth (\d+)/.exec(message)[1]] ||= FINDINGS.indexOf(/not return/.test(message) ? 'hang' : 'read');
    };
    server.on('fail', onFail);
    const at = (block, ...packets) => server.send({ time: server.now + (block + 0.5) * BLOCK, packets });
    for (const [i, { start = [], change, undo, buffer, size, cued }] of trials.entries()) {
      const [id, block] = [FIRST_ID + i, 20 * i];
      at(block, ['/s_new', 'swept', id, 0, 1, ...start]);
      if (change)
        [change, undo].forEach(([address, ...rest], step) => at(block + 5 + 8 * step, [address, id, ...rest]));
      if (cued) at(block + 5, ['/b_read', buffer, this.sound, 0, -1, 0, 1]);
      else if (buffer !== undefined) at(block + 5, allocation(buffer, size));
      at(block + 19, ['/g_freeAll', 1], ...(buffer === undefined ? [] : [allocation(buffer, BUFFERS[buffer])]));
    }
    await server.advance(20 * trials.length * BLOCK);
    await server.sync();
    server.off('fail', onFail);
    this.trials += trials.length;
    return trials.flatMap(({ label }, i) =>
      FINDINGS[buses[FIRST_ID + i]] ? [`${FINDINGS[buses[FIRST_ID + i]]} ${label}`] : [],
    );
  }
}
