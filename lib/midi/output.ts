import { ignore } from '../async/promises.js';
import { checkNumber, checkOptions, invalidArgument, ScsynthError } from '../errors/index.js';
import type { ChannelOptions } from '../patterns/live/voices.js';
import { KEEPS_TIME } from '../patterns/play/instrument.js';
import { outputLatency } from '../patterns/time/sequencer.js';
import { accessInBundle, type ServerAccess } from '../server/access.js';
import type { MidiMessage } from './message.js';
import { decodeMidi } from './parser.js';
import { openOutputPort, type MidiPortOptions, type OutputPort } from './ports/index.js';
import { SETTLING_SECONDS, TimedSender } from './timed-sender.js';

/**
 * Sends MIDI to a port or to a function. It can be a pattern's `instrument`, or the target of a file. What it is given
 * inside `at` or a routine leaves when that moment is heard.
 */
export class MidiOutput implements Disposable {
  /** @internal */
  readonly [KEEPS_TIME] = true;
  #sender: TimedSender;
  #port: OutputPort | undefined;
  #isClosed = false;

  /** `write` gets the bytes of one whole message at a time. */
  constructor(write: (bytes: Uint8Array) => unknown) {
    if (typeof write !== 'function') throw invalidArgument('MidiOutput', 'a function that takes bytes', write);
    this.#sender = new TimedSender({ send: (bytes) => write(bytes) });
  }

  /** Opens a port. While its device is unplugged, messages are dropped. Other than on Linux it needs the package `@julusian/midi`. */
  static async open(options: MidiPortOptions = {}): Promise<MidiOutput> {
    const port = await openOutputPort(options);
    const output = new MidiOutput(ignore);
    output.#sender = new TimedSender({
      send: (bytes) => port.send(bytes),
      sendAt: (bytes, time) => port.send(bytes, time),
    });
    output.#port = port;
    return output;
  }

  /** The port's name; empty without a port. */
  get name(): string {
    return this.#port?.name ?? '';
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Sends a message, or the bytes of whole messages: at once, or when the open bundle is heard. */
  send(message: MidiMessage | Uint8Array | readonly number[]): void {
    if (this.#isClosed) throw new ScsynthError('INVALID_STATE', 'The MIDI output is closed');
    const isBytes = message instanceof Uint8Array || Array.isArray(message);
    const messages = isBytes ? decodeMidi(message as number[]) : [message as MidiMessage];
    if (messages.length === 0) throw invalidArgument('send', 'the bytes of a whole MIDI message', message);
    const access = accessInBundle();
    for (const each of messages) {
      if (access?.bundleTime === undefined) this.#sender.send(each);
      else access.ifDropped(this.#sender.sendAt(access, access.bundleTime, each));
    }
  }

  /** @internal For a message that needs no bundle. */
  sendAt(access: ServerAccess, time: number, message: MidiMessage): void {
    this.#sender.sendAt(access, time, message);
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
    const access = accessInBundle();
    if (access?.bundleTime === undefined) this.#sender.endNotes();
    else access.ifDropped(this.#sender.endNotesAt(access, access.bundleTime));
  }

  /** Drops what waits for a later time, ends its notes, and closes the port. It may be called twice. */
  close(): void {
    if (this.#isClosed) return;
    const access = accessInBundle();
    if (access?.bundleTime !== undefined) return this.#closeAfter(access, access.bundleTime);
    try {
      this.#sender.clear();
    } finally {
      this.#isClosed = true;
      this.#port?.close();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #closeAfter(access: ServerAccess, time: number): void {
    const callOff = (): void => {
      timer.cancel();
      stopWatching();
    };
    const close = (): void => {
      callOff();
      this.close();
    };
    const timer = access.setTimer(time + outputLatency(access) + (this.#port ? SETTLING_SECONDS : 0), close);
    const stopWatching = access.onEnd(close);
    access.ifDropped(() => (access.isOpen ? callOff() : close()));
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
