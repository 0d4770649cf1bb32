interface Stretch {
  readonly beat: number;
  readonly seconds: number;
  readonly tempo: number;
}

/** Beats against seconds. Every time is reckoned from the last change of tempo, never from the event before. */
export class TempoMap {
  readonly #stretches: Stretch[];

  constructor(seconds: number, tempo: number) {
    this.#stretches = [{ beat: 0, seconds, tempo }];
  }

  #find(key: 'beat' | 'seconds', value: number): Stretch {
    let i = this.#stretches.length - 1;
    while (i > 0 && this.#stretches[i][key] > value) i--;
    return this.#stretches[i];
  }

  tempoAt(beat: number): number {
    return this.#find('beat', beat).tempo;
  }

  secondsAt(beat: number): number {
    const from = this.#find('beat', beat);
    return from.seconds + (beat - from.beat) / from.tempo;
  }

  beatAt(seconds: number): number {
    const from = this.#find('seconds', seconds);
    return from.beat + (seconds - from.seconds) * from.tempo;
  }

  /** Changes that were set for later beats stay on their beats. */
  change(beat: number, tempo: number): void {
    const next = this.#stretches.findIndex((stretch) => stretch.beat > beat);
    const later = next < 0 ? [] : this.#stretches.splice(Math.max(next, 1));
    for (const change of [{ beat, tempo }, ...later]) {
      const last = this.#stretches.at(-1) as Stretch;
      if (last.tempo === change.tempo && later.length === 0) return;
      const seconds = this.secondsAt(change.beat);
      if (last.beat >= change.beat) this.#stretches.pop();
      this.#stretches.push({ beat: change.beat, seconds, tempo: change.tempo });
    }
  }

  /** Drops what no beat from this one on depends on. */
  forgetBefore(beat: number): void {
    while (this.#stretches.length > 1 && this.#stretches[1].beat <= beat) this.#stretches.shift();
  }
}
