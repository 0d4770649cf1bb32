import { invalidArgument } from '../errors/index.js';
import { FIRST_REAL_TIME, layoutOf, SYSEX_END, SYSEX_START, toMessage, type MidiMessage } from './message.js';

const MAX_SYSEX_BYTES = 1024 * 1024;
const NO_STATUS = 0;

export type Bytes = Uint8Array | readonly number[];

function checkBytes(bytes: Bytes): void {
  if (bytes instanceof Uint8Array) return;
  if (Array.isArray(bytes) && bytes.every((byte) => byte === (byte & 0xff))) return;
  throw invalidArgument('MIDI bytes', 'a Uint8Array or an array of numbers from 0 to 255', bytes);
}

/** Reads a MIDI byte stream in pieces of any size. As the standard asks, it skips what belongs to no message. */
export class MidiParser {
  #status = NO_STATUS;
  #data: number[] = [];

  parse(bytes: Bytes): MidiMessage[] {
    checkBytes(bytes);
    const messages: MidiMessage[] = [];
    for (const byte of bytes) {
      if (byte >= FIRST_REAL_TIME) {
        // These may come in the middle of any other message, and leave it undisturbed.
        const layout = layoutOf(byte);
        if (layout) messages.push(toMessage(layout, byte, []));
        continue;
      }
      if (byte >= 0x80) this.#begin(byte, messages);
      else if (this.#status !== NO_STATUS) this.#data.push(byte);
      this.#finish(messages);
    }
    return messages;
  }

  #begin(status: number, messages: MidiMessage[]): void {
    if (this.#status === SYSEX_START) messages.push({ type: 'sysex', data: Uint8Array.from(this.#data) });
    this.#status = status === SYSEX_END ? NO_STATUS : status;
    this.#data = [];
  }

  #finish(messages: MidiMessage[]): void {
    const status = this.#status;
    const data = this.#data;
    if (status === NO_STATUS || (status === SYSEX_START && data.length <= MAX_SYSEX_BYTES)) return;
    const layout = layoutOf(status);
    if (layout && data.length < layout.dataBytes) return;
    if (layout) messages.push(toMessage(layout, status, data));
    this.#data = [];
    // Only channel messages have running status.
    if (status >= SYSEX_START) this.#status = NO_STATUS;
  }
}

/** The complete messages in some bytes, with running status. For a stream that comes in pieces, use `MidiInput`. */
export function decodeMidi(bytes: Uint8Array | readonly number[]): MidiMessage[] {
  return new MidiParser().parse(bytes);
}
