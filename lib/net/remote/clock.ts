import { TimeTag } from '../../osc/time-tag.js';

const NTP_SECONDS_AT_1970 = 2_208_988_800;
const NTP_ERA = 2 ** 32;
/** `Date.now()` counts whole milliseconds, so a smaller difference says nothing. */
const JUMP_SECONDS = 0.005;

/**
 * Seconds since connecting. A separate server does not tell its sample count, and runs its bundles by the wall clock.
 * This clock never jumps, and keeps one distance to the wall clock so that equal steps make equal steps in time tags.
 */
export class RemoteClock {
  readonly #start = performance.now();
  #wallAtZero = (performance.timeOrigin + this.#start) / 1000;

  get now(): number {
    return (performance.now() - this.#start) / 1000;
  }

  /** Follows the wall clock if that has been set. */
  check(): void {
    const before = this.now;
    const wall = (Date.now() + 0.5) / 1000;
    const error = wall - before - this.#wallAtZero;
    const wasInterrupted = this.now - before > JUMP_SECONDS / 5;
    if (Math.abs(error) > JUMP_SECONDS && !wasInterrupted) this.#wallAtZero += error;
  }

  toTimeTag(time: number): TimeTag {
    return TimeTag.fromSeconds((Math.max(0, time) + this.#wallAtZero + NTP_SECONDS_AT_1970) % NTP_ERA);
  }

  /** The nearest such time, since NTP's seconds wrap. */
  fromTimeTag(tag: TimeTag): number {
    const time = tag.toSeconds() - NTP_SECONDS_AT_1970 - this.#wallAtZero;
    return time - Math.round(time / NTP_ERA) * NTP_ERA;
  }
}
