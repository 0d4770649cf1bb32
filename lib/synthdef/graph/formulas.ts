// What each operator of the engine computes, for folding constants and for plain numbers.

const { abs, floor, random, PI } = Math;

export const clip = (x: number, low: number, high: number): number => Math.max(Math.min(x, high), low);

export function wrap(x: number, low: number, high: number): number {
  if (x >= low && x < high) return x;
  return low === high ? low : x - (high - low) * floor((x - low) / (high - low));
}

export function fold(x: number, low: number, high: number): number {
  if (x >= low && x < high) return x;
  const range = high - low;
  const phase = wrap(x - low, 0, 2 * range);
  return low + (phase >= range ? 2 * range - phase : phase);
}

function gcd(x: number, y: number): number {
  let [a, b] = [abs(Math.trunc(x)), abs(Math.trunc(y))];
  if (!Number.isFinite(a + b)) return NaN;
  if (a === 0 || b === 0) return Math.trunc(a === 0 ? y : x);
  while (b > 0) [a, b] = [b, a % b];
  return x < 0 && y < 0 ? -a : a;
}

const windowed = (shape: (x: number) => number) => (x: number) => (x < 0 || x > 1 ? 0 : shape(x));
const quantized = (round: (x: number) => number) => (x: number, step: number) =>
  step === 0 ? x : round(x / step) * step;

export const UNARY_FORMULAS = {
  neg: (x) => 0 - x,
  not: (x) => (x > 0 ? 0 : 1),
  bitNot: (x) => ~x,
  abs,
  ceil: Math.ceil,
  floor,
  frac: (x) => x - floor(x),
  signum: Math.sign,
  squared: (x) => x * x,
  cubed: (x) => x * x * x,
  sqrt: (x) => Math.sign(x) * Math.sqrt(abs(x)),
  exp: Math.exp,
  reciprocal: (x) => 1 / x,
  midiCps: (x) => 440 * 2 ** ((x - 69) / 12),
  cpsMidi: (x) => 69 + 12 * Math.log2(x / 440),
  midiRatio: (x) => 2 ** (x / 12),
  ratioMidi: (x) => 12 * Math.log2(x),
  dbAmp: (x) => 10 ** (x / 20),
  ampDb: (x) => 20 * Math.log10(x),
  octCps: (x) => 440 * 2 ** (x - 4.75),
  cpsOct: (x) => 4.75 + Math.log2(x / 440),
  log: Math.log,
  log2: Math.log2,
  log10: (x) => Math.log10(abs(x)),
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  rand: (x) => x * random(),
  rand2: (x) => x * (2 * random() - 1),
  linRand: (x) => x * Math.min(random(), random()),
  bilinRand: (x) => x * (random() - random()),
  sum3Rand: (x) => (x * (random() + random() + random() - 1.5)) / 1.5,
  coin: (x) => Number(random() < x),
  distort: (x) => x / (1 + abs(x)),
  softClip: (x) => (abs(x) <= 0.5 ? x : (abs(x) - 0.25) / x),
  rectWindow: windowed(() => 1),
  hannWindow: windowed((x) => Math.sin(PI * x) ** 2),
  welchWindow: windowed((x) => Math.sin(PI * x)),
  triWindow: windowed((x) => 1 - abs(2 * x - 1)),
  ramp: (x) => clip(x, 0, 1),
  sCurve: (x) => (x <= 0 ? 0 : x >= 1 ? 1 : x * x * (3 - 2 * x)),
} satisfies Record<string, (x: number) => number>;

export const BINARY_FORMULAS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  intDiv: (a, b) => floor(a / b),
  mod: (a, b) => wrap(a, 0, b),
  eq: (a, b) => Number(a === b),
  ne: (a, b) => Number(a !== b),
  lt: (a, b) => Number(a < b),
  gt: (a, b) => Number(a > b),
  le: (a, b) => Number(a <= b),
  ge: (a, b) => Number(a >= b),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  bitAnd: (a, b) => a & b,
  bitOr: (a, b) => a | b,
  bitXor: (a, b) => a ^ b,
  leftShift: (a, b) => (b < 0 ? a >> -b : a << b),
  rightShift: (a, b) => (b < 0 ? a << -b : a >> b),
  gcd,
  lcm: (a, b) => (abs(a) < 1 || abs(b) < 1 ? 0 : (Math.trunc(a) * Math.trunc(b)) / gcd(a, b)),
  roundTo: quantized((x) => floor(x + 0.5)),
  roundUpTo: quantized(Math.ceil),
  trunc: quantized(floor),
  atan2: Math.atan2,
  hypot: (a, b) => Math.hypot(a, b),
  hypotApx: (a, b) => abs(a) + abs(b) - (Math.SQRT2 - 1) * Math.min(abs(a), abs(b)),
  pow: (a, b) => (a < 0 ? -((-a) ** b) : a ** b),
  ring1: (a, b) => a * b + a,
  ring2: (a, b) => a * b + a + b,
  ring3: (a, b) => a * a * b,
  ring4: (a, b) => a * b * (a - b),
  difSqr: (a, b) => a * a - b * b,
  sumSqr: (a, b) => a * a + b * b,
  sqrSum: (a, b) => (a + b) ** 2,
  sqrDif: (a, b) => (a - b) ** 2,
  absDif: (a, b) => abs(a - b),
  thresh: (a, b) => (a < b ? 0 : a),
  amClip: (a, b) => a * Math.max(b, 0),
  scaleNeg: (a, b) => (a < 0 ? a * b : a),
  clip2: (a, b) => (a > b ? b : a < -b ? -b : a),
  excess: (a, b) => (a > b ? a - b : a < -b ? a + b : 0),
  fold2: (a, b) => fold(a, -b, b),
  wrap2: (a, b) => wrap(a, -b, b),
  firstArg: (a) => a,
  rangeRand: (a, b) => a + (b - a) * random(),
  expRand: (a, b) => a * (b / a) ** random(),
} satisfies Record<string, (a: number, b: number) => number>;

export type UnaryName = keyof typeof UNARY_FORMULAS;
export type BinaryName = keyof typeof BINARY_FORMULAS;
