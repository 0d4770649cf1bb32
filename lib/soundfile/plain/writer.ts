import { write } from 'node:fs';
import { promisify } from 'node:util';
import { ScsynthError } from '../../errors/index.js';
import { fileError } from '../../files/file-error.js';
import { frameBytes, type Layout, SAMPLE_BYTES } from '../formats.js';
import type { NativeEncoding, WriterProgress } from '../codec.js';
import { waveHeader } from '../stream-headers.js';

const FORMATS = ['wav', 'rf64', 'aiff', 'raw'];
/** The size of RF64's `ds64` chunk, for which a WAV file that may grow so large keeps room. */
const DS64_BYTES = 36;
const AIFC_VERSION = 0xa2805140;

function aiffChunk(name: string, body: Buffer, size = body.length): Buffer {
  const head = Buffer.from(name.padEnd(8), 'latin1');
  head.writeUInt32BE(size, 4);
  return Buffer.concat([head, body]);
}

function aiffHeader(layout: Layout, frames: number): Buffer {
  const { channels, sampleRate, sampleFormat } = layout;
  const isFloat = sampleFormat === 'float';
  const common = Buffer.alloc(isFloat ? 24 : 18);
  const exponent = 31 - Math.clz32(sampleRate);
  common.writeUInt16BE(channels, 0);
  common.writeUInt32BE(frames, 2);
  common.writeUInt16BE(SAMPLE_BYTES[sampleFormat] * 8, 6);
  common.writeUInt16BE(16383 + exponent, 8);
  common.writeUInt32BE(sampleRate * 2 ** (31 - exponent), 10);
  if (isFloat) common.write('fl32', 18, 'latin1');
  const version = Buffer.alloc(4);
  version.writeUInt32BE(AIFC_VERSION);
  const data = frames * frameBytes(layout);
  const body = Buffer.concat([
    ...(isFloat ? [Buffer.from('AIFC'), aiffChunk('FVER', version)] : [Buffer.from('AIFF')]),
    aiffChunk('COMM', common),
    aiffChunk('SSND', Buffer.alloc(8), 8 + data),
  ]);
  return aiffChunk('FORM', body, body.length + data + (data % 2));
}

function growingWaveHeader(layout: Layout, frames: number): Buffer {
  const header = waveHeader(layout, frames);
  if (header.toString('latin1', 0, 4) === 'RF64') return header;
  const room = Buffer.alloc(DS64_BYTES);
  room.write('JUNK', 'latin1');
  room.writeUInt32LE(DS64_BYTES - 8, 4);
  header.writeUInt32LE(header.readUInt32LE(4) + DS64_BYTES, 4);
  return Buffer.concat([header.subarray(0, 12), room, header.subarray(12)]);
}

/** Writes a WAV, AIFF or raw file, with the samples that libsndfile would write. With no descriptor it gives the bytes. */
export class PlainWriter {
  readonly #name: string;
  readonly #descriptor: number;
  readonly #layout: Layout;
  readonly #mayGrowLarge: boolean;
  #frames = 0;
  #peak = 0;
  #clippedSamples = 0;
  #isClosed = false;

  constructor(name: string, descriptor: number, { layout, mayStaySmall = false }: NativeEncoding) {
    if (!FORMATS.includes(layout.format)) {
      const message = `Without the embedded engine, ${name} cannot be written as ${layout.format}. Use WAV or AIFF, or FLAC for a file.`;
      throw new ScsynthError('UNSUPPORTED', message);
    }
    this.#name = name;
    this.#descriptor = descriptor;
    this.#layout = layout;
    this.#mayGrowLarge = mayStaySmall;
  }

  /** The samples are copied before it returns. */
  async write(channels: readonly Float32Array[], updateHeader: boolean): Promise<WriterProgress> {
    const [bytes, position] = [this.#encode(channels), this.#end];
    this.#frames += channels[0].length;
    if (this.#descriptor < 0) return this.#progress(bytes);
    await this.#put(bytes, position);
    if (updateHeader) await this.#put(this.#header, 0);
    return this.#progress();
  }

  async close(): Promise<WriterProgress> {
    const isToDo = !this.#isClosed && this.#descriptor >= 0 && this.#layout.format !== 'raw';
    this.#isClosed = true;
    if (isToDo) await this.#put(this.#header, 0);
    if (isToDo && this.#end % 2 === 1) await this.#put(Buffer.alloc(1), this.#end);
    return this.#progress();
  }

  get #header(): Buffer {
    const { format } = this.#layout;
    if (format === 'raw') return Buffer.alloc(0);
    return (format === 'aiff' ? aiffHeader : this.#mayGrowLarge ? growingWaveHeader : waveHeader)(
      this.#layout,
      this.#frames,
    );
  }

  get #end(): number {
    return this.#header.length + this.#frames * frameBytes(this.#layout);
  }

  #progress(bytes: Buffer = Buffer.alloc(0)): WriterProgress {
    return { bytes, peak: this.#peak, clippedSamples: this.#clippedSamples };
  }

  #encode(channels: readonly Float32Array[]): Buffer {
    const { format, sampleFormat } = this.#layout;
    const [size, step, isBigEndian] = [SAMPLE_BYTES[sampleFormat], frameBytes(this.#layout), format === 'aiff'];
    const bytes = Buffer.allocUnsafe(channels[0].length * step);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    channels.forEach((samples, channel) => {
      for (let frame = 0, at = channel * size; frame < samples.length; frame++, at += step) {
        const magnitude = Math.abs(samples[frame]);
        if (magnitude > this.#peak) this.#peak = magnitude;
        if (sampleFormat === 'float') {
          view.setFloat32(at, samples[frame], !isBigEndian);
          continue;
        }
        if (!(magnitude <= 1)) this.#clippedSamples++;
        const value = toInt32(samples[frame]) >> (32 - 8 * size);
        if (isBigEndian) bytes.writeIntBE(value, at, size);
        else bytes.writeIntLE(value, at, size);
      }
    });
    return bytes;
  }

  #put(bytes: Buffer, position: number): Promise<void> {
    return writeAt(this.#name, this.#descriptor, bytes, position);
  }
}

export async function writeAt(name: string, descriptor: number, bytes: Buffer, position: number): Promise<void> {
  try {
    for (let at = 0; at < bytes.length;)
      at += (await promisify(write)(descriptor, bytes, at, bytes.length - at, position + at)).bytesWritten;
  } catch (error) {
    throw fileError('write', name, error);
  }
}

/** Clips, and rounds halves to the even neighbour, as C does. */
function toInt32(sample: number): number {
  const scaled = Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, sample * 2 ** 31)) || 0;
  const rounded = Math.round(scaled);
  return rounded - scaled === 0.5 ? rounded & ~1 : rounded;
}
