import { checkInteger, checkNumber, invalidArgument, ScsynthError } from '../../errors/index.js';
import { argumentOf, readArguments, readInput } from '../arguments.js';
import { itemsOf, leavesOf, mapLeaves, wrapExtend } from '../graph/expand.js';
import { valueOf, type Tree } from '../graph/node.js';
import '../operators/methods.js';
import { Signal, type Input } from '../signal.js';
import { interpolate, readCurve, type Curve } from './curves.js';

/** The arguments of `new Env`, as one object. */
export interface EnvFields {
  readonly levels?: Input;
  readonly times?: Input;
  readonly curves?: Curve;
  readonly releaseNode?: number;
  readonly loopNode?: number;
  readonly offset?: Input;
}

const DEFAULTS = { levels: [0, 1, 0], times: [1, 1], curves: 'lin', releaseNode: null, loopNode: null, offset: 0 };
/** How the engine is told that there is no release or loop node. */
export const NO_NODE = -99;

/** Plain numbers stay plain, so that an envelope of numbers needs no graph. */
function toInput(tree: Tree): Input {
  const isPlain = leavesOf(tree).every((channel) => typeof valueOf(channel) === 'number');
  return isPlain ? (mapLeaves(tree, valueOf) as Input) : new Signal(tree);
}

/** The data of an envelope, and its reading. `Env` adds the standard shapes, and the UGens that play it. */
export class Breakpoints {
  readonly levels: readonly Input[];
  /** The seconds that each segment takes. */
  readonly times: readonly Input[];
  /** One for each segment. */
  readonly curves: readonly Curve[];
  /** The index of the level that is held until the gate closes. */
  readonly releaseNode: number | undefined;
  /** The index of the level that it returns to from the release node, while the gate is open. */
  readonly loopNode: number | undefined;
  /** The time of the first level. Only `at` and `IEnvGen` heed it. */
  readonly offset: Input;

  /** Times and curves repeat until each segment has one. */
  constructor(levels?: Input, times?: Input, curves?: Curve, releaseNode?: number, loopNode?: number, offset?: Input);
  constructor(fields: EnvFields);
  constructor(...given: unknown[]) {
    const args = readArguments('Env', DEFAULTS, given);
    this.levels = Object.freeze(itemsOf(readInput('Env', 'levels', args.levels)).map(toInput));
    const segments = this.levels.length - 1;
    if (segments < 1) throw invalidArgument(argumentOf('Env', 'levels'), 'at least two levels', args.levels);
    this.times = Object.freeze(wrapExtend(itemsOf(readInput('Env', 'times', args.times)).map(toInput), segments));

    const curves =
      args.curves instanceof Signal ? args.curves.channels : Array.isArray(args.curves) ? args.curves : [args.curves];
    this.curves = Object.freeze(wrapExtend<Curve>(curves, segments));
    for (const curve of this.curves) readCurve(argumentOf('Env', 'curves'), curve);

    const node = (name: string): number | undefined =>
      args[name] === undefined || args[name] === null
        ? undefined
        : checkInteger(argumentOf('Env', name), args[name], 0, segments);
    this.releaseNode = node('releaseNode');
    this.loopNode = node('loopNode');
    this.offset = toInput(readInput('Env', 'offset', args.offset));
  }

  /** The seconds that all the segments take, in its longest channel. */
  get duration(): number {
    return this.#secondsFrom(0, 'duration');
  }

  /** The seconds that it takes after its release node, or 0 if it has none. */
  get releaseTime(): number {
    return this.releaseNode === undefined ? 0 : this.#secondsFrom(this.releaseNode, 'releaseTime');
  }

  /** It waits for its gate to close. */
  get isSustained(): boolean {
    return this.releaseNode !== undefined;
  }

  /** The level at `time` seconds, taking no notice of release and loop nodes. */
  at(time: number, channel = 0): number {
    return levelAt(
      this.#numbers('at', channel),
      checkNumber('the time of Env.at', time) - plain('at', this.offset, channel),
    );
  }

  /** `frames` levels at even steps from start to end, as for `server.buffer({ data: [levels] })`. */
  discretize(frames = 1024, channel = 0): Float32Array {
    checkInteger('the frames of Env.discretize', frames, 2, 2 ** 26);
    const data = this.#numbers('discretize', channel);
    const { duration } = this;
    return new Float32Array(frames).map((_, frame) => levelAt(data, (duration * frame) / (frames - 1)));
  }

  /** The numbers that `EnvGen` reads, for sending an envelope to an array control. */
  toArray(channel = 0): number[] {
    return this.#numbers('toArray', channel);
  }

  /** @internal The inputs of `EnvGen` that hold the envelope. */
  generatorInputs(): Tree[] {
    const head = [this.#levelTree(0), this.times.length, this.releaseNode ?? NO_NODE, this.loopNode ?? NO_NODE];
    return head.concat(this.times.flatMap((_, i) => [this.#levelTree(i + 1), ...this.#segment(i)]));
  }

  /** @internal Those of `IEnvGen`. */
  lookupInputs(): Tree[] {
    const head = [
      Signal.from(this.offset).tree,
      this.#levelTree(0),
      this.times.length,
      Signal.from(this.times).sum().tree,
    ];
    return head.concat(this.times.flatMap((_, i) => [...this.#segment(i), this.#levelTree(i + 1)]));
  }

  #numbers(member: string, channel: number): number[] {
    checkInteger(`the channel of Env.${member}`, channel, 0);
    return this.generatorInputs().map((tree) => plain(member, toInput(tree), channel));
  }

  #levelTree(index: number): Tree {
    return Signal.from(this.levels[index]).tree;
  }

  #segment(index: number): Tree[] {
    return [Signal.from(this.times[index]).tree, ...readCurve('Env', this.curves[index])];
  }

  #secondsFrom(segment: number, member: string): number {
    const channels = this.times.reduce<number>(
      (most, time) => Math.max(most, Array.isArray(time) ? time.length : 1),
      1,
    );
    const total = (channel: number): number =>
      this.times.slice(segment).reduce<number>((sum, time) => sum + plain(member, time, channel), 0);
    return Math.max(...Array.from({ length: channels }, (_, channel) => total(channel)));
  }
}

export function plain(member: string, input: Input, channel = 0): number {
  const value: unknown = Array.isArray(input) ? input[channel % input.length] : input;
  if (typeof value === 'number') return value;
  throw new ScsynthError(
    'INVALID_STATE',
    `Env.${member} needs an envelope of plain numbers, and this one holds signals`,
  );
}

function levelAt(data: readonly number[], time: number): number {
  let level = data[0];
  let start = 0;
  for (let i = 4; i < data.length; i += 4) {
    const elapsed = Math.max(time, 0) - start;
    if (elapsed < data[i + 1]) return interpolate(level, data[i], elapsed / data[i + 1], data[i + 2], data[i + 3]);
    level = data[i];
    start += data[i + 1];
  }
  return level;
}
