import { checkInteger, checkOptions, ScsynthError } from '../errors/index.js';
import type { Sound } from '../server/index.js';
import { checkAudio } from '../soundfile/audio.js';
import type { PictureOptions } from '../svg/index.js';
import { Analyzer, toDecibels } from './analyzer.js';
import { drawSpectrogram, drawSpectrum, drawWaveform } from './pictures.js';

const MAX_CELLS = 2 ** 26;

interface Picture {
  /** A whole SVG document. */
  toSVG(options?: PictureOptions): string;
}

/** The lowest and the highest sample of each of a row of equal stretches. */
export interface Waveform extends Picture {
  /** Seconds. */
  readonly duration: number;
  /** An array for each channel. */
  readonly min: Float32Array[];
  readonly max: Float32Array[];
}

/** The mean level of each frequency. A full-scale sine has 0 dB, and silence -200. */
export interface Spectrum extends Picture {
  /** Hertz, from 0 to half the sample rate. */
  readonly frequencies: Float32Array;
  /** An array for each channel. */
  readonly db: Float32Array[];
}

/** A spectrum for each of a row of equal stretches, with the power of the channels averaged. */
export interface Spectrogram extends Picture {
  /** Seconds. */
  readonly duration: number;
  readonly frequencies: Float32Array;
  /** An array for each stretch. */
  readonly db: Float32Array[];
}

/** A piece of sound to look at. Its methods work on this thread. */
export class Snapshot implements Sound {
  readonly sampleRate: number;
  readonly channels: Float32Array[];

  /** @internal */
  constructor(audio: Sound) {
    ({ sampleRate: this.sampleRate, channels: this.channels } = checkAudio('the sound', audio));
  }

  /** Seconds. */
  get duration(): number {
    return this.#frames / this.sampleRate;
  }

  get #frames(): number {
    return this.channels[0].length;
  }

  /** With 1000 `points` unless given, and at most one for each frame. */
  waveform(options: { readonly points?: number } = {}): Waveform {
    checkOptions('waveform', options, ['points']);
    const frames = this.#frames;
    const points = Math.min(frames, checkInteger('points', options.points ?? 1000, 1));
    const extremes = (sign: number): Float32Array[] =>
      this.channels.map((samples) =>
        new Float32Array(points).map((_, point) => {
          const end = Math.floor(((point + 1) * frames) / points);
          let most = -Infinity;
          for (let i = Math.floor((point * frames) / points); i < end; i++)
            if (samples[i] * sign > most) most = samples[i] * sign;
          return most === -Infinity ? 0 : most * sign;
        }),
      );
    const data = { duration: this.duration, min: extremes(-1), max: extremes(1) };
    return { ...data, toSVG: (picture) => drawWaveform(data, picture) };
  }

  /** With an `fftSize` of 4096 unless given, or less for a shorter sound. */
  spectrum(options: { readonly fftSize?: number } = {}): Spectrum {
    checkOptions('spectrum', options, ['fftSize']);
    const analyzer = this.#analyzer(options.fftSize, 4096);
    const first = Math.min(analyzer.size, this.#frames) / 2;
    const db = this.channels.map((samples) =>
      Float32Array.from(analyzer.meanPower(samples, first, this.#frames - first), toDecibels),
    );
    const data = { frequencies: this.#frequencies(analyzer), db };
    return { ...data, toSVG: (picture) => drawSpectrum(data, picture) };
  }

  /** With 800 `points` in time and an `fftSize` of 2048 unless given. */
  spectrogram(options: { readonly points?: number; readonly fftSize?: number } = {}): Spectrogram {
    checkOptions('spectrogram', options, ['points', 'fftSize']);
    const analyzer = this.#analyzer(options.fftSize, 2048);
    const points = Math.max(1, Math.min(this.#frames, checkInteger('points', options.points ?? 800, 1)));
    if (points * analyzer.bins > MAX_CELLS) {
      throw new ScsynthError(
        'LIMIT_EXCEEDED',
        `A spectrogram has at most ${MAX_CELLS} values. Lower points or fftSize.`,
      );
    }
    const stretch = this.#frames / points;
    const reach = Math.max(0, stretch / 2 - analyzer.size / 4);
    const db = Array.from({ length: points }, (_, point) => {
      const centre = (point + 0.5) * stretch;
      const powers = this.channels.map((samples) => analyzer.meanPower(samples, centre - reach, centre + reach));
      const mean = (bin: number): number => powers.reduce((sum, power) => sum + power[bin], 0) / powers.length;
      return new Float32Array(analyzer.bins).map((_, bin) => toDecibels(mean(bin)));
    });
    const data = { duration: this.duration, frequencies: this.#frequencies(analyzer), db };
    return { ...data, toSVG: (picture) => drawSpectrogram(data, picture) };
  }

  #analyzer(asked: number | undefined, usual: number): Analyzer {
    return new Analyzer(asked ?? Math.max(16, Math.min(usual, 2 ** Math.floor(Math.log2(this.#frames)))));
  }

  #frequencies({ bins, size }: Analyzer): Float32Array {
    return new Float32Array(bins).map((_, bin) => (bin * this.sampleRate) / size);
  }
}
