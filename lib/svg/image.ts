import { deflateSync, gzipSync } from 'node:zlib';
import { pixels } from './plot.js';

const PNG_SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const EIGHT_BIT_PALETTE = [8, 3, 0, 0, 0];
const NO_FILTER = Buffer.alloc(1);

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(name: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(name), data]);
  // A gzip stream ends with the same checksum, and not every Node that we run on has zlib.crc32.
  const checksum = gzipSync(body, { level: 0 }).subarray(-8).readUInt32LE(0);
  return Buffer.concat([word(data.length), body, word(checksum)]);
}

/** An element that stretches a bitmap over a box. Each byte of `rows` picks three bytes of red, green and blue. */
export function paletteImage(
  rows: readonly Uint8Array[],
  palette: Uint8Array,
  { left, top, right, bottom }: Record<'left' | 'top' | 'right' | 'bottom', number>,
): string {
  const png = Buffer.concat([
    PNG_SIGNATURE,
    chunk('IHDR', Buffer.concat([word(rows[0].length), word(rows.length), Buffer.from(EIGHT_BIT_PALETTE)])),
    chunk('PLTE', palette),
    chunk('IDAT', deflateSync(Buffer.concat(rows.flatMap((row) => [NO_FILTER, row])))),
    chunk('IEND', new Uint8Array()),
  ]);
  const box = `x="${pixels(left)}" y="${pixels(top)}" width="${pixels(right - left)}" height="${pixels(bottom - top)}"`;
  return `<image ${box} preserveAspectRatio="none" href="data:image/png;base64,${png.toString('base64')}"/>`;
}
