import { nextOnGrid } from '../values/arithmetic.js';

export interface SwingSetting {
  /** The part of a step by which every second step is late. */
  readonly amount: number;
  /** In beats. */
  readonly step: number;
}

interface Section extends SwingSetting {
  /** The beat on which its first pair of steps begins. */
  readonly from: number;
}

/** Turns a clock's beats into steady ones, which pass evenly. The two agree at the start of each pair of steps. */
export class Swing {
  #sections: Section[];

  constructor(setting: SwingSetting) {
    this.#sections = [{ ...setting, from: 0 }];
  }

  /** The one that was set last, which may wait for its pair. */
  get setting(): SwingSetting {
    const { amount, step } = this.#sections.at(-1) as Section;
    return { amount, step };
  }

  toSteady(beat: number): number {
    return this.#bend(beat, (steps, amount) => (steps < 1 ? steps * (1 + amount) : 2 - (2 - steps) * (1 - amount)));
  }

  fromSteady(beat: number): number {
    return this.#bend(beat, (steps, amount) =>
      steps < 1 + amount ? steps / (1 + amount) : 2 - (2 - steps) / (1 - amount),
    );
  }

  /** The pair that holds `beat` ends as it began, so that no beat moves into the past. Pairs count from `origin`. */
  change(setting: SwingSetting, beat: number, origin: number): void {
    const old = this.#sectionAt(beat);
    const end = old.amount === 0 ? beat : nextOnGrid(beat, 2 * old.step, 0, old.from);
    this.#sections = this.#sections.filter(({ from }) => from < end);
    this.#sections.push(
      { amount: 0, step: setting.step, from: end },
      { ...setting, from: nextOnGrid(end, 2 * setting.step, 0, origin) },
    );
  }

  restart(origin: number): void {
    this.#sections = [{ ...this.setting, from: origin }];
  }

  forgetBefore(beat: number): void {
    while (this.#sections.length > 1 && this.#sections[1].from <= beat) this.#sections.shift();
  }

  #sectionAt(beat: number): Section {
    let i = this.#sections.length - 1;
    while (i > 0 && this.#sections[i].from > beat) i--;
    return this.#sections[i];
  }

  #bend(beat: number, withinPair: (steps: number, amount: number) => number): number {
    const { amount, step, from } = this.#sectionAt(beat);
    if (amount === 0 || !Number.isFinite(beat)) return beat;
    const pair = from + Math.floor((beat - from) / (2 * step)) * 2 * step;
    return pair + withinPair((beat - pair) / step, amount) * step;
  }
}
