import { type FileHandle, open, stat } from 'node:fs/promises';
import { ScsynthError } from '../../errors/index.js';
import { fileError } from '../../files/file-error.js';
import { type Header, readHeader, type SampleCoding } from './header.js';

function sampleReader(data: Buffer, { bytes, kind, isBigEndian }: SampleCoding): (at: number) => number {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const scale = 2 ** (1 - 8 * bytes);
  if (kind === 'unsigned') return (at) => (data[at] - 128) * scale;
  if (kind === 'float')
    return bytes === 4 ? (at) => view.getFloat32(at, !isBigEndian) : (at) => view.getFloat64(at, !isBigEndian);
  return isBigEndian ? (at) => data.readIntBE(at, bytes) * scale : (at) => data.readIntLE(at, bytes) * scale;
}

/** An open WAV or AIFF file. */
export class PlainReader {
  readonly header: Header;
  readonly #path: string;
  readonly #file: FileHandle;

  private constructor(path: string, file: FileHandle, header: Header) {
    this.#path = path;
    this.#file = file;
    this.header = header;
  }

  static async open(path: string): Promise<PlainReader> {
    let file: FileHandle | undefined;
    try {
      // Opening a pipe could block for ever.
      const status = await stat(path);
      if (!status.isFile()) throw new ScsynthError('INVALID_FILE', `Cannot read ${path}: it is not a regular file`);
      file = await open(path);
      return new PlainReader(path, file, await readHeader(path, file, status.size));
    } catch (error) {
      await file?.close();
      throw fileError('read', path, error);
    }
  }

  /** One array for each channel, shorter than asked for at the end of the file. */
  async read(startFrame: number, wanted: number): Promise<Float32Array[]> {
    const { channels, coding, dataStart, frames } = this.header;
    const frameBytes = channels * coding.bytes;
    const data = Buffer.allocUnsafe(Math.max(0, Math.min(wanted, frames - startFrame)) * frameBytes);
    const { bytesRead } = await this.#file
      .read(data, 0, data.length, dataStart + startFrame * frameBytes)
      .catch((error) => Promise.reject(fileError('read', this.#path, error)));
    const sampleAt = sampleReader(data, coding);
    return Array.from({ length: channels }, (_, channel) => {
      const samples = new Float32Array(Math.floor(bytesRead / frameBytes));
      for (let frame = 0; frame < samples.length; frame++)
        samples[frame] = sampleAt(frame * frameBytes + channel * coding.bytes);
      return samples;
    });
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
