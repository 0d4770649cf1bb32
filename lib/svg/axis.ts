/** One direction of a panel. */
export interface Axis {
  readonly min: number;
  readonly max: number;
  /** A logarithmic axis needs a `min` above zero. */
  readonly scale?: 'linear' | 'log';
  readonly label?: string;
}

/** Turns a value into a position in pixels. */
export type Scale = (value: number) => number;

export function scaleOf({ min, max, scale }: Axis, from: number, to: number): Scale {
  const warp = scale === 'log' ? Math.log : Number;
  const span = warp(max) - warp(min) || 1;
  return (value) => from + ((warp(value) - warp(min)) / span) * (to - from);
}

/** Round values along an axis, at most about `most` of them. */
export function ticksOf({ min, max, scale }: Axis, most: number): number[] {
  if (!(max > min) || !Number.isFinite(max - min)) return [];
  if (scale === 'log') {
    const first = Math.floor(Math.log10(min));
    const decades = Math.floor(Math.log10(max)) - first + 1;
    const steps = decades * 3 <= most + 3 ? [1, 2, 5] : [1];
    return Array.from({ length: decades }, (_, i) => steps.map((step) => step * 10 ** (first + i)))
      .flat()
      .filter((value) => value >= min && value <= max);
  }
  const rough = (max - min) / Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.ceil(min / step - 1e-9);
  return Array.from({ length: Math.floor(max / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

export function tickLabel(value: number): string {
  const short = (number: number): number => Number(number.toPrecision(6));
  return Math.abs(value) >= 1000 ? `${short(value / 1000)}k` : `${short(value)}`;
}
