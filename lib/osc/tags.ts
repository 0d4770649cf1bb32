/** The character codes of the type tags that hot paths write and test. */
export const TAG_INT = 0x69;
export const TAG_FLOAT = 0x66;
export const TAG_STRING = 0x73;
export const TAG_BLOB = 0x62;
export const TAG_OPEN = 0x5b;
export const TAG_CLOSE = 0x5d;
export const COMMA = 0x2c;

export const BUNDLE_MARK = '#bundle';
/** The mark and the time tag. */
export const BUNDLE_HEADER_BYTES = 16;

/** Rounds up to whole 4-byte words. */
export function padded(bytes: number): number {
  return (bytes + 3) & ~3;
}
