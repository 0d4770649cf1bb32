import { guarded } from '../../async/promises.js';
import { ScsynthError } from '../../errors/index.js';
import { type Client, type ClientListener, type Direction, type PortEntry, unreachable } from './client.js';

const LIBRARY = '@julusian/midi';
/** A device takes longer than this to be recognised again, so no dropout falls between two looks. */
const WATCH_MILLISECONDS = 100;
/** What the library calls its own clients on Linux. */
const OWN_NAME = /^RtMidi (In|Out)put Client:RtMidi /;

/** The little that is used of the port library, written out so that our declarations do not need it installed. */
export interface LibraryPort {
  getPortCount(): number;
  getPortName(index: number): string;
  openPort(index: number): void;
  openVirtualPort(name: string): void;
  closePort(): void;
  destroy(): void;
  ignoreTypes?(sysex: boolean, timing: boolean, activeSensing: boolean): void;
  on?(event: 'messageBuffer', listener: (delay: number, bytes: Buffer) => void): void;
  sendMessage?(bytes: Buffer): void;
}

export async function createLibraryPort(direction: Direction): Promise<LibraryPort> {
  let library: Record<'Input' | 'Output', new () => LibraryPort>;
  try {
    library = ((await import(LIBRARY)) as { default: typeof library }).default;
  } catch (cause) {
    const message = `MIDI ports need the package ${LIBRARY}, which did not load. Run: npm install ${LIBRARY}`;
    throw new ScsynthError('LOAD_FAILED', message, { cause });
  }
  try {
    return direction === 'input' ? new library.Input() : new library.Output();
  } catch (cause) {
    throw unreachable(cause);
  }
}

interface Waiting {
  readonly time: number;
  readonly bytes: Buffer;
}

/** A client over the port library. It says nothing when a device is unplugged, so its list of names is watched. */
export class LibraryClient implements Client {
  readonly #port: LibraryPort;
  readonly #listener: ClientListener;
  readonly #watch: NodeJS.Timeout;
  /** In order of time. */
  readonly #waiting: Waiting[] = [];
  #timer: NodeJS.Timeout | undefined;
  #names: string[] = [];

  constructor(port: LibraryPort, virtualName: string | undefined, listener: ClientListener) {
    this.#port = port;
    this.#listener = listener;
    port.ignoreTypes?.(false, false, true);
    port.on?.('messageBuffer', (_delay, bytes) => listener.bytes(bytes, performance.now()));
    try {
      if (virtualName !== undefined) port.openVirtualPort(virtualName);
    } catch (error) {
      port.destroy();
      throw error;
    }
    this.#watch = setInterval(() => this.look(), WATCH_MILLISECONDS).unref();
  }

  list(): PortEntry[] {
    return this.#readNames().map((name) => ({ name, address: name, place: name, isOurs: OWN_NAME.test(name) }));
  }

  connect({ name }: PortEntry): void {
    this.#names = this.#readNames();
    this.#port.openPort(this.#names.indexOf(name));
  }

  disconnect(): void {
    this.#port.closePort();
  }

  send(bytes: Uint8Array, time: number): () => boolean {
    const message = { time, bytes: Buffer.from(bytes) };
    this.#waiting.splice(this.#waiting.findLastIndex((other) => other.time <= time) + 1, 0, message);
    this.#sendDue();
    return () => {
      const index = this.#waiting.indexOf(message);
      return index >= 0 && this.#waiting.splice(index, 1).length > 0;
    };
  }

  close(): void {
    clearInterval(this.#watch);
    clearTimeout(this.#timer);
    this.#waiting.length = 0;
    this.#port.destroy();
  }

  /** Tells the listener what has changed since the last look. */
  look(): void {
    const before = this.#names;
    try {
      this.#names = this.#readNames();
    } catch {
      // A device that is still coming or going is looked at again.
    }
    const now = this.#names;
    for (const name of before) if (!now.includes(name)) this.#listener.went(name);
    if (now.some((name) => !before.includes(name))) this.#listener.came();
  }

  #readNames(): string[] {
    return Array.from({ length: this.#port.getPortCount() }, (_, index) => this.#port.getPortName(index));
  }

  #sendDue(): void {
    const waiting = this.#waiting;
    clearTimeout(this.#timer);
    try {
      while (waiting.length > 0 && waiting[0].time <= performance.now())
        this.#port.sendMessage!(waiting.shift()!.bytes);
    } finally {
      const later = (): void => guarded(() => this.#sendDue());
      if (waiting.length > 0) this.#timer = setTimeout(later, waiting[0].time - performance.now());
    }
  }
}
