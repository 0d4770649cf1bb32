import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { encode } from 'node-scsynth/osc';

/** One entry of a score file: its size, then a bundle whose time tag counts from zero. */
function scoreEntry(time, messages) {
  const sized = (bytes) => {
    const size = Buffer.alloc(4);
    size.writeInt32BE(bytes.length);
    return Buffer.concat([size, bytes]);
  };
  const head = Buffer.alloc(16);
  head.write('#bundle');
  head.writeBigUInt64BE(BigInt(Math.round(time * 2 ** 32)), 8);
  return sized(Buffer.concat([head, ...messages.map((message) => sized(encode(message)))]));
}

/**
 * Renders with stock `scsynth -N`. `score` is `[[seconds, ...messages], ...]` in order of time, or the bytes of a
 * score file. `defs` (SynthDefs or file bytes, of any size) are loaded first. `args` are further scsynth flags.
 * There is no default group: add nodes to group 0, or make one.
 * Resolves to `{ sampleRate, channels, output }`, with exactly `duration` seconds in each `Float32Array`.
 */
export async function renderWithScsynth(score, options) {
  const { duration, defs = [], sampleRate = 48000, outputs = 2, inputFile = '_', args = [], timeout = 200 } = options;
  const folder = await mkdtemp(join(tmpdir(), 'nrt-'));
  try {
    const loads = [];
    for (const [i, def] of defs.entries()) {
      const path = join(folder, `${i}.scsyndef`);
      await writeFile(path, def instanceof Uint8Array ? def : def.toBytes());
      loads.push(scoreEntry(0, [['/d_load', path]]));
    }
    const body = score instanceof Uint8Array ? [score] : score.map(([time, ...rest]) => scoreEntry(time, rest));
    const [scorePath, soundPath] = [join(folder, 'score.osc'), join(folder, 'out.raw')];
    await writeFile(scorePath, Buffer.concat([...loads, ...body, scoreEntry(duration, [['/c_set', 0, 0]])]));

    const flags = ['-o', outputs, '-D', 0, '-V', -1, '-m', 65536, ...args];
    const command = [...flags, '-N', scorePath, inputFile, soundPath, sampleRate, 'raw', 'float'].map(String);
    const limits = { timeout: timeout * 1000, killSignal: 'SIGKILL', maxBuffer: 1 << 28 };
    const { stdout, stderr } = await promisify(execFile)('scsynth', command, limits);

    const samples = new Float32Array(new Uint8Array(await readFile(soundPath)).buffer);
    const frames = Math.round(duration * sampleRate);
    if (samples.length < frames * outputs) throw new Error(`scsynth stopped early:\n${stdout}${stderr}`);
    const channels = Array.from({ length: outputs }, () => new Float32Array(frames));
    for (const [i, channel] of channels.entries()) {
      for (let frame = 0; frame < frames; frame++) channel[frame] = samples[frame * outputs + i];
    }
    return { sampleRate, channels, output: stdout + stderr };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
