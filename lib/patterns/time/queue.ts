export interface Entry<T> {
  readonly beat: number;
  readonly item: T;
  readonly order: number;
  /** The place in the heap, or -1 once out of it. */
  index: number;
}

function precedes<T>(a: Entry<T>, b: Entry<T>): boolean {
  return a.beat === b.beat ? a.order < b.order : a.beat < b.beat;
}

/** A binary heap by beat, first come first served among equals, that can take any entry out again. */
export class BeatQueue<T> {
  private readonly heap: Entry<T>[] = [];
  private added = 0;

  get first(): Entry<T> | undefined {
    return this.heap[0];
  }

  add(beat: number, item: T): Entry<T> {
    const entry = { beat, item, order: this.added++, index: this.heap.length };
    this.heap.push(entry);
    this.settle(entry);
    return entry;
  }

  /** False if it had left already. */
  remove(entry: Entry<T>): boolean {
    if (entry.index < 0) return false;
    const last = this.heap.pop() as Entry<T>;
    if (last !== entry) {
      this.place(last, entry.index);
      this.settle(last);
    }
    entry.index = -1;
    return true;
  }

  private place(entry: Entry<T>, index: number): void {
    this.heap[index] = entry;
    entry.index = index;
  }

  private settle(entry: Entry<T>): void {
    const { heap } = this;
    for (;;) {
      const { index } = entry;
      let other: Entry<T> | undefined = index > 0 ? heap[(index - 1) >> 1] : undefined;
      if (other === undefined || !precedes(entry, other)) {
        const left = 2 * index + 1;
        if (left >= heap.length) return;
        other = left + 1 < heap.length && precedes(heap[left + 1], heap[left]) ? heap[left + 1] : heap[left];
        if (!precedes(other, entry)) return;
      }
      this.place(entry, other.index);
      this.place(other, index);
    }
  }
}
