import { isList } from '../../commands/check-argument.js';
import type { Replies } from '../../commands/index.js';
import { checkInteger, ScsynthError } from '../../errors/index.js';
import { stringWords } from '../../osc/writer.js';
import { NO_TAG } from '../protocol/outcomes.js';
import type { RequestOptions } from '../protocol/deadlines.js';
import { attempt } from '../../async/promises.js';
import type { RangeAllocator } from '../session/range-allocator.js';
import { checkSpan, Resource } from './resource.js';
import type { Session } from '../session/session.js';

const C_SET = stringWords('/c_set');
const INT_AND_FLOAT = stringWords(',if');

/** What a bus comes from: its allocator, the bus that it is a part of, or nothing for the hardware's. */
type Origin = RangeAllocator | Bus | undefined;

/** A run of buses with consecutive indexes. As a control value it stands for the first index. */
export abstract class Bus extends Resource {
  abstract readonly rate: 'audio' | 'control';
  /** The index of the first channel. */
  readonly index: number;
  readonly channels: number;
  readonly #origin: Origin;

  /** @internal */
  constructor(session: Session, index: number, channels: number, origin?: Origin) {
    super(session);
    this.index = index;
    this.channels = channels;
    this.#origin = origin;
  }

  override get isFreed(): boolean {
    return super.isFreed || (this.#origin instanceof Bus && this.#origin.isFreed);
  }

  /** A control value that makes the control follow one channel of this bus, even from a synth's first block. */
  asMap(channel = 0): `${'a' | 'c'}${number}` {
    return `${this.rate === 'audio' ? 'a' : 'c'}${this.span(channel, 1)}`;
  }

  /** Lets the indexes be allocated again. A second call does nothing. */
  free(): void {
    const origin = this.#origin;
    if (origin === undefined || origin instanceof Bus) {
      const owner = origin ? 'is part of a larger bus. Free that one.' : 'belongs to the hardware, and cannot be freed';
      throw new ScsynthError('INVALID_STATE', `${this.label()} ${owner}`);
    }
    this.releaseWhenRun(() => origin.release(this.index, this.channels));
  }

  /** @internal The index of a run of channels, checked. */
  protected span(channel: number, count: number): number {
    const index = this.live();
    checkSpan(this.label(), 'channels', checkInteger('channel', channel, 0), count, this.channels);
    return index + channel;
  }

  /** @internal */
  protected override live(): number {
    if (this.#origin instanceof Bus) this.#origin.live();
    return super.live();
  }

  /** @internal */
  protected number(): number {
    return this.index;
  }

  /** @internal */
  protected label(): string {
    return `The ${this.rate} bus at ${this.index}`;
  }
}

/** Buses that carry sound between synths. */
export class AudioBus extends Bus {
  readonly rate = 'audio';

  /** Some of its channels as a bus, which lasts as long as this one. */
  channel(channel: number, count = 1): AudioBus {
    return new AudioBus(this.session, this.span(channel, checkInteger('count', count, 1)), count, this);
  }
}

/** Buses that each hold one number. `Value` is a number for one channel, and an array for more. */
export class ControlBus<Value extends number | number[] = number | number[]> extends Bus {
  readonly rate = 'control';
  #values: Float32Array | undefined;

  /**
   * The engine's own memory for these buses: reading and writing it sends no message, and does not wait for commands
   * sent earlier. With `engine: 'separate'` they are a copy, up to 20 ms behind. A stock server has none.
   */
  get values(): Float32Array {
    return this.#values ?? this.#view();
  }

  /** Some of its channels as a bus, which lasts as long as this one. */
  channel(channel: number): ControlBus<number>;
  channel(channel: number, count: number): ControlBus;
  channel(channel: number, count = 1): ControlBus {
    return new ControlBus(this.session, this.span(channel, checkInteger('count', count, 1)), count, this);
  }

  /** Sets one channel or several, from `channel` on, in order with other commands. */
  set(value: number | ArrayLike<number>, channel = 0): void {
    if (channel === 0 && typeof value === 'number' && !Number.isNaN(value)) return this.#setFirst(value);
    const values = isList(value) ? Array.from(value) : [value];
    this.session.post(['/c_setn', this.span(channel, values.length), values.length, ...values]);
  }

  /** Sets every channel to one value. */
  fill(value: number): void {
    this.session.post(['/c_fill', this.live(), this.channels, value]);
  }

  /** The value of a single bus, or the values of several, after the commands sent earlier. */
  get(options?: RequestOptions): Promise<Value> {
    const pick = ({ ranges: [{ values }] }: Replies['/c_setn']): Value =>
      (this.channels > 1 ? values : values[0]) as Value;
    return attempt(() => this.session.ask(['/c_getn', this.live(), this.channels], pick, options));
  }

  override free(): void {
    super.free();
    this.session.whenRun(() => (this.#values = undefined));
  }

  #view(): Float32Array {
    const index = this.live();
    const { controlBuses } = this.session.engine('ControlBus.values', 'Use get() and set().');
    return (this.#values = controlBuses.subarray(index, index + this.channels));
  }

  #setFirst(value: number): void {
    const index = this.live();
    const { commandQueue } = this.session;
    const writer = commandQueue.begin(NO_TAG);
    writer.words(C_SET);
    writer.words(INT_AND_FLOAT);
    writer.int32(index);
    writer.float32(value);
    commandQueue.end();
  }
}
