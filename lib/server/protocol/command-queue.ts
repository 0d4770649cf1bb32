import { packetTooLarge } from '../../commands/check-argument.js';
import { ScsynthError } from '../../errors/index.js';
import { OscWriter } from '../../osc/writer.js';
import type { Reporter } from './events.js';
import { traceBatch } from './trace.js';
import { ENTRY_HEADER_BYTES, MAX_ENTRY_BYTES, type Transport } from './transport.js';

const FLUSH_BYTES = 64 * 1024;
const BATCH_CAPACITY = 2 * FLUSH_BYTES;
/** Past this many queued bytes, `send` returns false. */
const HIGH_WATER_BYTES = 1024 * 1024;
/** Past this many, commands are refused. */
export const MAX_QUEUED_BYTES = 256 * 1024 * 1024;
const NO_ENTRY = -1;
const NOW = Promise.resolve();

/** Gathers entries into a batch and hands it to the transport: in a microtask, or sooner when it grows large. */
export class CommandQueue {
  /** True from when the queue passed its high-water mark until it is empty. */
  needsDrain = false;
  readonly #transport: Transport;
  readonly #events: Reporter;
  #batch = new OscWriter(BATCH_CAPACITY);
  /** Takes entries in place of the batch while a bundle is being made. */
  #diverted: OscWriter | undefined = undefined;
  #entry = NO_ENTRY;
  #flushQueued = false;
  /** Whether `assertOpen` has more to check, so that the usual case is one test. */
  #doubtful = false;
  #closed: string | undefined = undefined;

  constructor(transport: Transport, events: Reporter) {
    this.#transport = transport;
    this.#events = events;
  }

  get isOpen(): boolean {
    return this.#closed === undefined;
  }

  get queuedBytes(): number {
    return this.#batch.length + this.#transport.queuedBytes;
  }

  /** Throws unless a command can be taken now. */
  assertOpen(): void {
    if (this.#doubtful || this.#entry !== NO_ENTRY) this.#explain();
  }

  /** Starts an entry, whose payload the caller writes. `end` or `abort` must follow. */
  begin(tag: number): OscWriter {
    this.assertOpen();
    const writer = this.#diverted ?? this.#batch;
    const entry = (this.#entry = writer.take(ENTRY_HEADER_BYTES));
    writer.view.setInt32(entry + 4, tag);
    return writer;
  }

  end(): void {
    const writer = this.#diverted ?? this.#batch;
    const size = writer.length - this.#entry - ENTRY_HEADER_BYTES;
    if ((writer === this.#batch ? size : writer.length) > MAX_ENTRY_BYTES) {
      this.abort();
      throw packetTooLarge();
    }
    writer.view.setInt32(this.#entry, size);
    this.#entry = NO_ENTRY;
    this.#added();
  }

  /** Takes back the entry that was begun. */
  abort(): void {
    (this.#diverted ?? this.#batch).length = this.#entry;
    this.#entry = NO_ENTRY;
  }

  divert(writer: OscWriter | undefined): void {
    this.#diverted = writer;
  }

  /** Adds a finished entry to the batch, even while diverted. */
  append(entry: Uint8Array): void {
    this.#batch.raw(entry);
    this.#added();
  }

  flush(): void {
    const batch = this.#batch;
    if (batch.length === 0 || this.#entry !== NO_ENTRY) return;
    const bytes = batch.written();
    batch.length = 0;
    if (bytes.length > BATCH_CAPACITY) this.#batch = new OscWriter(BATCH_CAPACITY);
    if (this.#events.wants('trace')) this.#trace(Buffer.from(bytes));
    this.#transport.write(bytes);
    const queued = this.#transport.queuedBytes;
    if (queued > HIGH_WATER_BYTES) this.needsDrain = true;
    if (queued > MAX_QUEUED_BYTES) this.#doubtful = true;
  }

  drained(): void {
    if (!this.needsDrain) return;
    this.needsDrain = false;
    this.#events.emit('drain');
  }

  /** Drops what was not flushed, and refuses more with this reason. */
  close(reason: string): void {
    this.#closed = reason;
    this.#doubtful = true;
    this.#batch.length = 0;
  }

  #added(): void {
    if (this.#batch.length > FLUSH_BYTES) return this.flush();
    if (this.#flushQueued) return;
    this.#flushQueued = true;
    void NOW.then(this.#flushLater);
  }

  readonly #flushLater = (): void => {
    this.#flushQueued = false;
    this.flush();
  };

  /** Later, so that a listener never runs in the middle of a command. */
  #trace(batch: Buffer): void {
    void NOW.then(() => {
      for (const event of traceBatch(batch)) this.#events.emit('trace', event);
    });
  }

  #explain(): void {
    if (this.#closed !== undefined) throw new ScsynthError('SERVER_QUIT', this.#closed);
    if (this.#entry !== NO_ENTRY) {
      throw new ScsynthError('INVALID_STATE', "A command cannot be sent from a getter of another command's controls");
    }
    if (this.#transport.queuedBytes > MAX_QUEUED_BYTES) {
      throw new ScsynthError(
        'LIMIT_EXCEEDED',
        `More than ${MAX_QUEUED_BYTES} bytes of commands wait for the engine. Pause until the server's 'drain' event.`,
      );
    }
    this.#doubtful = false;
  }
}
