import { checkInteger, checkNumber, invalidArgument, ScsynthError } from '../errors/index.js';

type Vector = readonly [number, number, number];

const MAX_SPEAKERS = 55;
const RADIANS = Math.PI / 180;
/** Two speakers further apart than this give no usable image between them. */
const WIDEST_PAIR = 170;
/** Triangles flatter than this, in volume over perimeter, would need huge gains. */
const FLATTEST_TRIANGLE = 0.01;

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const angle = (a: Vector, b: Vector): number => Math.acos(Math.max(-1, Math.min(1, dot(a, b))));

/** The rows of the matrix that gives a direction's gains for three speakers. */
function inverse([a, b, c]: Vector[]): Vector[] {
  const volume = dot(a, cross(b, c));
  return [cross(b, c), cross(c, a), cross(a, b)].map(([x, y, z]) => [x / volume, y / volume, z / volume]);
}

/** Whether the arcs a-b and c-d cross, other than at an end. */
function arcsCross(a: Vector, b: Vector, c: Vector, d: Vector): boolean {
  const sides = [-dot(cross(a, b), c), dot(cross(a, b), d), -dot(cross(c, d), b), dot(cross(c, d), a)];
  return sides.every((side) => side > 1e-6) || sides.every((side) => side < -1e-6);
}

function pairData(azimuths: readonly number[]): number[] {
  const ring = azimuths
    .map((azimuth, index) => ({ number: index + 1, azimuth: 180 - ((((180 - azimuth) % 360) + 360) % 360) }))
    .sort((a, b) => a.azimuth - b.azimuth);
  return ring.flatMap((from, i) => {
    const to = ring[(i + 1) % ring.length];
    const gap = (to.azimuth - from.azimuth + 360) % 360;
    const determinant = Math.sin(gap * RADIANS);
    if (gap > WIDEST_PAIR || determinant <= 0.001) return [];
    const [a, b] = [from.azimuth * RADIANS, to.azimuth * RADIANS];
    return [
      from.number,
      to.number,
      ...[Math.sin(b), -Math.cos(b), -Math.sin(a), Math.cos(a)].map((x) => x / determinant),
    ];
  });
}

/** Covers the sphere with triangles of speakers, giving short sides the right of way where sides would cross. */
function triangulate(points: readonly Vector[]): number[][] {
  const after = (index: number): number[] => points.map((_, i) => i).slice(index + 1);
  const sidesOf = ([i, j, k]: number[]): number[][] => [
    [i, j],
    [i, k],
    [j, k],
  ];
  const length = ([i, j]: number[]): number => angle(points[i], points[j]);
  const triangles = after(-1)
    .flatMap((i) => after(i).flatMap((j) => after(j).map((k) => [i, j, k])))
    .filter((corners) => {
      const [a, b, c] = corners.map((i) => points[i]);
      return (
        Math.abs(dot(a, cross(b, c))) >
        FLATTEST_TRIANGLE * sidesOf(corners).reduce((sum, side) => sum + length(side), 0)
      );
    });

  const sides = [...new Map(triangles.flatMap(sidesOf).map((side) => [String(side), side])).values()];
  const kept: number[][] = [];
  for (const side of sides.sort((a, b) => length(a) - length(b))) {
    if (!kept.some(([k, l]) => arcsCross(points[side[0]], points[side[1]], points[k], points[l]))) kept.push(side);
  }
  const keptNames = new Set(kept.map(String));
  return triangles.filter((corners) => {
    if (!sidesOf(corners).every((side) => keptNames.has(String(side)))) return false;
    const rows = inverse(corners.map((i) => points[i]));
    return !points.some((point, i) => !corners.includes(i) && rows.every((row) => dot(row, point) >= -0.001));
  });
}

function triangleData(directions: readonly (readonly number[])[]): number[] {
  const points = directions.map(([azimuth, elevation]): Vector => {
    const [a, e] = [azimuth * RADIANS, elevation * RADIANS];
    return [Math.cos(a) * Math.cos(e), Math.sin(a) * Math.cos(e), Math.sin(e)];
  });
  return triangulate(points).flatMap((corners) => {
    const speakers = corners.map((i) => points[i]);
    const coordinates = [0, 1, 2].flatMap((axis) => speakers.map((speaker) => speaker[axis]));
    return [...corners.map((i) => i + 1), ...inverse(speakers).flat(), ...coordinates];
  });
}

/** The speaker set-up that `VBAP` reads from a buffer. Angles are degrees: azimuth clockwise from the front. */
export class VBAPSpeakerArray {
  readonly dim: 2 | 3;
  readonly numSpeakers: number;
  readonly #data: readonly number[];

  /** A ring from its azimuths, or a dome from `[azimuth, elevation]` of each speaker. */
  constructor(dim: 2, directions: readonly number[]);
  constructor(dim: 3, directions: readonly (readonly [azimuth: number, elevation: number])[]);
  constructor(dim: 2 | 3, directions: readonly unknown[]) {
    checkInteger('the dim of VBAPSpeakerArray', dim, 2, 3);
    if (!Array.isArray(directions) || directions.length < dim || directions.length > MAX_SPEAKERS) {
      throw invalidArgument('the directions of VBAPSpeakerArray', `${dim} to ${MAX_SPEAKERS} speakers`, directions);
    }
    const angles = Array.from(directions, (direction: unknown, i) => {
      if (dim === 2) return [checkNumber(`the azimuth of speaker ${i}`, direction)];
      if (!Array.isArray(direction)) throw invalidArgument(`speaker ${i}`, '[azimuth, elevation]', direction);
      return [
        checkNumber(`the azimuth of speaker ${i}`, direction[0]),
        checkNumber(`the elevation of speaker ${i}`, direction[1], -90, 90),
      ];
    });
    const sets = dim === 2 ? pairData(angles.flat()) : triangleData(angles);
    if (sets.length === 0) {
      const lack =
        dim === 2
          ? `no two are within ${WIDEST_PAIR} degrees`
          : 'they lie in one plane with the listener, so use dim 2';
      throw new ScsynthError('INVALID_ARGUMENT', `VBAP cannot pan between these speakers: ${lack}`);
    }
    this.dim = dim;
    this.numSpeakers = angles.length;
    this.#data = [dim, angles.length, ...sets];
  }

  /** The contents of the buffer, for `server.buffer({ data: [...] })`. */
  getSetsAndMatrices(): Float32Array {
    return Float32Array.from(this.#data);
  }
}
