export interface HeapEntry {
  readonly time: number;
  /** Keeps entries of equal time in the order that they came. */
  readonly order: number;
  /** Where it is in the heap, or -1. */
  position: number;
}

function precedes(a: HeapEntry, b: HeapEntry): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}

/** A binary heap, earliest first, from which any entry can be removed. */
export class TimerHeap<Entry extends HeapEntry> {
  #entries: Entry[] = [];

  get first(): Entry | undefined {
    return this.#entries[0];
  }

  add(entry: Entry): void {
    this.#settle(entry, this.#entries.push(entry) - 1);
  }

  remove(entry: Entry): void {
    const { position } = entry;
    if (this.#entries[position] !== entry) return;
    entry.position = -1;
    const last = this.#entries.pop()!;
    if (last !== entry) this.#settle(last, position);
  }

  clear(): void {
    this.#entries = [];
  }

  #settle(entry: Entry, from: number): void {
    const entries = this.#entries;
    let at = from;
    while (at > 0 && precedes(entry, entries[(at - 1) >> 1])) at = this.#pull((at - 1) >> 1, at);
    for (let child = 2 * at + 1; child < entries.length; child = 2 * at + 1) {
      if (child + 1 < entries.length && precedes(entries[child + 1], entries[child])) child++;
      if (!precedes(entries[child], entry)) break;
      at = this.#pull(child, at);
    }
    entries[at] = entry;
    entry.position = at;
  }

  /** Moves an entry into a gap, and gives the new gap. */
  #pull(from: number, gap: number): number {
    (this.#entries[gap] = this.#entries[from]).position = gap;
    return from;
  }
}
