import { checkInteger, checkNumber, checkOptions, invalidArgument, ScsynthError } from '../../errors/index.js';
import {
  BlockSize,
  BufRd,
  BufWr,
  ClearBuf,
  LocalBuf,
  OnePole,
  Phasor,
  SampleRate,
  Signal,
} from '../../synthdef/index.js';
import { isNumberList } from '../checks.js';
import { largestGain, orthogonalMatrix, type SquareMatrix } from '../rooms/matrices.js';
import { gaussianSource } from '../signals/gaussian.js';
import { defineProcessor, type Glide, lagOf, type Processor } from './processor.js';

/** Prime numbers of frames at 48 kHz, so that echoes seldom coincide. */
const USUAL_DELAYS = [809, 1009, 1223, 1447, 1693, 1949, 2221, 2503].map((frames) => frames / 48000);
const MAX_LINES = 16;
const T60 = { least: 0.01, most: 1000 };
const MAX_DAMPING = 0.99;

/** The room of `fdnReverb`. */
export interface FdnReverbOptions extends Glide {
  /** Seconds to decay by 60 dB. 1.5 unless given. */
  readonly t60?: number;
  /** From 0, the default, to 0.99: the decay time at the Nyquist frequency is `t60 × (1 - damping)`. */
  readonly damping?: number;
  /** The seconds of 2 to 16 delay lines, each at most 1. There are eight, of 17 to 52 ms, unless given. */
  readonly delays?: readonly number[];
  /** The feedback between the lines, which should be orthogonal. */
  readonly matrix?: SquareMatrix;
  /** Output channels, at most one for each line. 2 unless given. */
  readonly outputs?: number;
}

function feedbackOf(lines: number, given: SquareMatrix | undefined): number[][] {
  if (given === undefined) {
    const draw = gaussianSource(1);
    return orthogonalMatrix(Array.from({ length: lines }, () => Array.from({ length: lines }, draw)));
  }
  const gain = largestGain(given);
  if (given.length !== lines) throw invalidArgument('matrix', `${lines} rows, one for each delay`, given);
  if (gain <= 1 + 1e-6) return given.map((row) => Array.from(row));
  throw new ScsynthError(
    'INVALID_ARGUMENT',
    `The matrix has a gain of ${gain} and is unstable. Use orthogonalMatrix()`,
  );
}

/** Rows of the Hartley transform: orthogonal to each other, so that channels are not correlated. */
function tap(channel: number, line: number, lines: number): number {
  const angle = (2 * Math.PI * (channel + 1) * line) / lines;
  return (Math.cos(angle) + Math.sin(angle)) / Math.sqrt(lines);
}

function weigh(signals: readonly Signal[], weightOf: (index: number) => number): Signal {
  return signals.map((signal, i) => signal.mul(weightOf(i))).reduce((sum, term) => sum.add(term));
}

/** A ring buffer, since a synth has only one `LocalIn`: with that, a second reverb or other feedback could not be had. */
function delayLine(frames: Signal): { output: Signal; write: (input: Signal) => unknown } {
  const buffer = LocalBuf.new(frames, 1);
  ClearBuf.new(buffer);
  const position = Phasor.ar(0, 1, 0, frames);
  return { output: BufRd.ar(1, buffer, position, 1, 1), write: (input) => BufWr.ar(input, buffer, position, 1) };
}

/** A feedback delay network. It puts out only the reverberation, at about the level of its input. */
export function fdnReverb(options: FdnReverbOptions = {}): Processor<{ t60: number; damping: number }> {
  checkOptions('fdnReverb', options, ['t60', 'damping', 'delays', 'matrix', 'outputs', 'lag']);
  const { delays: given = USUAL_DELAYS } = options;
  if (!isNumberList(given)) throw invalidArgument('delays', 'an array of seconds', given);
  const count = checkInteger('the number of delays', given.length, 2, MAX_LINES);
  const delays = Array.from(given, (seconds) => checkNumber('each delay, in seconds', seconds, 0.001, 1));
  const matrix = feedbackOf(count, options.matrix);
  const outputs = checkInteger('outputs', options.outputs ?? 2, 1, count);
  const lag = lagOf(options);
  const controls = {
    t60: checkNumber('t60', options.t60 ?? 1.5, T60.least, T60.most),
    damping: checkNumber('damping', options.damping ?? 0, 0, MAX_DAMPING),
  };

  return defineProcessor(controls, (input, { control }) => {
    const t60 = control('t60').max(T60.least).min(T60.most).lag(lag);
    const highRatio = control('damping').max(0).min(MAX_DAMPING).lag(lag).neg().add(1);
    const sampleRate = SampleRate.ir();
    // A whole block is read before any of it is written, so no line can be shorter.
    const lengths = sampleRate.mul(delays).add(0.5).floor().max(BlockSize.ir());
    const lossDb = lengths.div(sampleRate).mul(-60).div(t60);
    const highGain = lossDb.div(highRatio).sub(lossDb).dbAmp();
    const poles = highGain.neg().add(1).div(highGain.add(1));
    const gains = lossDb.dbAmp();
    const lines = lengths.channels.map(delayLine);
    const heard = lines.map(({ output }, i) => OnePole.ar(output, poles.out(i)));
    const decayed = heard.map((signal, i) => signal.mul(gains.out(i)));
    // What one pass loses is what must come in for the network to hold the level of its input.
    const feed = input.mul(gains.squared().neg().add(1).sum().sqrt().div(Math.sqrt(input.numChannels))).channels;
    lines.forEach((line, i) => {
      const fresh = weigh(feed, (channel) => tap(channel + (count >> 1), i, count));
      line.write(weigh(decayed, (j) => matrix[i][j]).add(fresh));
    });
    return Array.from({ length: outputs }, (_, channel) => weigh(heard, (i) => tap(channel, i, count)));
  });
}
