import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';
import { Analyzer, toDecibels } from '../streams/analyzer.js';
import '../streams/index.js';
import type { Tap } from '../streams/tap.js';

const READINGS_A_SECOND = 15;
const FFT_SIZE = 2048;
const BANDS = 48;
const [LOWEST_HZ, HIGHEST_HZ] = [30, 20_000];
/** More outputs than this get no meter and no test tone. */
export const MAX_CHANNELS = 64;

/** In whole or half decibels below full scale. */
export interface Reading {
  readonly peak: number[];
  readonly rms: number[];
  /** Bands of equal musical width from 30 Hz to 20 kHz, of all channels mixed. */
  readonly spectrum: number[];
}

const rounded = (power: number): number => Math.round(Math.min(toDecibels(power), 100) * 2) / 2;

/** Measures the outputs while it is on, and costs nothing while it is off. */
export class LevelReader {
  readonly #server: Server;
  readonly #onReading: (reading: Reading) => void;
  #analyzer: Analyzer | undefined;
  #tap: Tap | undefined;

  constructor(server: Server, onReading: (reading: Reading) => void) {
    this.#server = server;
    this.#onReading = onReading;
  }

  /** Call it again after a reboot, which ends the tap. */
  start(): void {
    const server = this.#server;
    const { outputs, sampleRate } = server.info;
    if (this.#tap || outputs === 0 || !accessOf(server).isOpen) return;
    const frames = Math.max(FFT_SIZE, Math.round(sampleRate / READINGS_A_SECOND));
    const bus = server.outputBus.channel(0, Math.min(outputs, MAX_CHANNELS));
    const tap = (this.#tap = server.tap(bus, { frames, capacity: 0.25 }));
    tap.on('data', (channels: Float32Array[]) => this.#onReading(this.#measure(channels, sampleRate)));
    tap.on('error', (error) => accessOf(server).events.fail(error as never));
    tap.on('close', () => this.#tap === tap && (this.#tap = undefined));
  }

  stop(): void {
    this.#tap?.destroy();
    this.#tap = undefined;
  }

  #measure(channels: Float32Array[], sampleRate: number): Reading {
    const mix = new Float32Array(channels[0].length);
    const [peak, rms]: number[][] = [[], []];
    for (const samples of channels) {
      let [highest, energy] = [0, 0];
      for (let i = 0; i < samples.length; i++) {
        const power = samples[i] * samples[i] || 0;
        highest = Math.max(highest, power);
        energy += power;
        mix[i] += samples[i] / channels.length;
      }
      peak.push(rounded(highest));
      rms.push(rounded(energy / samples.length));
    }
    const middle = mix.length >> 1;
    const bins = (this.#analyzer ??= new Analyzer(FFT_SIZE)).meanPower(mix, middle, middle);
    const binAt = (band: number): number =>
      Math.round((LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** (band / BANDS) * FFT_SIZE) / sampleRate);
    const spectrum = Array.from({ length: BANDS }, (_, band) =>
      rounded(Math.max(0, ...bins.subarray(binAt(band), Math.max(binAt(band) + 1, binAt(band + 1))))),
    );
    return { peak, rms, spectrum };
  }
}
