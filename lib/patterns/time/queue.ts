import { type HeapEntry, TimerHeap } from '../../async/timer-heap.js';

export interface Entry<T> extends HeapEntry {
  readonly item: T;
}

/** Items by `time` in beats, first come first served among equals. */
export class BeatQueue<T> {
  readonly #heap = new TimerHeap<Entry<T>>();
  #added = 0;

  get first(): Entry<T> | undefined {
    return this.#heap.first;
  }

  add(beat: number, item: T): Entry<T> {
    const entry = { time: beat, item, order: this.#added++, position: -1 };
    this.#heap.add(entry);
    return entry;
  }

  /** False if it had left already. */
  remove(entry: Entry<T>): boolean {
    const wasWaiting = entry.position >= 0;
    this.#heap.remove(entry);
    return wasWaiting;
  }
}
