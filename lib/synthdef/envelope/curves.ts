import { describe, ScsynthError, suggest } from '../../errors/index.js';
import type { Tree } from '../graph/node.js';
import { toTree, type Input } from '../signal.js';

// prettier-ignore
const SHAPES = {
  step: 0, lin: 1, linear: 1, exp: 2, exponential: 2, sin: 3, sine: 3, wel: 4, welch: 4,
  sqr: 6, squared: 6, cub: 7, cubed: 7, hold: 8,
};

/** The shape of a segment whose curve is a number. */
const CURVED = 5;

/** How a segment moves: a shape by name, or a number (0 is straight, below starts fast, above starts slowly). */
export type Curve = keyof typeof SHAPES | Input | readonly Curve[];

export function shapeNumber(what: string, name: string): number {
  if (Object.hasOwn(SHAPES, name)) return SHAPES[name as keyof typeof SHAPES];
  throw new ScsynthError(
    'INVALID_ARGUMENT',
    `${describe(name)} for ${what} is no shape. ${suggest(name, Object.keys(SHAPES))}`,
  );
}

/** The engine's two inputs for one segment's curve. An array gives each channel its own. */
export function readCurve(what: string, curve: unknown): [shape: Tree, curvature: Tree] {
  const one = (item: unknown): [Tree, Tree] =>
    typeof item === 'string' ? [shapeNumber(what, item), 0] : [CURVED, toTree(what, item)];
  if (!Array.isArray(curve) || curve.length === 0) return one(curve);
  const channels = Array.from(curve, one);
  return [channels.map(([shape]) => shape), channels.map(([, curvature]) => curvature)];
}

/** The level at `position`, from 0 to 1, of a segment. */
export function interpolate(from: number, to: number, position: number, shape: number, curvature: number): number {
  const between = (fraction: number, a = from, b = to): number => a + (b - a) * fraction;
  switch (shape) {
    case SHAPES.step:
      return to;
    case SHAPES.hold:
      return from;
    case SHAPES.exp:
      return from * (to / from) ** position;
    case SHAPES.sin:
      return between(0.5 - Math.cos(Math.PI * position) / 2);
    case SHAPES.wel:
      return between(from < to ? Math.sin((Math.PI / 2) * position) : 1 - Math.cos((Math.PI / 2) * position));
    case SHAPES.sqr:
      return between(position, Math.sqrt(from), Math.sqrt(to)) ** 2;
    case SHAPES.cub:
      return between(position, Math.cbrt(from), Math.cbrt(to)) ** 3;
    default:
      return between(
        Math.abs(curvature) < 0.0001 ? position : Math.expm1(position * curvature) / Math.expm1(curvature),
      );
  }
}
