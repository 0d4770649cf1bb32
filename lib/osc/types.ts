import type { TimeTag } from './time-tag.js';

/** An argument whose OSC type is stated, since a plain JavaScript value would get another or has none. */
export type OscTypedValue =
  | { readonly type: 'int' | 'float' | 'double'; readonly value: number }
  | { readonly type: 'symbol' | 'char'; readonly value: string }
  /** Four bytes: red, green, blue and alpha; or port, status and two data bytes. */
  | { readonly type: 'color' | 'midi'; readonly value: readonly [number, number, number, number] }
  | { readonly type: 'impulse' };

/** One argument of a message. A whole number goes as an int32, a fraction as a float32 and a bigint as an int64. */
export type OscArgument =
  number | bigint | string | boolean | null | Uint8Array | TimeTag | OscTypedValue | readonly OscArgument[];

/** An address and its arguments. */
export type OscMessage = readonly [address: string, ...args: OscArgument[]];

/** Packets that take effect together. */
export interface OscBundle {
  /** A number is the time tag's seconds. Without a time, the bundle takes effect at once. */
  readonly time?: TimeTag | Date | number;
  readonly packets: readonly OscPacket[];
}

/** What one datagram holds. */
export type OscPacket = OscMessage | OscBundle;

/** A bundle as `decode` gives it. */
export interface DecodedBundle extends OscBundle {
  readonly time: TimeTag;
  readonly packets: readonly (OscMessage | DecodedBundle)[];
}

/** The deepest that arrays, or bundles, may lie inside each other. */
export const MAX_NESTING = 32;

/** Marks a number as an int32. */
export function int(value: number): OscTypedValue {
  return { type: 'int', value };
}

/** Marks a number as a float32, even when it is whole. */
export function float(value: number): OscTypedValue {
  return { type: 'float', value };
}

/** Marks a number as a float64. */
export function double(value: number): OscTypedValue {
  return { type: 'double', value };
}

/** Tells a bundle from a message. */
export function isBundle<Packet extends OscPacket>(packet: Packet): packet is Exclude<Packet, OscMessage> {
  return typeof packet === 'object' && packet !== null && 'packets' in packet;
}
