import { ENTRY_HEADER_BYTES } from '../server/protocol/transport.js';
import type { NativeEngine } from './addon.js';

/** Holds the entries that the engine's command queue has no room for, in order. */
export class Backlog {
  readonly #engine: NativeEngine;
  #batches: (Uint8Array | undefined)[] = [];
  #first = 0;
  bytes = 0;

  constructor(engine: NativeEngine) {
    this.#engine = engine;
  }

  write(batch: Uint8Array): void {
    const taken = this.flush() ? this.#engine.write(batch) : 0;
    if (taken === batch.length) return;
    this.#batches.push(new Uint8Array(batch.subarray(taken)));
    this.bytes += batch.length - taken;
  }

  /** Returns whether nothing is left. */
  flush(): boolean {
    if (this.bytes === 0) return true;
    while (this.bytes > 0) {
      const batch = this.#batches[this.#first]!;
      const taken = this.#engine.write(batch);
      this.bytes -= taken;
      if (taken < batch.length) {
        this.#batches[this.#first] = batch.subarray(taken);
        break;
      }
      this.#batches[this.#first++] = undefined;
    }
    if (this.#first * 2 >= this.#batches.length) [this.#batches, this.#first] = [this.#batches.slice(this.#first), 0];
    return this.bytes === 0;
  }

  /** Removes a bundle that has not reached the engine yet. */
  withdraw(tag: number): boolean {
    for (let index = this.#first; index < this.#batches.length; index++) {
      const batch = this.#batches[index]!;
      const view = new DataView(batch.buffer, batch.byteOffset, batch.length);
      for (let at = 0, size; at < batch.length; at += size) {
        size = ENTRY_HEADER_BYTES + view.getInt32(at);
        if (view.getInt32(at + 4) !== tag) continue;
        this.#batches[index] = batch.copyWithin(at, at + size).subarray(0, batch.length - size);
        this.bytes -= size;
        return true;
      }
    }
    return false;
  }
}
