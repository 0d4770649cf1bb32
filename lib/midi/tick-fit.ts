/** Eight beats: enough to average jitter away, and few enough to follow a source that drifts. */
const MAX_TICKS = 192;
/** A change of tempo is believed once it has lasted this many ticks, and all before it forgotten after the second. */
const MIN_TICKS_AFTER_CHANGE = 4;
const TICKS_TO_SETTLE = 12;
/** Jitter alone does not get this many standard deviations from the line. */
const SURPRISE = 5;
/** In seconds: the jitter that is assumed while there are too few ticks to measure it, and the least ever assumed. */
const USUAL_JITTER = 0.001;
const MIN_JITTER = 0.0001;
/** The jitter before a change of tempo counts as this many ticks after it, since a few ticks may be steady by chance. */
const FORMER_JITTER_TICKS = 24;

interface Tick {
  readonly index: number;
  readonly time: number;
}

/** Time against index, through a tick. */
interface Line extends Tick {
  readonly period: number;
}

function timeOn({ index, time, period }: Line, at: number): number {
  return time + (at - index) * period;
}

interface Fit {
  readonly line: Line;
  /** The sum of the squared distances of the indexes from their mean. */
  readonly spread: number;
  /** The sum of the squared errors. */
  readonly error: number;
}

/** By least squares. */
function fitLine(ticks: readonly Tick[]): Fit {
  const sum = (of: (tick: Tick) => number): number => ticks.reduce((total, tick) => total + of(tick), 0);
  const index = sum((tick) => tick.index) / ticks.length;
  const time = ticks[0].time + sum((tick) => tick.time - ticks[0].time) / ticks.length;
  const spread = sum((tick) => (tick.index - index) ** 2);
  const line = { index, time, period: sum((tick) => (tick.index - index) * (tick.time - time)) / spread };
  return { line, spread, error: sum((tick) => (tick.time - timeOn(line, tick.index)) ** 2) };
}

interface Bend {
  /** The place in the list of the last tick at the old tempo. */
  readonly place: number;
  /** By how much it lessens the sum of the squared errors. */
  readonly gain: number;
  readonly lineAfter: Line;
}

/**
 * The best place to bend the line. A bend at index `k` adds the term `max(0, index - k)` to the fit, so what it gains
 * follows from a few sums over the ticks after it, and one pass from the end tries every place.
 */
function findBend(ticks: readonly Tick[], { line, spread }: Fit): Bend | undefined {
  let best: Bend | undefined;
  const after = { count: 0, x: 0, xx: 0, error: 0, xError: 0 };
  for (let place = ticks.length - 1; place > 0; place--) {
    const k = ticks[place].index - line.index;
    if (after.count >= MIN_TICKS_AFTER_CHANGE) {
      const total = after.x - after.count * k;
      const moment = after.xx - k * after.x;
      const unexplained = moment - k * total - total ** 2 / ticks.length - moment ** 2 / spread;
      const change = (after.xError - k * after.error) / unexplained;
      const gain = change ** 2 * unexplained;
      if (gain > (best?.gain ?? 0)) {
        const time = line.time - change * (k + total / ticks.length);
        const period = line.period + change * (1 - moment / spread);
        best = { place, gain, lineAfter: { index: line.index, time, period } };
      }
    }
    const error = ticks[place].time - timeOn(line, ticks[place].index);
    after.count++;
    after.x += k;
    after.xx += k * k;
    after.error += error;
    after.xError += k * error;
  }
  return best;
}

/** Tells from the times at which a source's ticks arrived when it will send any other. All times are seconds. */
export class TickFit {
  #ticks: Tick[] = [];
  /** The latest ones, if they came too late to be jitter: they were held up on the way, or the tempo has dropped. */
  #late: Tick[] = [];
  #line: Line;
  #jitter = USUAL_JITTER;
  #formerJitter = USUAL_JITTER;
  /** The period to go by until there are enough ticks to know better. */
  #expected: number | undefined;

  constructor(expectedPeriod: number) {
    this.#line = { index: 0, time: 0, period: expectedPeriod };
    this.#expected = expectedPeriod;
  }

  get period(): number {
    return this.#line.period;
  }

  timeOf(index: number): number {
    return timeOn(this.#line, index);
  }

  /** Indexes rise by one. */
  add(index: number, time: number): void {
    const tick = { index, time };
    const isLate = this.#ticks.length > 2 && time - this.timeOf(index) > SURPRISE * this.#jitter;
    // Ticks that were held up arrive in a bunch, and say nothing of the source.
    const isBunched = time - (this.#late.at(-1)?.time ?? -Infinity) < this.period / 2;
    this.#late = isLate ? [...(isBunched ? [] : this.#late), tick] : [];
    if (isLate && this.#late.length < MIN_TICKS_AFTER_CHANGE) return;
    this.#ticks = [...this.#ticks, ...(isLate ? this.#late.splice(0) : [tick])].slice(-MAX_TICKS);
    this.#refit();
  }

  #refit(): void {
    const ticks = this.#ticks;
    if (ticks.length === 1) return void (this.#line = { ...ticks[0], period: this.period });
    const fit = fitLine(ticks);
    const bend = findBend(ticks, fit);
    const error = Math.max(0, fit.error - (bend?.gain ?? 0));
    const isMeasurable = ticks.length >= TICKS_TO_SETTLE;
    const variance = (error + FORMER_JITTER_TICKS * this.#formerJitter ** 2) / (ticks.length + FORMER_JITTER_TICKS);
    this.#jitter = Math.max(MIN_JITTER, Math.sqrt(variance));

    let { line } = fit;
    if (bend && bend.gain > (SURPRISE * this.#jitter) ** 2) {
      line = bend.lineAfter;
      this.#expected = undefined;
      if (ticks.length - bend.place > TICKS_TO_SETTLE) {
        this.#ticks = ticks.slice(bend.place + 1);
        this.#formerJitter = this.#jitter;
      }
    } else if (this.#expected !== undefined) {
      const isPlausible = Math.abs(line.period - this.#expected) < (3 * USUAL_JITTER) / Math.sqrt(fit.spread);
      if (isPlausible && !isMeasurable) line = { ...line, period: this.#expected };
      else if (isMeasurable) this.#expected = undefined;
    }
    // Ticks that all bear one time give no tempo.
    this.#line = line.period > MIN_JITTER ? line : { ...(ticks.at(-1) as Tick), period: this.period };
  }
}
