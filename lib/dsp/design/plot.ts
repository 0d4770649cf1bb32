import { checkNumber, checkOptions, invalidArgument } from '../../errors/index.js';
import {
  type Axis,
  COLORS,
  escapeXml,
  type Panel,
  type PictureOptions,
  pixels,
  plot,
  polyline,
} from '../../svg/index.js';
import type { Filter } from './biquad.js';
import { type FrequencyResponse, frequencyResponse } from './response.js';

const POINTS = 1200;
/** The most decibels shown unless asked for, since a zero goes down for ever. */
const USUAL_DEPTH = 72;
const DB_STEP = 6;

/** How `plotResponse` draws. */
export interface PlotOptions extends PictureOptions {
  readonly sampleRate: number;
  /** Hertz at the left edge: 20. */
  readonly from?: number;
  /** Hertz at the right edge: the Nyquist frequency. */
  readonly to?: number;
  /** Decibels at the lower edge. It follows the curves unless given. */
  readonly minDb?: number;
  /** Decibels at the upper edge. It follows the curves unless given. */
  readonly maxDb?: number;
  /** Adds a panel for the phase. */
  readonly phase?: boolean;
}

type Curve = FrequencyResponse & { readonly name: string };

function namedFilters(filters: Filter | Readonly<Record<string, Filter>>): [string, Filter][] {
  // Filters may well be named 'a' and 'b', so only numbers there make this one section.
  const isSection = typeof (filters as { b?: unknown[] } | undefined)?.b?.[0] === 'number';
  const named = isSection || Array.isArray(filters) || typeof filters !== 'object' ? [] : Object.entries(filters ?? {});
  return named.length > 0 ? (named as [string, Filter][]) : [['', filters as Filter]];
}

function decibelAxis(curves: readonly Curve[], { minDb, maxDb }: PlotOptions): Axis {
  const levels = curves.flatMap(({ db }) => [...db].filter(Number.isFinite));
  const [lowest, highest] = [Math.min, Math.max].map((pick) => levels.reduce((a, b) => pick(a, b), levels[0] ?? 0));
  const max = checkNumber('maxDb', maxDb ?? DB_STEP * Math.ceil((highest + 1) / DB_STEP));
  const min = checkNumber('minDb', minDb ?? Math.max(max - USUAL_DEPTH, DB_STEP * Math.floor((lowest - 1) / DB_STEP)));
  if (min >= max) throw invalidArgument('minDb', `less than maxDb (${max})`, min);
  return { min, max, label: 'Magnitude (dB)' };
}

function panel(curves: readonly Curve[], axis: Axis, valueAt: (curve: Curve, index: number) => number): Panel {
  const { frequencies } = curves[0];
  return {
    x: { min: frequencies[0], max: frequencies[POINTS - 1], scale: 'log', label: 'Frequency (Hz)' },
    y: axis,
    body(x, y) {
      const drawn = curves.map((curve, n) => {
        const color = COLORS[n % COLORS.length];
        const points = Array.from(frequencies, (hertz, i) => [x(hertz), y(valueAt(curve, i))] as const);
        const place = `x="${pixels(x(frequencies[POINTS / 2]))}" y="${pixels(y(axis.min) + 6 - 14 * (curves.length - n))}"`;
        return `${polyline(points, color)}<text ${place} fill="${color}">${escapeXml(curve.name)}</text>`;
      });
      return drawn.join('');
    },
  };
}

/** An SVG document of the response of a filter, or of several by name, over logarithmic frequency. */
export function plotResponse(filters: Filter | Readonly<Record<string, Filter>>, options: PlotOptions): string {
  const names = ['sampleRate', 'from', 'to', 'minDb', 'maxDb', 'phase', 'width', 'height', 'title'];
  checkOptions('plotResponse', options, names);
  const { sampleRate, from, to, phase, width, height = phase ? 560 : 320, title } = options;
  const grid = { sampleRate, from, to, spacing: 'log', points: POINTS } as const;
  const curves = namedFilters(filters).map(([name, filter]) => ({ name, ...frequencyResponse(filter, grid) }));
  const panels = [panel(curves, decibelAxis(curves, options), (curve, i) => curve.db[i])];
  const degrees = { min: -180, max: 180, label: 'Phase (degrees)' };
  if (phase) panels.push(panel(curves, degrees, (curve, i) => (curve.phase[i] * 180) / Math.PI));
  return plot(panels, { width, height, title });
}
