import { BEAT_TOLERANCE } from '../values/arithmetic.js';

/** Far less than a sample, and more than the rounding of a year's seconds. */
export const TIME_TOLERANCE = 1e-7;

interface Stretch {
  readonly beat: number;
  tempo: number;
  /** When the clock gets to `beat`. */
  arrival: number;
  /** The clock waits on `beat` until then. */
  pausedUntil: number;
}

function departure({ arrival, pausedUntil }: Stretch): number {
  return Math.max(arrival, pausedUntil);
}

function secondsFrom(stretch: Stretch, beat: number): number {
  return departure(stretch) + (beat - stretch.beat) / stretch.tempo;
}

/** Beats against seconds. Every time is reckoned from the last change of tempo, never from the event before. */
export class TempoMap {
  #stretches: Stretch[];

  constructor(seconds: number, tempo: number) {
    this.#stretches = [{ beat: 0, tempo, arrival: seconds, pausedUntil: -Infinity }];
  }

  tempoAt(beat: number): number {
    return this.#stretches[this.#indexOf(beat)].tempo;
  }

  /** For a beat on which the clock pauses, the time at which it moves on. */
  secondsAt(beat: number): number {
    return secondsFrom(this.#stretches[this.#indexOf(beat)], beat);
  }

  /** As `secondsAt`, but before any pause on that beat. */
  arrivalAt(beat: number): number {
    const stretch = this.#stretches[this.#indexOf(beat)];
    return Math.abs(beat - stretch.beat) <= BEAT_TOLERANCE ? stretch.arrival : secondsFrom(stretch, beat);
  }

  beatAt(seconds: number): number {
    const stretch = this.#stretchAt(seconds);
    if (stretch.pausedUntil > seconds) return stretch.beat;
    return stretch.beat + (seconds - departure(stretch)) * stretch.tempo;
  }

  isPausedAt(seconds: number): boolean {
    return this.#stretchAt(seconds + TIME_TOLERANCE).pausedUntil > seconds;
  }

  /** Changes that were set for later beats stay on their beats. */
  change(beat: number, tempo: number): void {
    if (this.#indexOf(beat) === this.#stretches.length - 1 && this.tempoAt(beat) === tempo) return;
    this.#split(beat).tempo = tempo;
    this.#reckon();
  }

  /** Sets how long the clock waits on a beat, and gives what held before. */
  pause(beat: number, until: number): number {
    const stretch = this.#split(beat);
    const before = stretch.pausedUntil;
    stretch.pausedUntil = until;
    this.#reckon();
    return before;
  }

  /** Begins anew, paused on a beat. */
  restart(beat: number, tempo: number): void {
    this.#stretches = [{ beat, tempo, arrival: 0, pausedUntil: Infinity }];
  }

  /** Drops the changes of tempo after a beat. */
  forgetAfter(beat: number): void {
    this.#stretches = this.#stretches.filter((each, i) => i === 0 || each.beat <= beat || each.pausedUntil > -Infinity);
    this.#reckon();
  }

  /** Drops what no beat from this one on depends on. */
  forgetBefore(beat: number): void {
    while (this.#stretches.length > 1 && this.#stretches[1].beat <= beat) this.#stretches.shift();
  }

  #indexOf(beat: number): number {
    let i = this.#stretches.length - 1;
    while (i > 0 && this.#stretches[i].beat > beat + BEAT_TOLERANCE) i--;
    return i;
  }

  #stretchAt(seconds: number): Stretch {
    return this.#stretches.findLast(({ arrival }) => arrival <= seconds) ?? this.#stretches[0];
  }

  /** The stretch that starts on a beat, made if there is none. */
  #split(beat: number): Stretch {
    const index = this.#indexOf(beat);
    const before = this.#stretches[index];
    if (beat <= before.beat + BEAT_TOLERANCE) return before;
    const stretch = { beat, tempo: before.tempo, arrival: secondsFrom(before, beat), pausedUntil: -Infinity };
    this.#stretches.splice(index + 1, 0, stretch);
    return stretch;
  }

  #reckon(): void {
    const stretches = this.#stretches;
    for (let i = 1; i < stretches.length; i++) stretches[i].arrival = secondsFrom(stretches[i - 1], stretches[i].beat);
  }
}
