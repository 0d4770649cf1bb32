// Renders one example of the help on this engine and on stock scsynth, in the same surroundings.
import fs from 'node:fs';
import path from 'node:path';
import { render, writeSoundFile } from 'node-scsynth';
import { decodeSynthDefs, In, K2A, Out, RandID, RandSeed, synthDef } from 'node-scsynth/synthdef';
import { renderWithScsynth } from '../../test/support/nrt.js';
import { capture } from '../setup/shell.js';
import { BUFFER_FRAMES, BUFFERS } from './help-examples.js';

const [SECONDS, SAMPLE_RATE] = [1, 48000];
/** Eight for the example, and two for what it writes to the first control buses. */
const OUTPUTS = 10;
const [MEMORY_KILOBYTES, WIRE_BUFFERS, CONTROL_BUSES] = [65536, 1024, 16384];

const RANDOM_GENERATORS = 64;
const FRAMES = SECONDS * SAMPLE_RATE;
/** Starting scsynth costs far more than a second of sound, so it can render this many examples one after another. */
export const MAX_IN_A_ROW = 20;

const before = synthDef('before', () => {
  for (let id = 0; id < RANDOM_GENERATORS; id++) {
    RandID.ir(id);
    RandSeed.ir(1, id + 1);
  }
});
const after = synthDef('after', () => Out.ar(OUTPUTS - 2, K2A.ar(In.kr(0, 2))));

export class HelpRenders {
  #input;
  #repeatedInput;
  #sound;
  #plugins;
  #folder;
  #files = 0;

  /** `folder` gets the sounds, and links to the core plugins, with which alone scsynth starts much faster. */
  static async prepare(folder) {
    const renders = new HelpRenders();
    const tone = (frames, step) =>
      Float32Array.from({ length: frames }, (_, i) => Math.sin((i % FRAMES) * step + ((i % FRAMES) / 700) ** 2) / 2);
    const write = async (name, channels) => {
      await writeSoundFile(path.join(folder, name), { sampleRate: SAMPLE_RATE, channels }, { sampleFormat: 'float' });
      return path.join(folder, name);
    };
    const input = (times) => [0.05, 0.08].map((step) => tone(times * FRAMES, step));
    renders.#input = await write('input.wav', input(1));
    renders.#repeatedInput = await write('repeated.wav', input(MAX_IN_A_ROW + 1));
    renders.#sound = await write('buffer.wav', [tone(BUFFER_FRAMES, 0.03)]);
    renders.#folder = folder;
    renders.#plugins = path.join(folder, 'plugins');
    fs.mkdirSync(renders.#plugins);
    for (const file of capture('dpkg', ['--listfiles', 'supercollider-server']).match(/^.*\/plugins\/.*\.so$/gm))
      fs.symlinkSync(file, path.join(renders.#plugins, path.basename(file)));
    return renders;
  }

  #commands(bytes, copies = 1) {
    const names = ['before', ...Array(copies).fill(decodeSynthDefs(bytes)[0].name), 'after'];
    return [
      ...BUFFERS.map((id) => ['/b_allocRead', id, this.#sound]),
      ...names.map((name, i) => ['/s_new', name, 1000 + i, 1, 0]),
    ];
  }

  /** Resolves to `{ channels, said }`, where `said` has the messages of its failures. The other options go to `render`. */
  async ours(bytes, { copies, ...options } = {}) {
    const said = [];
    const sizes = { outputs: OUTPUTS, realtimeMemory: MEMORY_KILOBYTES * 1024, wireBuffers: WIRE_BUFFERS };
    const { channels } = await render(
      { duration: SECONDS, input: this.#input, ...sizes, ...options },
      async (server) => {
        server.on('fail', ({ message }) => said.push(message)).on('log', () => {});
        await Promise.all([server.load([before, after]), server.load(bytes)]);
        // Stock scsynth starts with the root group alone.
        server.send(['/n_free', 1]);
        server.send({ time: 0, packets: this.#commands(bytes, copies) });
      },
    );
    return { channels, said };
  }

  /** Resolves to the channels of each definition, or rejects if scsynth crashes or hangs. */
  async stock(definitions) {
    const tidy = [
      ['/g_freeAll', 0],
      ['/c_fill', 0, CONTROL_BUSES, 0],
    ];
    const load = (bytes) => {
      const file = path.join(this.#folder, `${this.#files++}.scsyndef`);
      fs.writeFileSync(file, bytes);
      return ['/d_load', file];
    };
    const score = definitions.map((bytes, i) => [i * SECONDS, ...tidy, load(bytes), ...this.#commands(bytes)]);
    const { channels } = await renderWithScsynth(score, {
      duration: definitions.length * SECONDS,
      defs: [before, after],
      outputs: OUTPUTS,
      inputFile: this.#repeatedInput,
      args: ['-U', this.#plugins, '-m', MEMORY_KILOBYTES, '-w', WIRE_BUFFERS, '-c', CONTROL_BUSES],
    });
    return definitions.map((_, i) => channels.map((channel) => channel.subarray(i * FRAMES, (i + 1) * FRAMES)));
  }
}

/** Where two renders first differ in a bit, if they do. */
export function firstDifference(ours, theirs) {
  const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
  for (const [channel, samples] of ours.entries()) {
    if (bytesOf(samples).equals(bytesOf(theirs[channel]))) continue;
    const frame = samples.findIndex((sample, i) => !Object.is(sample, theirs[channel][i]));
    if (frame >= 0)
      return `channel ${channel}, frame ${frame}: ${samples[frame]} here, ${theirs[channel][frame]} in stock`;
  }
  return undefined;
}
