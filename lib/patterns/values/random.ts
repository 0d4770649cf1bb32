import { checkInteger } from '../../errors/index.js';

/** Thomas Wang's integer hash, which spreads neighbouring seeds apart. */
function scatter(seed: number): number {
  let bits = seed | 0;
  bits = (bits + ~(bits << 15)) | 0;
  bits ^= bits >>> 10;
  bits = (bits + (bits << 3)) | 0;
  bits ^= bits >>> 6;
  bits = (bits + ~(bits << 11)) | 0;
  return bits ^ (bits >>> 16);
}

function startingState(base: number, seed: number, least: number): number {
  return (base ^ seed) >>> 0 < least ? base : base ^ seed;
}

export function checkSeed(name: string, seed: unknown): number {
  return checkInteger(name, seed, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
}

/** L'Ecuyer's three-part Tausworthe generator, seeded as sclang seeds it, so that a seed gives the same music in both. */
export class Random {
  #a: number;
  #b: number;
  #c: number;

  constructor(seed: number = Math.floor(Math.random() * 2 ** 32)) {
    const bits = scatter(seed);
    this.#a = startingState(1243598713, bits, 2);
    this.#b = startingState(3093459404, bits, 8);
    this.#c = startingState(1821928721, bits, 16);
  }

  #bits(): number {
    const a = this.#a;
    const b = this.#b;
    const c = this.#c;
    this.#a = ((a & -2) << 12) ^ (((a << 13) ^ a) >>> 19);
    this.#b = ((b & -8) << 4) ^ (((b << 2) ^ b) >>> 25);
    this.#c = ((c & -16) << 17) ^ (((c << 3) ^ c) >>> 11);
    return (this.#a ^ this.#b ^ this.#c) >>> 0;
  }

  /** From 0 up to 1, in steps of 2^-32. */
  fine(): number {
    return this.#bits() / 2 ** 32;
  }

  /** From 0 up to 1, in the single-precision steps that sclang uses for most draws. */
  coarse(): number {
    return (this.#bits() >>> 9) / 2 ** 23;
  }

  /** An integer from 0 up to but not including `count`. */
  below(count: number): number {
    return Math.floor(count * this.fine());
  }

  between(from: number, to: number): number {
    return from + this.coarse() * (to - from);
  }

  /** Both ends included. */
  integerBetween(from: number, to: number): number {
    return Math.min(from, to) + this.below(Math.abs(to - from) + 1);
  }
}
