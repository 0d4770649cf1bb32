import { ScsynthError } from '../errors/index.js';
import { COMMA, padded, TAG_BLOB, TAG_FLOAT, TAG_INT, TAG_STRING } from './tags.js';
import type { TimeTag } from './time-tag.js';

const MAX_BYTES = 256 * 1024 * 1024;
/** Up to here a loop beats a call into Buffer's native code. */
const SHORT_BYTES = 48;

/** A string as the big-endian words that OSC makes of it, to be encoded once and written often. */
export function stringWords(text: string): Int32Array {
  const writer = new OscWriter(64);
  writer.string(text);
  return Int32Array.from({ length: writer.length / 4 }, (_, i) => writer.view.getInt32(i * 4));
}

/**
 * Encodes straight into a buffer that grows and can be used again. It checks nothing: callers do.
 *
 * A message is its address, then `beginArguments`, any number of `...Argument` calls, and `endArguments`.
 */
export class OscWriter {
  bytes: Buffer;
  view: DataView;
  /** Bytes written. Lower it to take them back. */
  length = 0;
  #capacity: number;
  #tags = new Uint8Array(64);
  #tagCount = 0;
  #tagsStart = 0;
  #argumentsStart = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.bytes.buffer);
    this.#capacity = capacity;
  }

  /** Takes the next `count` bytes and gives their offset. Read `bytes` and `view` only afterwards. */
  take(count: number): number {
    const offset = this.length;
    if (offset + count > this.#capacity) this.#grow(offset + count);
    this.length = offset + count;
    return offset;
  }

  int32(value: number): void {
    const offset = this.take(4);
    this.view.setInt32(offset, value);
  }

  float32(value: number): void {
    const offset = this.take(4);
    this.view.setFloat32(offset, value);
  }

  float64(value: number): void {
    const offset = this.take(8);
    this.view.setFloat64(offset, value);
  }

  int64(value: bigint): void {
    const offset = this.take(8);
    this.view.setBigInt64(offset, value);
  }

  timeTag(time: TimeTag): void {
    this.int32(time.seconds);
    this.int32(time.fraction);
  }

  words(words: Int32Array): void {
    const count = words.length;
    const offset = this.take(count * 4);
    const view = this.view;
    for (let i = 0; i < count; i++) view.setInt32(offset + i * 4, words[i]);
  }

  string(text: string): void {
    if (text.length <= SHORT_BYTES && this.#ascii(text)) return;
    const offset = this.#takePadded(Buffer.byteLength(text) + 1);
    this.bytes.write(text, offset);
  }

  blob(data: Uint8Array): void {
    this.int32(data.length);
    if (data.length === 0) return;
    const offset = this.#takePadded(data.length);
    this.bytes.set(data, offset);
  }

  /** Appends bytes that are already OSC. */
  raw(data: Uint8Array): void {
    const offset = this.take(data.length);
    this.bytes.set(data, offset);
  }

  /** Leaves room for a size, which `endSized` fills in with the count of the bytes after it. */
  beginSized(): number {
    return this.take(4);
  }

  endSized(offset: number): void {
    this.view.setInt32(offset, this.length - offset - 4);
  }

  /** Leaves room for `expectedTags` type tags. A wrong guess only costs a move of the arguments. */
  beginArguments(expectedTags: number): void {
    this.#tagCount = 0;
    this.#tagsStart = this.take(padded(expectedTags + 2));
    this.#argumentsStart = this.length;
  }

  /** Type tags since `beginArguments`. */
  get tagCount(): number {
    return this.#tagCount;
  }

  tag(code: number): void {
    if (this.#tagCount === this.#tags.length) this.#growTags();
    this.#tags[this.#tagCount++] = code;
  }

  intArgument(value: number): void {
    this.tag(TAG_INT);
    this.int32(value);
  }

  floatArgument(value: number): void {
    this.tag(TAG_FLOAT);
    this.float32(value);
  }

  stringArgument(text: string): void {
    this.tag(TAG_STRING);
    this.string(text);
  }

  blobArgument(data: Uint8Array): void {
    this.tag(TAG_BLOB);
    this.blob(data);
  }

  endArguments(): void {
    const count = this.#tagCount;
    const start = this.#tagsStart;
    const end = start + padded(count + 2);
    if (end !== this.#argumentsStart) this.#moveArguments(end);
    const bytes = this.bytes;
    const tags = this.#tags;
    this.view.setInt32(end - 4, 0);
    bytes[start] = COMMA;
    for (let i = 0; i < count; i++) bytes[start + 1 + i] = tags[i];
  }

  /** What was written, valid until the next write. */
  written(): Uint8Array {
    return new Uint8Array(this.bytes.buffer, 0, this.length);
  }

  /** What was written, in memory of its own. */
  copy(): Uint8Array {
    return this.written().slice();
  }

  #moveArguments(to: number): void {
    const from = this.#argumentsStart;
    const end = this.length;
    this.take(to - from);
    this.bytes.copyWithin(to, from, end);
  }

  #takePadded(count: number): number {
    const offset = this.take(Math.ceil(count / 4) * 4);
    this.view.setInt32(this.length - 4, 0);
    return offset;
  }

  #ascii(text: string): boolean {
    const offset = this.#takePadded(text.length + 1);
    const bytes = this.bytes;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) {
        this.length = offset;
        return false;
      }
      bytes[offset + i] = code;
    }
    return true;
  }

  #grow(needed: number): void {
    if (needed > MAX_BYTES) throw tooLarge();
    this.#capacity = Math.min(MAX_BYTES, Math.max(needed, this.#capacity * 2));
    const bytes = Buffer.allocUnsafeSlow(this.#capacity);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  #growTags(): void {
    if (this.#tagCount >= MAX_BYTES / 4) throw tooLarge();
    const tags = new Uint8Array(this.#tagCount * 2);
    tags.set(this.#tags);
    this.#tags = tags;
  }
}

function tooLarge(): ScsynthError {
  return new ScsynthError('LIMIT_EXCEEDED', `An OSC packet may hold ${MAX_BYTES} bytes at most. Split it.`);
}
