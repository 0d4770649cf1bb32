// The same piece, rendered to the same kind of sound file, by us and by the others.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readSoundFile, render, Score } from 'node-scsynth';
import { EXECUTABLE, HOST, PARALLEL_GROUP, SUPERNOVA_EXECUTABLE } from '../contenders/stock.js';
import { pluck } from './instruments.js';
import { corePluginFolder, temporaryFolder } from './stage.js';
import { SAMPLE_RATE } from './timing.js';
import { renderWithWebAudio } from './web-audio.js';

export const OURS = 'node-scsynth';
export const ONE_THREAD = 'node-scsynth, threads: 1';
export const STOCK = 'scsynth -N';
export const SUPERNOVA = 'supernova -N, parallel group';
export const WEB_AUDIO = 'node-web-audio-api';

const folder = temporaryFolder();
const [plugins, supernovaPlugins] = [corePluginFolder(), corePluginFolder('supernova')];
let sounds = 0;
const newPath = () => join(folder, `${sounds++}.wav`);

/** Writes a score of evenly spread notes, each `length` seconds long. */
export async function writeScore({ notes, duration, length }) {
  const plucks = Array.from({ length: notes }, (_, index) => {
    const time = (index * (duration - length)) / notes;
    return { time, freq: 110 + ((index * 37) % 770), pan: (index % 9) / 4 - 1, length };
  });
  const entriesIn = (group) => [
    [0, pluck],
    ...plucks.map(({ time, ...controls }, index) => [
      time,
      ['/s_new', pluck.name, 1000 + index, 0, group, ...Object.entries(controls).flat()],
    ]),
  ];
  return { ...(await writeEntries(entriesIn, duration)), plucks, duration };
}

/** Writes the entries that `entriesIn(group)` gives twice: in the root group, and in a parallel one for supernova. */
export async function writeEntries(entriesIn, duration) {
  async function write(entries) {
    const path = join(folder, `${sounds++}.osc`);
    await new Score([...entries, [duration, ['/c_set', 0, 0]]]).write(path);
    return path;
  }
  return {
    path: await write(entriesIn(0)),
    parallelPath: await write([[0, ['/p_new', PARALLEL_GROUP, 0, 0]], ...entriesIn(PARALLEL_GROUP)]),
  };
}

async function renderHere(score, options) {
  const output = newPath();
  await render({ sampleRate: SAMPLE_RATE, output, sampleFormat: 'float', ...options }, await Score.read(score.path));
  return output;
}

async function renderWithServer(executable, path, ...flags) {
  const output = newPath();
  const sizes = ['-i', 0, '-o', 2, '-D', 0, '-V', -1, '-m', 131072, '-n', 4096, '-w', 256];
  await promisify(execFile)(executable, [...sizes, ...flags, '-N', path, '_', output, SAMPLE_RATE, 'wav', 'float']);
  return output;
}

/** Each resolves to the path of a new file. */
export const RENDERERS = {
  [OURS]: (score) => renderHere(score),
  [ONE_THREAD]: (score) => renderHere(score, { threads: 1 }),
  [STOCK]: (score) => renderWithServer(EXECUTABLE, score.path, '-U', plugins),
  [SUPERNOVA]: (score) =>
    renderWithServer(SUPERNOVA_EXECUTABLE, score.parallelPath, '-U', supernovaPlugins, '-B', HOST),
  async [WEB_AUDIO](score) {
    const output = newPath();
    await renderWithWebAudio(score, output);
    return output;
  },
};

/** Renders once with each, which also warms both up. */
export async function checkSameSound(report, score, title = 'both') {
  const ours = await readSoundFile(await RENDERERS[OURS](score));
  const stock = await readSoundFile(await RENDERERS[STOCK](score));
  const bytes = ({ channels }) => Buffer.concat(channels.map((samples) => new Uint8Array(samples.buffer)));
  const audible = ours.channels[0].some((sample) => sample !== 0);
  report.check(`${title} render the same sound, bit for bit`, audible && bytes(ours).equals(bytes(stock)));
}

/** The root mean square of each quarter of the left channel. */
async function levelsOf(name, score) {
  const [left] = (await readSoundFile(await RENDERERS[name](score))).channels;
  return [0, 1, 2, 3].map((quarter) => {
    const samples = left.subarray((quarter * left.length) / 4, ((quarter + 1) * left.length) / 4);
    return Math.sqrt(samples.reduce((sum, sample) => sum + sample ** 2, 0) / samples.length);
  });
}

/** For those whose samples differ from stock's, in their order of adding, their noise or their oscillators. */
export async function checkAsLoud(report, name, score, title) {
  const [found, stock] = [await levelsOf(name, score), await levelsOf(STOCK, score)];
  const isClose = (level, quarter) => Math.abs(20 * Math.log10(level / stock[quarter])) < 3;
  report.check(`${title}: ${name} is within 3 dB of ${STOCK} in each quarter`, found.every(isClose));
}
