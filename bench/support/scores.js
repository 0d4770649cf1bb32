// The same score file, rendered to the same kind of sound file, by us and by `scsynth -N`.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readSoundFile, render, Score } from 'node-scsynth';
import { EXECUTABLE } from '../contenders/stock.js';
import { pluck } from './instruments.js';
import { corePluginFolder, temporaryFolder } from './stage.js';
import { SAMPLE_RATE } from './timing.js';

export const OURS = 'node-scsynth';
export const STOCK = 'scsynth -N';

const folder = temporaryFolder();
const plugins = corePluginFolder();
let sounds = 0;
const newPath = () => join(folder, `${sounds++}.wav`);

/** Writes a score of evenly spread notes, each `length` seconds long, and gives its path. */
export async function writeScore({ notes, duration, length }) {
  const entries = Array.from({ length: notes }, (_, index) => {
    const controls = ['freq', 110 + ((index * 37) % 770), 'pan', (index % 9) / 4 - 1, 'length', length];
    return [(index * (duration - length)) / notes, ['/s_new', pluck.name, 1000 + index, 0, 0, ...controls]];
  });
  const path = join(folder, `${notes}-${duration}.osc`);
  await new Score([[0, pluck], ...entries, [duration, ['/c_set', 0, 0]]]).write(path);
  return path;
}

/** Each resolves to the path of a new file. */
export const RENDERERS = {
  async [OURS](score) {
    const output = newPath();
    await render({ sampleRate: SAMPLE_RATE, output, sampleFormat: 'float' }, await Score.read(score));
    return output;
  },
  async [STOCK](score) {
    const output = newPath();
    const flags = ['-i', 0, '-o', 2, '-D', 0, '-V', -1, '-U', plugins];
    await promisify(execFile)(EXECUTABLE, [...flags, '-N', score, '_', output, SAMPLE_RATE, 'wav', 'float']);
    return output;
  },
};

/** Renders once with each, which also warms both up. */
export async function checkSameSound(report, score) {
  const ours = await readSoundFile(await RENDERERS[OURS](score));
  const stock = await readSoundFile(await RENDERERS[STOCK](score));
  const bytes = ({ channels }) => Buffer.concat(channels.map((samples) => new Uint8Array(samples.buffer)));
  const audible = ours.channels[0].some((sample) => sample !== 0);
  report.check('both render the same sound, bit for bit', audible && bytes(ours).equals(bytes(stock)));
}
