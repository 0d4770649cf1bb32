/** The operators of `UnaryOpUGen`, at their special indices. The engine implements none of the empty ones. */
// prettier-ignore
export const UNARY_OPERATORS = [
  'neg', 'not', '', '', 'bitNot', 'abs', '', '', 'ceil', 'floor', 'frac', 'signum', 'squared', 'cubed', 'sqrt', 'exp',
  'reciprocal', 'midiCps', 'cpsMidi', 'midiRatio', 'ratioMidi', 'dbAmp', 'ampDb', 'octCps', 'cpsOct', 'log', 'log2',
  'log10', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'rand', 'rand2', 'linRand',
  'bilinRand', 'sum3Rand', 'distort', 'softClip', 'coin', '', 'silence', 'thru', 'rectWindow', 'hannWindow',
  'welchWindow', 'triWindow', 'ramp', 'sCurve',
] as const;

/** The operators of `BinaryOpUGen`, likewise. */
// prettier-ignore
export const BINARY_OPERATORS = [
  'add', 'sub', 'mul', 'intDiv', 'div', 'mod', 'eq', 'ne', 'lt', 'gt', 'le', 'ge', 'min', 'max', 'bitAnd', 'bitOr',
  'bitXor', 'lcm', 'gcd', 'roundTo', 'roundUpTo', 'trunc', 'atan2', 'hypot', 'hypotApx', 'pow', 'leftShift',
  'rightShift', '', '', 'ring1', 'ring2', 'ring3', 'ring4', 'difSqr', 'sumSqr', 'sqrSum', 'sqrDif', 'absDif', 'thresh',
  'amClip', 'scaleNeg', 'clip2', 'excess', 'fold2', 'wrap2', 'firstArg', 'rangeRand', 'expRand',
] as const;
