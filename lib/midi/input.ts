import { EventEmitter } from 'node:events';
import { ScsynthError } from '../errors/index.js';
import { guarded } from '../async/promises.js';
import type { MidiMessage } from './message.js';
import { MidiParser } from './parser.js';
import { checkPortOptions, Connection, createPort, type MidiPortOptions } from './ports.js';
import { Router, type MidiVoices } from './routing.js';

/** The events of a `MidiInput`: `message` for all messages, and each message under its own `type`. */
export type MidiInputEvents = { [Message in MidiMessage as Message['type']]: [message: Message] } & {
  message: [message: MidiMessage];
  /** The device was unplugged, and the notes that it held are released. */
  deviceLost: [];
  deviceRestored: [];
  close: [];
};

/** Turns MIDI bytes into events and notes. `MidiInput.open` takes them from a port; `write` from anywhere else. */
export class MidiInput extends EventEmitter<MidiInputEvents> implements Disposable {
  readonly #routers = new Set<Router>();
  #parser = new MidiParser();
  #connection: Connection | undefined;
  #isClosed = false;

  /** Opens a port, which keeps the process alive until `close`. Needs the package `@julusian/midi`. */
  static async open(options: MidiPortOptions = {}): Promise<MidiInput> {
    checkPortOptions('MidiInput.open', options);
    const native = await createPort('Input');
    const input = new MidiInput();
    native.ignoreTypes(false, false, true);
    native.on('messageBuffer', (_delay, bytes) => input.#isClosed || input.write(bytes));
    input.#connection = new Connection(native, options);
    input.#connection.onChange = (isConnected) => {
      input.#reset();
      input.emit(isConnected ? 'deviceRestored' : 'deviceLost');
    };
    return input;
  }

  /** The port's name; empty without a port. */
  get name(): string {
    return this.#connection?.name ?? '';
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Takes bytes as a cable would carry them, in pieces of any size. */
  write(bytes: Uint8Array | readonly number[]): void {
    this.#assertOpen();
    for (const message of this.#parser.parse(bytes)) {
      for (const router of this.#routers) router.send(message);
      // If a listener throws, the note-offs that follow must still arrive.
      guarded(() => {
        this.emit('message', message);
        (this as EventEmitter).emit(message.type, message);
      });
    }
  }

  /** Plays what arrives on voices. Gives a function that ends that, and releases the notes. */
  connect(voices: MidiVoices): () => void {
    this.#assertOpen();
    const router = new Router(voices);
    this.#routers.add(router);
    return () => {
      if (this.#routers.delete(router)) router.reset();
    };
  }

  /** Closes the port and releases the notes that it holds. It may be called twice. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#connection?.close();
    this.#reset();
    this.#routers.clear();
    this.emit('close');
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #reset(): void {
    this.#parser = new MidiParser();
    for (const router of this.#routers) router.reset();
  }

  #assertOpen(): void {
    if (this.#isClosed) throw new ScsynthError('INVALID_STATE', 'The MIDI input is closed');
  }
}
