import type { SynthReply } from '../../commands/index.js';
import { checkFunction, checkNumber, checkOptions, invalidArgument } from '../../errors/index.js';
import { Server } from '../../server/index.js';
import { Phasor, RunningSum, SampleRate, SendReply, type Signal } from '../../synthdef/index.js';
import {
  controlsOfStage,
  defineProcessor,
  type Merged,
  type Processor,
  runStage,
  type Stage,
  type StageControls,
} from './processor.js';

const ADDRESS = '/gainProbe/';
/** Silence reads as -200 dB, so that a difference is always a number. */
const MIN_POWER = 1e-20;

/** What a `gainProbe` measured over one window. Levels are the mean power over time and channels, in decibels. */
export interface GainReading {
  /** The id of the synth. */
  readonly node: number;
  /** The probe's name as a stage, such as `'eq'` or `'bus.eq'`; empty outside any. */
  readonly stage: string;
  readonly input: number;
  readonly output: number;
  /** `output - input`. */
  readonly difference: number;
}

/** Leaves a stage as it is, and reports its input and output level to `watchGain` once each `window` (0.1 s). */
export function gainProbe<Of extends Stage>(
  stage: Of,
  options: { readonly window?: number } = {},
): Processor<Merged<StageControls<Of>>> {
  const controls = controlsOfStage('the stage of gainProbe', stage);
  checkOptions('gainProbe', options, ['window']);
  const window = checkNumber('window, in seconds', options.window ?? 0.1, 0.005, 10);
  return defineProcessor(controls, (input, { path }) => {
    const output = runStage(stage, input, path);
    const frames = SampleRate.ir().mul(window).add(0.5).floor();
    const power = (signal: Signal): Signal =>
      RunningSum.ar(signal.squared().sum(), frames).div(frames.mul(signal.numChannels));
    const lastFrame = Phasor.ar(0, 1, 0, frames).gt(frames.sub(1.5));
    SendReply.ar(lastFrame, ADDRESS + path.join('.'), [power(input), power(output)]);
    return output;
  });
}

/** Calls `listener` with each reading of every `gainProbe` on the server. Returns a function that ends this. */
export function watchGain(server: Server, listener: (reading: GainReading) => void): () => void {
  if (!(server instanceof Server)) throw invalidArgument('watchGain', 'a Server', server);
  checkFunction('the listener of watchGain', listener);
  const onReply = ({ address, node, values }: SynthReply): void => {
    if (!address.startsWith(ADDRESS)) return;
    const [input, output] = values.map((power) => 10 * Math.log10(Math.max(power, MIN_POWER)));
    listener({ node, stage: address.slice(ADDRESS.length), input, output, difference: output - input });
  };
  server.on('reply', onReply);
  return () => void server.off('reply', onReply);
}
