import { type Axis, COLORS, type Panel, type PictureOptions, plot, polyline } from '../svg/index.js';
import { paletteImage } from '../svg/image.js';

const LOWEST_FREQUENCY = 20;
const LOWEST_DECIBELS = -120;
const SPECTROGRAM_ROWS = 400;
/** From silence to full scale, growing lighter all the way so that it also reads in grey. */
const HEAT = [
  [0, 0, 10],
  [50, 15, 100],
  [170, 45, 100],
  [245, 135, 30],
  [255, 255, 190],
];

interface Levels {
  readonly frequencies: Float32Array;
  readonly db: readonly Float32Array[];
}

const colorOf = (channel: number): string => COLORS[channel % COLORS.length];
const timeAxis = (duration: number): Axis => ({ min: 0, max: duration, label: 'Seconds' });

function frequencyAxis(frequencies: Float32Array): Axis {
  const max = frequencies[frequencies.length - 1];
  return { min: Math.max(frequencies[1], Math.min(LOWEST_FREQUENCY, max / 10)), max, scale: 'log', label: 'Hertz' };
}

function highest(arrays: readonly Float32Array[], measure: (value: number) => number): number {
  let most = 0;
  for (const values of arrays)
    for (const value of values) if (Number.isFinite(value)) most = Math.max(most, measure(value));
  return most;
}

function tall(options: PictureOptions = {}): PictureOptions {
  return typeof options === 'object' && options !== null ? { ...options, height: options.height ?? 400 } : options;
}

export function drawWaveform(
  { duration, min, max }: { duration: number; min: readonly Float32Array[]; max: readonly Float32Array[] },
  options?: PictureOptions,
): string {
  const reach = (highest([...min, ...max], Math.abs) || 1) * 1.05;
  const panel = (_: unknown, channel: number): Panel => ({
    x: timeAxis(duration),
    y: { min: -reach, max: reach, label: `Channel ${channel}` },
    body(x, y) {
      const edge = (values: Float32Array): [number, number][] =>
        Array.from(values, (value, i) => [x(((i + 0.5) / values.length) * duration), y(value)]);
      return polyline([...edge(max[channel]), ...edge(min[channel]).reverse()], colorOf(channel), colorOf(channel));
    },
  });
  return plot(min.map(panel), options);
}

export function drawSpectrum({ frequencies, db }: Levels, options?: PictureOptions): string {
  const y = { min: LOWEST_DECIBELS, max: Math.ceil(highest(db, Number) / 10) * 10, label: 'dBFS' };
  const body: Panel['body'] = (across, up) => {
    const line = (levels: Float32Array): [number, number][] =>
      Array.from(levels.subarray(1), (level, i) => [across(frequencies[i + 1]), up(level)]);
    return db.map((levels, channel) => polyline(line(levels), colorOf(channel))).join('');
  };
  return plot([{ x: frequencyAxis(frequencies), y, body }], tall(options));
}

function heatPalette(): Uint8Array {
  return new Uint8Array(256 * 3).map((_, i) => {
    const position = (Math.floor(i / 3) / 256) * (HEAT.length - 1);
    const [from, to] = [HEAT[Math.floor(position)][i % 3], HEAT[Math.floor(position) + 1][i % 3]];
    return from + (to - from) * (position % 1);
  });
}

export function drawSpectrogram(
  { duration, frequencies, db }: Levels & { duration: number },
  options?: PictureOptions,
): string {
  const axis = frequencyAxis(frequencies);
  const binAt = (row: number): number =>
    (axis.max * (axis.min / axis.max) ** (row / SPECTROGRAM_ROWS)) / frequencies[1];
  // A row shows the loudest of its bins, so that no narrow line falls between rows.
  const rows = Array.from({ length: SPECTROGRAM_ROWS }, (_, row) => {
    const [low, high] = [Math.round(binAt(row + 1)), Math.round(binAt(row))];
    return Uint8Array.from(db, (levels) => {
      let level = LOWEST_DECIBELS;
      for (let bin = low; bin <= high; bin++) level = Math.max(level, levels[bin]);
      return Math.min(255, 256 * (1 - level / LOWEST_DECIBELS));
    });
  });
  const body: Panel['body'] = (x, y) =>
    paletteImage(rows, heatPalette(), { left: x(0), top: y(axis.max), right: x(duration), bottom: y(axis.min) });
  return plot([{ x: timeAxis(duration), y: axis, body }], tall(options));
}
