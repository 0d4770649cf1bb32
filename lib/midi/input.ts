import { EventEmitter } from 'node:events';
import { checkNumber, ScsynthError } from '../errors/index.js';
import { guarded } from '../async/promises.js';
import type { MidiMessage } from './message.js';
import { KeyPresses } from './pair-notes.js';
import { MidiParser } from './parser.js';
import { openInputPort, type InputPort, type MidiPortOptions } from './ports/index.js';
import { Router, type MidiVoices } from './routing.js';

/** The events of a `MidiInput`: `message` for all messages, and each message under its own `type`. */
export type MidiInputEvents = { [Message in MidiMessage as Message['type']]: [message: Message] } & {
  message: [message: MidiMessage];
  /** The device was unplugged, and the notes that it held are released. */
  deviceLost: [];
  deviceRestored: [];
  close: [];
};

type TimedListener = (message: MidiMessage, time: number) => void;

/** Turns MIDI bytes into events and notes. `MidiInput.open` takes them from a port; `write` from anywhere else. */
export class MidiInput extends EventEmitter<MidiInputEvents> implements Disposable {
  readonly #routers = new Set<Router>();
  readonly #listeners = new Set<TimedListener>();
  readonly #presses = new KeyPresses();
  #parser = new MidiParser();
  #port: InputPort | undefined;
  #isClosed = false;

  /** Opens a port, which keeps the process alive until `close`. Other than on Linux it needs the package `@julusian/midi`. */
  static async open(options: MidiPortOptions = {}): Promise<MidiInput> {
    const input = new MidiInput();
    input.#port = await openInputPort(options, {
      onBytes: (bytes, time) => void (input.#isClosed || input.write(bytes, { time: time / 1000 })),
      onChange: (isConnected) => {
        input.#reset();
        guarded(() => input.emit(isConnected ? 'deviceRestored' : 'deviceLost'));
      },
    });
    return input;
  }

  /** The port's name; empty without a port. */
  get name(): string {
    return this.#port?.name ?? '';
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /**
   * Takes bytes as a cable would carry them, in pieces of any size. `time` is when they arrived, in seconds as
   * `performance.now() / 1000` counts them; a clock that follows them is steadier for knowing it.
   */
  write(bytes: Uint8Array | readonly number[], options: { readonly time?: number } = {}): void {
    this.#assertOpen();
    // A stream or `forEach` may pass more than the bytes.
    const time = checkNumber('time', options?.time ?? performance.now() / 1000);
    for (const message of this.#parser.parse(bytes)) {
      for (const listener of this.#listeners) listener(message, time);
      if (this.#presses.admits(message, time)) for (const router of this.#routers) router.send(message);
      // If a listener throws, the note-offs that follow must still arrive.
      guarded(() => {
        this.emit('message', message);
        (this as EventEmitter).emit(message.type, message);
      });
    }
  }

  /** Plays what arrives on instruments. Gives a function that ends that, and releases the notes. */
  connect(voices: MidiVoices): () => void {
    this.#assertOpen();
    const router = new Router(voices);
    this.#routers.add(router);
    return () => {
      if (this.#routers.delete(router)) router.reset();
    };
  }

  /** @internal Hears each message before the public events, which users may remove. Gives the function that ends that. */
  listen(listener: TimedListener): () => void {
    this.#assertOpen();
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Closes the port and releases the notes that it holds. It may be called twice. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#port?.close();
    this.#reset();
    this.#routers.clear();
    this.emit('close');
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #reset(): void {
    this.#parser = new MidiParser();
    this.#presses.clear();
    for (const router of this.#routers) router.reset();
  }

  #assertOpen(): void {
    if (this.#isClosed) throw new ScsynthError('INVALID_STATE', 'The MIDI input is closed');
  }
}
