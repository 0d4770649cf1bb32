import { checkNumber } from '../errors/index.js';
import {
  Changed,
  Env,
  EnvGen,
  FreeSelf,
  Impulse,
  type Input,
  Latch,
  Select,
  type Signal,
  Sweep,
} from '../synthdef/index.js';
import { ControlRate } from '../synthdef/ugens/index.js';

/** Seconds that a change of level takes unless a fade is given: too short to hear as one, and too long to click. */
export const SHORT_FADE = 0.02;
const MAX_DB = 60;
const MAX_FADE = 86_400;

/** Checks a level in decibels, of which `-Infinity` is silence, and gives it as a factor. */
export function amplitudeOf(name: string, db: unknown): number {
  return db === -Infinity ? 0 : 10 ** (checkNumber(`${name}, in decibels`, db, -Infinity, MAX_DB) / 20);
}

export function checkFade(name: string, seconds: unknown): number {
  return checkNumber(`${name}, in seconds`, seconds, 0, MAX_FADE);
}

/** Starts at `from`, and goes in a straight line from wherever it is to each new `target`, which it reaches exactly. */
export function ramp(from: Input, target: Input, seconds: Input): Signal {
  // Changes in neighbouring blocks would merge into one trigger, and the second would be lost.
  const held = Latch.kr(target, Impulse.kr(ControlRate.ir().div(3)));
  return EnvGen.kr({ envelope: new Env([from, held], [seconds]), gate: Changed.kr(held).add(Impulse.kr(0)) });
}

/** Rises as a quarter of a sine, and is 1 from `fade` seconds on. */
export function fadeGain(seconds: Signal, fade: Signal): Signal {
  const angle = seconds
    .div(fade.max(1e-9))
    .clip(0, 1)
    .mul(Math.PI / 2);
  return Select.kr(fade.gt(0).mul(seconds.lt(fade)), [1, angle.sin()]);
}

/** Is 1 while `release` is below 0. From then on it falls to 0 in that many seconds, and frees the synth. */
export function releaseGain(release: Signal): Signal {
  const secondsLeft = release.sub(Sweep.kr(0, release.ge(0)));
  FreeSelf.kr(release.ge(0).mul(secondsLeft.lt(0)));
  return fadeGain(secondsLeft, release);
}
