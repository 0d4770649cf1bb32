import { realpathSync } from 'node:fs';
import { atExit } from '../../async/at-exit.js';
import { guarded } from '../../async/promises.js';
import { loadAddon } from '../../boot/load-addon.js';
import { type Client, type ClientListener, type Direction, type PortEntry, unreachable } from './client.js';

const IDLE_CHECK_MILLISECONDS = 20;

type OnEvent = (kind: 'bytes' | 'came' | 'went' | 'overflow', bytes: Buffer, time: number, address: number) => void;

/** An address is the client's number times 256, plus the port's. Times are milliseconds of `process.hrtime()`. */
interface NativeMidiPort {
  list(): { address: number; clientName: string; portName: string; card: number; isOurs: boolean }[];
  connect(address: number): void;
  disconnect(address: number): void;
  send(bytes: Uint8Array, time: number, id: number): void;
  cancel(time: number, id: number): boolean;
  cancelAllNotDue(): void;
  isIdle(): boolean;
  /** Blocks until what is due has been sent. */
  close(): void;
}

interface MidiAddon {
  MidiPort: new (direction: Direction, virtualName: string, onEvent: OnEvent) => NativeMidiPort;
}

/** The second reading is the closer one, since the first use of `performance` loads it. */
function clockOffset(): number {
  performance.now();
  return Number(process.hrtime.bigint()) / 1e6 - performance.now();
}

function socketOf(card: number): string | undefined {
  try {
    return realpathSync(`/sys/class/sound/card${card}/device`);
  } catch {
    return undefined;
  }
}

/** A client of ALSA's sequencer, through the addon. */
export class SequencerClient implements Client {
  readonly #native: NativeMidiPort;
  readonly #offset = clockOffset();
  readonly #forgetExit: () => void;
  #sent = 0;
  /** Keeps the process alive while messages wait. */
  #idleCheck: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(direction: Direction, virtualName: string | undefined, listener: ClientListener) {
    const { MidiPort } = loadAddon().addon as MidiAddon;
    const onEvent: OnEvent = (kind, bytes, time, address) => {
      if (this.#isClosed) return;
      guarded(() => {
        if (kind === 'bytes') listener.bytes(bytes, time - this.#offset);
        else if (kind === 'came') listener.came();
        else listener.went(kind === 'went' ? address : undefined);
      });
    };
    try {
      this.#native = new MidiPort(direction, virtualName ?? '', onEvent);
    } catch (cause) {
      throw unreachable(cause);
    }
    // Half a sysex would leave a device waiting for the rest. The port stays open for later exit listeners.
    this.#forgetExit = atExit(() => this.#finishAtExit());
  }

  list(): PortEntry[] {
    return this.#native.list().map(({ address, clientName, portName, card, isOurs }) => {
      const numbers = `${address >> 8}:${address & 255}`;
      const place = (card >= 0 && socketOf(card)) || numbers;
      return { name: `${clientName}:${portName} ${numbers}`, address, place, isOurs };
    });
  }

  connect({ address }: PortEntry): void {
    this.#native.connect(address as number);
  }

  disconnect({ address }: PortEntry): void {
    this.#native.disconnect(address as number);
  }

  send(bytes: Uint8Array, time: number): () => boolean {
    const [due, id] = [time + this.#offset, this.#sent++];
    try {
      this.#native.send(bytes, due, id);
    } finally {
      // It may throw for an earlier message, and keep this one.
      if (!this.#idleCheck) this.#checkIdle();
    }
    return () => this.#native.cancel(due, id);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    if (this.#idleCheck) this.#native.cancelAllNotDue();
    this.#checkIdle();
  }

  readonly #checkIdle = (): void => {
    clearTimeout(this.#idleCheck);
    this.#idleCheck = this.#native.isIdle() ? undefined : setTimeout(this.#checkIdle, IDLE_CHECK_MILLISECONDS);
    if (this.#idleCheck || !this.#isClosed) return;
    this.#forgetExit();
    this.#native.close();
  };

  #finishAtExit(): void {
    if (this.#idleCheck) this.#native.cancelAllNotDue();
    const pause = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    while (!this.#native.isIdle()) Atomics.wait(pause, 0, 0, IDLE_CHECK_MILLISECONDS);
  }
}
