import { layoutOf, SYSEX_END, SYSEX_START, toMessage, type Layout, type MidiMessage } from './message.js';

const META = 0xff;
const TRACK_NAME = 0x03;
const END_OF_TRACK = 0x2f;
const TEMPO = 0x51;
const TEMPO_BYTES = 3;
const MAX_DELAY_TICKS = 2 ** 31 - 1;
/** The meta events whose length the standard fixes. */
const META_LENGTHS = new Map([
  [0x00, 2],
  [0x20, 1],
  [0x21, 1],
  [TEMPO, TEMPO_BYTES],
  [0x54, 5],
  [0x58, 4],
  [0x59, 2],
]);
/** With the first byte of its length, which tells it from notes that happen to spell the same. */
export const TRACK_MARK = Buffer.from('MTrk\0', 'latin1');

/** `tick` counts from the start of the track. */
export type TrackEvent = { readonly tick: number } & (
  | { readonly kind: 'message'; readonly message: MidiMessage }
  | { readonly kind: 'tempo'; readonly microsecondsPerBeat: number }
  | { readonly kind: 'name' | 'sysex' | 'escape'; readonly data: Buffer }
  | { readonly kind: 'end' }
);

class Unreadable extends Error {}

/** The events in a stretch of a file, as far as they can be read. */
export class Track {
  readonly events: TrackEvent[] = [];
  /** How often each kind of flaw was passed over. */
  readonly flaws = new Map<string, number>();
  /** Why it could not be read to its end. */
  damage: string | undefined;
  hasEndEvent = false;
  /** The first byte that it did not read. */
  position: number;
  readonly #bytes: Buffer;
  readonly #limit: number;
  #tick = 0;
  #runningStatus: number | undefined;

  constructor(bytes: Buffer, start: number, limit: number) {
    this.#bytes = bytes;
    this.#limit = limit;
    this.position = start;
    try {
      while (!this.hasEndEvent && this.position < limit && !this.#isAtNextTrack()) this.#readEvent();
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.damage = error.message;
    }
    this.events.push({ tick: this.#tick, kind: 'end' });
  }

  #isAtNextTrack(): boolean {
    return TRACK_MARK.every((byte, i) => this.#bytes[this.position + i] === byte);
  }

  #readEvent(): void {
    const delay = this.#readNumber();
    if (delay > MAX_DELAY_TICKS) throw new Unreadable('an impossible delay');
    // All that is left of an End of Track event.
    const left = this.#limit - this.position;
    if (left === 0 || (left === 1 && this.#bytes[this.position] === META)) return void (this.position = this.#limit);
    const tick = (this.#tick += delay);
    const status = this.#bytes[this.position] < 0x80 ? this.#runningStatus : this.#bytes[this.position++];
    if (status === undefined) throw new Unreadable('a value that belongs to no message');
    if (status === META) this.#readMeta();
    else if (status === SYSEX_START || status === SYSEX_END) {
      this.events.push({ tick, kind: status === SYSEX_START ? 'sysex' : 'escape', data: this.#readSizedData() });
    } else if (status > SYSEX_START) {
      this.#readValues(layoutOf(status)?.dataBytes ?? 0);
      this.#count('a system message that has no place in a file was skipped');
    } else {
      // The standard ends running status at a meta event, but writers and players carry it on.
      this.#runningStatus = status;
      const layout = layoutOf(status) as Layout;
      const message = toMessage(layout, status, this.#readValues(layout.dataBytes));
      this.events.push({ tick, kind: 'message', message });
    }
  }

  #readMeta(): void {
    const tick = this.#tick;
    const type = this.#bytes[this.position++];
    if (type === END_OF_TRACK) {
      this.hasEndEvent = true;
      if (this.position < this.#limit && !this.#isAtNextTrack()) this.position++;
      else this.#count('its last byte is missing');
      return;
    }
    const data = this.#readSizedData();
    if (data.length !== (META_LENGTHS.get(type) ?? data.length)) {
      const isLost = type === TEMPO && data.length < TEMPO_BYTES;
      this.#count(isLost ? 'a tempo that is too short to read was skipped' : 'a meta event has an unusual length');
      if (isLost) return;
    }
    if (type === TRACK_NAME) this.events.push({ tick, kind: 'name', data });
    if (type === TEMPO) this.events.push({ tick, kind: 'tempo', microsecondsPerBeat: data.readUIntBE(0, TEMPO_BYTES) });
  }

  #readValues(count: number): number[] {
    if (this.position + count > this.#limit) throw new Unreadable('a broken message at its end');
    const values: number[] = [];
    while (values.length < count) {
      const value = this.#bytes[this.position++];
      if (value > 127) this.#count('a value above 127 was read as 127');
      values.push(Math.min(value, 127));
    }
    return values;
  }

  #readSizedData(): Buffer {
    const length = this.#readNumber();
    if (this.position + length > this.#limit) throw new Unreadable('an event that is longer than the track');
    return this.#bytes.subarray(this.position, (this.position += length));
  }

  /** Seven bits to a byte, for as long as the eighth is set. */
  #readNumber(): number {
    for (let value = 0; this.position < this.#limit;) {
      const byte = this.#bytes[this.position++];
      value = value * 128 + (byte & 127);
      if (byte < 0x80) return value;
    }
    throw new Unreadable('an event that is longer than the track');
  }

  #count(flaw: string): void {
    this.flaws.set(flaw, (this.flaws.get(flaw) ?? 0) + 1);
  }
}
