import { checkInteger, checkNumber, invalidArgument } from '../errors/index.js';

const WORD = 2 ** 32;
const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;

/** An OSC time: NTP seconds since 1900, or seconds from zero in a score, with a 32-bit fraction. */
export class TimeTag {
  /** The special time that means "at once". */
  static readonly immediately: TimeTag = new TimeTag(0, 1);

  /** Whole seconds. */
  readonly seconds: number;
  /** Parts of 2^32 of a second. */
  readonly fraction: number;

  constructor(seconds: number, fraction = 0) {
    this.seconds = checkInteger('the seconds of a time tag', seconds, 0, WORD - 1);
    this.fraction = checkInteger('the fraction of a time tag', fraction, 0, WORD - 1);
  }

  /** The nearest tag to a number of seconds. */
  static fromSeconds(seconds: number): TimeTag {
    const whole = Math.floor(checkNumber('the seconds of a time tag', seconds, 0, WORD - 1));
    const fraction = Math.round((seconds - whole) * WORD);
    return fraction === WORD ? new TimeTag(whole + 1, 0) : new TimeTag(whole, fraction);
  }

  /** The tag of a wall-clock time from 1968 to 2104. The seconds wrap in 2036, as NTP's do. */
  static fromDate(date: Date): TimeTag {
    const milliseconds = date instanceof Date ? date.getTime() : NaN;
    const whole = Math.floor(milliseconds / 1000);
    const seconds = whole + SECONDS_FROM_1900_TO_1970;
    if (!(seconds >= WORD / 2 && seconds < WORD * 1.5)) {
      throw invalidArgument('a time tag', 'a Date from 1968 to 2104', date);
    }
    return new TimeTag(seconds % WORD, Math.round(((milliseconds - whole * 1000) / 1000) * WORD));
  }

  get isImmediate(): boolean {
    return this.seconds === 0 && this.fraction === 1;
  }

  toSeconds(): number {
    return this.seconds + this.fraction / WORD;
  }

  /** The wall-clock time, to the nearest millisecond. */
  toDate(): Date {
    const seconds = this.seconds < WORD / 2 ? this.seconds + WORD : this.seconds;
    return new Date((seconds - SECONDS_FROM_1900_TO_1970) * 1000 + Math.round((this.fraction / WORD) * 1000));
  }
}

/** Reads each of the forms that a bundle's time may take. */
export function toTimeTag(time: unknown): TimeTag {
  if (time instanceof TimeTag) return time;
  if (time === undefined || time === null) return TimeTag.immediately;
  if (time instanceof Date) return TimeTag.fromDate(time);
  if (typeof time === 'number') return TimeTag.fromSeconds(time);
  throw invalidArgument("a bundle's time", 'a TimeTag, a Date or seconds', time);
}
