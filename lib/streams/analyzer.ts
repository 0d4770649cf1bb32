import { checkInteger, invalidArgument } from '../errors/index.js';

/** The level given to silence, so that every level is a finite number. */
const FLOOR_DECIBELS = -200;

export function toDecibels(power: number): number {
  return Math.max(FLOOR_DECIBELS, 10 * Math.log10(power) || 0);
}

/** Power spectra of stretches of sound, through a Hann window. A full-scale sine on a bin has the power 1 there. */
export class Analyzer {
  readonly size: number;
  readonly bins: number;
  readonly #real: Float64Array;
  readonly #imaginary: Float64Array;
  readonly #cosines: Float64Array;
  readonly #sines: Float64Array;
  readonly #reversed: Uint32Array;

  constructor(size: number) {
    if (checkInteger('fftSize', size, 16, 2 ** 20) & (size - 1))
      throw invalidArgument('fftSize', 'a power of two', size);
    this.size = size;
    this.bins = size / 2 + 1;
    this.#real = new Float64Array(size);
    this.#imaginary = new Float64Array(size);
    this.#cosines = this.#real.map((_, i) => Math.cos((2 * Math.PI * i) / size));
    this.#sines = this.#real.map((_, i) => Math.sin((2 * Math.PI * i) / size));
    const reversed = (this.#reversed = new Uint32Array(size));
    for (let i = 1; i < size; i++) reversed[i] = (reversed[i >> 1] >> 1) | (i & 1 ? size / 2 : 0);
  }

  /** The mean power of windows that overlap by half or more, and that are centred from `first` to `last`. */
  meanPower(samples: Float32Array, first: number, last: number): Float64Array {
    const power = new Float64Array(this.bins);
    const count = Math.ceil((last - first) / (this.size / 2)) + 1;
    // The window halves a sine's amplitude, and its mirror image takes half of the rest.
    const scale = (4 / this.size) ** 2 / count;
    for (let n = 0; n < count; n++) {
      this.#transform(samples, Math.round(first + (n * (last - first)) / Math.max(1, count - 1)) - this.size / 2);
      for (let bin = 0; bin < this.bins; bin++)
        power[bin] += (this.#real[bin] ** 2 + this.#imaginary[bin] ** 2) * scale;
    }
    power[0] /= 4;
    power[this.bins - 1] /= 4;
    return power;
  }

  #transform(samples: Float32Array, start: number): void {
    const [size, real, imaginary, cosines, sines] = [
      this.size,
      this.#real,
      this.#imaginary.fill(0),
      this.#cosines,
      this.#sines,
    ];
    for (let i = 0; i < size; i++) {
      const sample = start + i >= 0 && start + i < samples.length ? samples[start + i] : 0;
      real[this.#reversed[i]] = Number.isFinite(sample) ? (sample * (1 - cosines[i])) / 2 : 0;
    }
    for (let half = 1; half < size; half *= 2) {
      const stride = size / half / 2;
      for (let base = 0; base < size; base += 2 * half) {
        for (let a = base, b = base + half, turn = 0; a < base + half; a++, b++, turn += stride) {
          const x = real[b] * cosines[turn] + imaginary[b] * sines[turn];
          const y = imaginary[b] * cosines[turn] - real[b] * sines[turn];
          real[b] = real[a] - x;
          imaginary[b] = imaginary[a] - y;
          real[a] += x;
          imaginary[a] += y;
        }
      }
    }
  }
}
