import { ScsynthError } from '../../errors/index.js';
import { BUNDLE_MARK } from '../../osc/tags.js';
import type { TimeTag } from '../../osc/time-tag.js';
import { OscWriter, stringWords } from '../../osc/writer.js';
import { Bundle } from './bundle.js';
import type { Reporter } from './events.js';
import type { CommandQueue } from './command-queue.js';
import type { Outcomes } from './outcomes.js';
import { ENTRY_HEADER_BYTES, SECONDS_BUNDLE_MARK, type Transport } from './transport.js';

/** About 32 years, in seconds. A later time is surely a wall-clock time, given by mistake. */
export const LATEST_TIME = 1e9;

const SECONDS_MARK = stringWords(SECONDS_BUNDLE_MARK);
const TIME_TAG_MARK = stringWords(BUNDLE_MARK);
const SPARE_WRITERS = 4;
const SPARE_WRITER_BYTES = 64 * 1024;

/** Gathers what a function sends into one bundle. The engine, or the transport, holds it until its time. */
export class Scheduler {
  /** The bundle that commands go into just now. */
  current: Bundle | undefined = undefined;
  readonly #transport: Transport;
  readonly #commandQueue: CommandQueue;
  readonly #outcomes: Outcomes;
  readonly #events: Reporter;
  readonly #spare: OscWriter[] = [];
  /** How many functions are filling bundles, those that have stepped outside theirs included. */
  #filling = 0;
  /** Timed bundles made meanwhile. A separate server could not give them back if that function then threw. */
  readonly #held: Bundle[] = [];
  /** Shared, since a stack trace for each of 100,000 bundles would be slow and say nothing. */
  #dropped: ScsynthError | undefined;

  constructor(transport: Transport, commandQueue: CommandQueue, outcomes: Outcomes, events: Reporter) {
    this.#transport = transport;
    this.#commandQueue = commandQueue;
    this.#outcomes = outcomes;
    this.#events = events;
  }

  /** The time of the `at()` that we are inside, if any. */
  get time(): number | undefined {
    const time = this.current?.time;
    return typeof time === 'number' ? time : undefined;
  }

  /** If `fill` throws, nothing that it sent goes out. */
  collect(time: number | TimeTag, fill: () => unknown): Bundle {
    this.#commandQueue.assertOpen();
    const outer = this.current;
    const bundle = new Bundle(time, this.#startEntry(time), this.#events);
    this.#enter(bundle);
    this.#filling++;
    try {
      fill();
    } catch (error) {
      this.cancel(bundle);
      throw error;
    } finally {
      this.#enter(outer);
      if (--this.#filling === 0 && this.#held.length > 0) for (const held of this.#held.splice(0)) this.#send(held);
    }
    if (outer) (outer.inner ??= []).push(bundle);
    else if (this.#filling > 0 && bundle.isTimed) this.#held.push(bundle);
    else this.#send(bundle);
    return bundle;
  }

  /** Runs a function whose commands go out at once, even from inside `at()`. */
  outside<T>(run: () => T): T {
    const bundle = this.current;
    this.#enter(undefined);
    try {
      return run();
    } finally {
      this.#enter(bundle);
    }
  }

  /** Whether the bundle was withdrawn in time. */
  cancel(bundle: Bundle): boolean {
    if (bundle.isSettled) return false;
    if (bundle.writer === undefined) {
      if (!this.#commandQueue.isOpen || bundle.tag <= 0 || !this.#transport.cancel(bundle.tag)) return false;
      this.#outcomes.take(bundle.tag);
    }
    if (bundle.inner) for (const inner of bundle.inner.toReversed()) this.cancel(inner);
    this.outside(() => bundle.abandon(this.#droppedError()));
    return true;
  }

  /** Withdraws this client's bundles, and leaves those of others. */
  cancelAll(): void {
    this.#commandQueue.flush();
    for (const outcome of [...this.#outcomes.all()].reverse()) if (outcome instanceof Bundle) this.cancel(outcome);
  }

  cleared(tag: number): void {
    this.#outcomes.take(tag)?.abandon(this.#droppedError());
  }

  #droppedError(): ScsynthError {
    return (this.#dropped ??= new ScsynthError('ABORTED', 'The bundle was cancelled or cleared before its time came'));
  }

  #enter(bundle: Bundle | undefined): void {
    this.current = bundle;
    this.#commandQueue.divert(bundle?.writer);
  }

  #startEntry(time: number | TimeTag): OscWriter {
    const writer = this.#spare.pop() ?? new OscWriter();
    writer.length = ENTRY_HEADER_BYTES;
    writer.words(typeof time === 'number' ? SECONDS_MARK : TIME_TAG_MARK);
    if (typeof time === 'number') writer.float64(time);
    else writer.timeTag(time);
    return writer;
  }

  #send(bundle: Bundle): void {
    if (bundle.isSettled) return;
    const writer = bundle.writer!;
    const { isTimed } = bundle;
    if (isTimed) this.#outcomes.set((bundle.tag = this.#outcomes.nextTag()), bundle);
    writer.view.setInt32(0, writer.length - ENTRY_HEADER_BYTES);
    writer.view.setInt32(4, bundle.tag);
    this.#commandQueue.append(writer.written());
    bundle.writer = undefined;
    if (this.#spare.length < SPARE_WRITERS && writer.length < SPARE_WRITER_BYTES) this.#spare.push(writer);
    // The caller may keep this thread busy past the bundle's time.
    if (isTimed) this.#commandQueue.flush();
    else bundle.done();
    if (bundle.inner) for (const inner of bundle.inner) this.#send(inner);
  }
}
