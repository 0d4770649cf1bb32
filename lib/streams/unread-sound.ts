import { Queue } from '../async/queue.js';

/** Sound that has left its ring and waits for a reader, in a few long pieces: short ones would cost far more memory. */
export class UnreadSound {
  frames = 0;
  readonly #pieces = new Queue<readonly Float32Array[]>();
  /** How much of the first piece has been taken. */
  #taken = 0;

  add(channels: readonly Float32Array[]): void {
    if (channels[0].length === 0) return;
    this.#pieces.push(channels);
    this.frames += channels[0].length;
  }

  /** Fills the arrays from their start, as far as it can. Gives how far that is. */
  moveInto(channels: readonly Float32Array[]): number {
    const count = Math.min(this.frames, channels[0].length);
    for (let at = 0; at < count;) {
      const piece = this.#pieces.first!;
      const [start, end] = [this.#taken, Math.min(piece[0].length, this.#taken + count - at)];
      piece.forEach((samples, channel) => channels[channel].set(samples.subarray(start, end), at));
      at += end - start;
      this.#taken = end % piece[0].length;
      if (this.#taken === 0) this.#pieces.shift();
    }
    this.frames -= count;
    return count;
  }

  clear(): void {
    while (this.#pieces.shift());
    this.frames = this.#taken = 0;
  }
}
