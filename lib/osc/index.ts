export { decode, type DecodeOptions } from './decode.js';
export { encode } from './encode.js';
export { TimeTag } from './time-tag.js';
export {
  double,
  float,
  int,
  isBundle,
  type DecodedBundle,
  type OscArgument,
  type OscBundle,
  type OscMessage,
  type OscPacket,
  type OscTypedValue,
} from './types.js';
