import { render, type RenderToOptions, Score } from '../../render/index.js';
import { type Arguments, toNumber, UsageError } from '../arguments.js';
import { interruption } from '../process.js';
import { checkKeepsSources } from '../pieces/files.js';
import { progressBar, warn } from '../terminal.js';
import { engineOptionsOf } from './flags.js';
import { storedDefinitions } from './folders.js';

const SCSYNTH_CHANNELS = 8;
const SYNONYMS: Readonly<Record<string, string>> = { wave: 'wav', riff: 'wav', aifc: 'aiff', none: 'raw' };

/** `scsynth -N`. */
export async function renderScore(args: Arguments): Promise<void> {
  const [path, inputPath, output, rate, header, samples] = args.values('N');
  if (path === '_') throw new UsageError('-N needs the path of a score');
  const input = inputPath === '_' ? undefined : inputPath;
  await checkKeepsSources(output, [path, input]);
  const engine = engineOptionsOf(args);
  const options = {
    outputs: SCSYNTH_CHANNELS,
    ...engine,
    // As in scsynth, an input file brings its own number of channels.
    inputs: input === undefined ? (engine.inputs ?? SCSYNTH_CHANNELS) : undefined,
    input,
    output,
    sampleRate: toNumber('The sample rate of -N', rate),
    format: SYNONYMS[header.toLowerCase()] ?? header.toLowerCase(),
    sampleFormat: samples.toLowerCase(),
    restrictedPath: args.text('P'),
    onProgress: process.stderr.isTTY ? progressBar() : undefined,
  } as RenderToOptions;
  const stored = args.number('D') === 0 ? [] : await storedDefinitions(({ message }) => warn(message));
  const score = new Score(stored.map((def) => [0, def])).merge(await Score.read(path));
  await render({ ...options, signal: interruption() }, score);
}
