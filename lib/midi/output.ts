import { checkNumber, checkOptions, invalidArgument, ScsynthError } from '../errors/index.js';
import type { ChannelOptions } from '../patterns/live/voices.js';
import { HeldNotes } from './held-notes.js';
import { encodeMidi, type MidiMessage } from './message.js';
import { decodeMidi } from './parser.js';
import { checkPortOptions, Connection, createPort, type MidiPortOptions } from './ports.js';

/** Sends MIDI to a port or to a function. It can be a pattern's `instrument`, or the target of a file. */
export class MidiOutput implements Disposable {
  readonly #write: (bytes: Uint8Array) => unknown;
  readonly #held = new HeldNotes();
  #connection: Connection | undefined;
  #isClosed = false;

  /** `write` gets the bytes of one whole message at a time. */
  constructor(write: (bytes: Uint8Array) => unknown) {
    if (typeof write !== 'function') throw invalidArgument('MidiOutput', 'a function that takes bytes', write);
    this.#write = write;
  }

  /** Opens a port. While its device is unplugged, messages are dropped. Needs the package `@julusian/midi`. */
  static async open(options: MidiPortOptions = {}): Promise<MidiOutput> {
    checkPortOptions('MidiOutput.open', options);
    const native = await createPort('Output');
    const connection = new Connection(native, options);
    const output = new MidiOutput((bytes) => {
      try {
        if (connection.connected) native.sendMessage(Buffer.from(bytes));
      } catch (cause) {
        throw new ScsynthError('DEVICE_UNAVAILABLE', `The MIDI port '${connection.name}' refused a message`, { cause });
      }
    });
    output.#connection = connection;
    return output;
  }

  /** The port's name; empty without a port. */
  get name(): string {
    return this.#connection?.name ?? '';
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Sends a message, or the bytes of whole messages, at once. */
  send(message: MidiMessage | Uint8Array | readonly number[]): void {
    if (this.#isClosed) throw new ScsynthError('INVALID_STATE', 'The MIDI output is closed');
    const isBytes = message instanceof Uint8Array || Array.isArray(message);
    const messages = isBytes ? decodeMidi(message as number[]) : [message as MidiMessage];
    if (messages.length === 0) throw invalidArgument('send', 'the bytes of a whole MIDI message', message);
    for (const each of messages) {
      this.#write(encodeMidi(each));
      this.#held.note(each);
    }
  }

  /** Rounds the note and the velocity to whole numbers. */
  noteOn(note: number, velocity = 100, options: ChannelOptions = {}): void {
    this.#sendNote('noteOn', note, velocity, options);
  }

  /** Does nothing once closed, as every note has been ended then. */
  noteOff(note: number, options: ChannelOptions = {}): void {
    if (!this.#isClosed) this.#sendNote('noteOff', note, 0, options);
  }

  /** Ends each note and lifts each pedal that was sent through this output. */
  allNotesOff(): void {
    for (const message of this.#held.takeEndings()) this.send(message);
  }

  /** Ends its notes, and closes the port. It may be called twice. */
  close(): void {
    if (this.#isClosed) return;
    try {
      this.allNotesOff();
    } finally {
      this.#isClosed = true;
      this.#connection?.close();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #sendNote(type: 'noteOn' | 'noteOff', note: number, velocity: number, options: ChannelOptions): void {
    checkOptions(type, options, ['channel']);
    this.send({
      type,
      channel: options.channel ?? 0,
      note: Math.round(checkNumber('note', note)),
      velocity: Math.round(checkNumber('velocity', velocity)),
    });
  }
}
