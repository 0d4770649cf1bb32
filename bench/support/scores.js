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
export const ONE_THREAD = 'node-scsynth, threads: 1';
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
  return writeEntries([[0, pluck], ...entries], duration);
}

export async function writeEntries(entries, duration) {
  const path = join(folder, `${sounds++}.osc`);
  await new Score([...entries, [duration, ['/c_set', 0, 0]]]).write(path);
  return path;
}

async function renderHere(score, options) {
  const output = newPath();
  await render({ sampleRate: SAMPLE_RATE, output, sampleFormat: 'float', ...options }, await Score.read(score));
  return output;
}

async function renderWithStock(score) {
  const output = newPath();
  const sizes = ['-i', 0, '-o', 2, '-D', 0, '-V', -1, '-m', 131072, '-n', 4096, '-w', 256, '-U', plugins];
  await promisify(execFile)(EXECUTABLE, [...sizes, '-N', score, '_', output, SAMPLE_RATE, 'wav', 'float']);
  return output;
}

/** Each resolves to the path of a new file. */
export const RENDERERS = {
  [OURS]: (score) => renderHere(score),
  [ONE_THREAD]: (score) => renderHere(score, { threads: 1 }),
  [STOCK]: renderWithStock,
};

/** Renders once with each, which also warms both up. */
export async function checkSameSound(report, score, title = 'both') {
  const ours = await readSoundFile(await RENDERERS[OURS](score));
  const stock = await readSoundFile(await RENDERERS[STOCK](score));
  const bytes = ({ channels }) => Buffer.concat(channels.map((samples) => new Uint8Array(samples.buffer)));
  const audible = ours.channels[0].some((sample) => sample !== 0);
  report.check(`${title} render the same sound, bit for bit`, audible && bytes(ours).equals(bytes(stock)));
}
