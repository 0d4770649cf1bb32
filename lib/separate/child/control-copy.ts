/** Buses that are compared at once, so that those which stand still cost next to nothing. */
const STRETCH = 256;

/** The buses that have changed, with the bits of their values. */
export type ControlChanges = [bus: number, bits: number][];

/** One of the two copies of the control buses, which are in different processes and are kept alike by their changes. */
export class ControlCopy {
  readonly #bits: Int32Array;
  /** As the other end has them. */
  readonly #known: Int32Array;
  readonly #bytes: Buffer;
  readonly #knownBytes: Buffer;

  constructor({ buffer, byteOffset, byteLength, length }: Float32Array) {
    this.#bits = new Int32Array(buffer, byteOffset, length);
    this.#known = new Int32Array(length);
    this.#bytes = Buffer.from(buffer, byteOffset, byteLength);
    this.#knownBytes = Buffer.from(this.#known.buffer);
  }

  /** What the other end does not know yet. */
  takeChanges(): ControlChanges {
    const [bits, known] = [this.#bits, this.#known];
    const changes: ControlChanges = [];
    if (this.#bytes.equals(this.#knownBytes)) return changes;
    for (let start = 0; start < bits.length; start += STRETCH) {
      const end = Math.min(start + STRETCH, bits.length);
      if (this.#bytes.compare(this.#knownBytes, start * 4, end * 4, start * 4, end * 4) === 0) continue;
      for (let bus = start; bus < end; bus++)
        if (bits[bus] !== known[bus]) changes.push([bus, (known[bus] = bits[bus])]);
    }
    return changes;
  }

  apply(changes: ControlChanges): void {
    for (const [bus, bits] of changes) this.#bits[bus] = this.#known[bus] = bits;
  }
}
