// Checks a render's arguments, and works out what follows from them.
import type { BootOptions } from '../boot/index.js';
import { BOOT_OPTION_NAMES, INTERNAL_OPTIONS, resolveSettings } from '../boot/options.js';
import {
  checkBoolean,
  checkFunction,
  checkNumber,
  checkOptions,
  checkSignal,
  invalidArgument,
} from '../errors/index.js';
import { Score } from '../score/score.js';
import type { BuildFunction } from '../score/types.js';
import { LATEST_TIME } from '../server/access.js';
import { checkInputFits, type Input } from './input.js';
import type { RenderToOptions, SilenceOptions } from './types.js';

const OWN_OPTIONS = [
  'duration',
  'untilSilent',
  'input',
  'output',
  'format',
  'sampleFormat',
  'quality',
  'strict',
  'onProgress',
];
const OPTION_NAMES = [...BOOT_OPTION_NAMES, ...OWN_OPTIONS];
/** Seconds. */
const DEFAULT_LIMIT = 600;
const MAX_HOLD = 60;

export type Options = Partial<RenderToOptions>;
export type Piece = BuildFunction | Score;

export interface Plan {
  readonly bootOptions: BootOptions;
  readonly sampleRate: number;
  readonly outputs: number;
  readonly period: number;
  /** The length or, with `silence`, the limit. */
  readonly frames: number;
  /** The length of the score and of the input, which are always played to their ends. */
  readonly ownFrames: number;
  readonly silence: Required<SilenceOptions> | undefined;
}

export function checkArguments(options: Options, piece: Piece): void {
  checkOptions('render', options, OPTION_NAMES, INTERNAL_OPTIONS);
  const { driver = 'offline', strict = false, onProgress, duration, input, signal } = options;
  if (typeof piece !== 'function' && !(piece instanceof Score)) {
    throw invalidArgument('the second argument of render', 'a function or a Score', piece);
  }
  if (driver !== 'offline') throw invalidArgument('the driver of render', "'offline' or none", driver);
  checkBoolean('strict', strict);
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
  if (duration !== undefined || (input === undefined && !options.untilSilent && typeof piece === 'function')) {
    checkNumber('duration, in seconds', duration, 0, LATEST_TIME);
  }
  checkSignal('The render', signal);
}

function bootOptionsOf(options: Options, piece: Piece, input: Input | undefined): BootOptions {
  const score = piece instanceof Score ? piece : undefined;
  return {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => !OWN_OPTIONS.includes(name))),
    driver: 'offline',
    sampleRate: options.sampleRate ?? input?.sampleRate ?? score?.sampleRate,
    blockSize: options.blockSize ?? score?.blockSize,
    inputs: options.inputs ?? input?.channels,
  };
}

function silenceOf({ untilSilent = false }: Options): Required<SilenceOptions> | undefined {
  if (untilSilent === false) return undefined;
  const options = untilSilent === true ? {} : untilSilent;
  if (typeof options !== 'object') throw invalidArgument('untilSilent', 'true, false or { db, hold }', options);
  checkOptions('untilSilent', options, ['db', 'hold']);
  const { db = -80, hold = 2 } = options;
  return { db: checkNumber('db', db, -300, 0), hold: checkNumber('hold, in seconds', hold, 0, MAX_HOLD) };
}

export function planOf(options: Options, piece: Piece, input: Input | undefined): Plan {
  const bootOptions = bootOptionsOf(options, piece, input);
  const settings = resolveSettings(bootOptions);
  const { sampleRate, outputs, periodSize: period } = settings;
  if (input) checkInputFits(input, sampleRate, settings.inputs);
  const silence = silenceOf(options);
  const scoreFrames = piece instanceof Score ? piece.frames(settings) : undefined;
  const ownFrames = Math.max(scoreFrames ?? 0, input?.frames ?? 0);
  const usual = silence ? ownFrames + Math.round(DEFAULT_LIMIT * sampleRate) : (scoreFrames ?? ownFrames);
  const frames = options.duration === undefined ? usual : Math.round(options.duration * sampleRate);
  return { bootOptions, sampleRate, outputs, period, frames, ownFrames, silence };
}
