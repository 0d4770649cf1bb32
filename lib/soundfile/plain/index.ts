import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import type { ScsynthError } from '../../errors/index.js';
import type { Layout, NativeEncoding, NativeSoundFiles, OpenedFile, WriterProgress } from '../codec.js';
import { SAMPLE_BYTES } from '../formats.js';
import { Converter } from './convert.js';
import { PlainReader } from './reader.js';
import { PlainWriter, writeAt } from './writer.js';

type Reader = Pick<PlainReader, 'read' | 'close'>;
type Writer = Pick<PlainWriter, 'write' | 'close'>;

async function openConverted(path: string): Promise<OpenedFile> {
  const converter = await Converter.open(path);
  try {
    const wave = await converter.run(await converter.copyOf(path), 'wav', 'float', `Cannot read ${path}`);
    const reader = await PlainReader.open(wave);
    const handle: Reader = {
      read: (startFrame, frames) => reader.read(startFrame, frames),
      close: () => reader.close().finally(() => converter.close()),
    };
    return { ...reader.header, handle };
  } catch (error) {
    await converter.close();
    throw error;
  }
}

/** Only the block that describes the stream, since scsynth cannot hold a sound of no frames. */
function emptyFlac({ sampleRate, channels, sampleFormat }: Layout): Buffer {
  const bytes = Buffer.alloc(42);
  bytes.write('fLaC\x80\0\0\x22\x10\0\x10\0', 'latin1');
  const bits = 8 * SAMPLE_BYTES[sampleFormat];
  bytes.writeUInt32BE(sampleRate * 2 ** 12 + ((channels - 1) << 9) + ((bits - 1) << 4), 18);
  return bytes;
}

/** The file gets its bytes when the writer closes. */
async function openFlacWriter(name: string, descriptor: number, encoding: NativeEncoding): Promise<Writer> {
  const converter = await Converter.open(name);
  const wave = await open(converter.wavePath, 'w');
  // Floats, since FLAC's encoder rounds in another way than WAV's.
  const layout = { ...encoding.layout, format: 'wav', sampleFormat: 'float' } as const;
  let clippedSamples = 0;
  let isEmpty = true;
  const noteClipping = (sample: number): number => {
    isEmpty = false;
    if (!(Math.abs(sample) <= 1)) clippedSamples++;
    return sample || 0;
  };
  const writer = new PlainWriter(name, wave.fd, { ...encoding, layout, mayStaySmall: true });
  const close = async (): Promise<WriterProgress> => {
    const progress = await writer.close().finally(() => wave.close());
    if (isEmpty) return writeAt(name, descriptor, emptyFlac(encoding.layout), 0).then(() => progress);
    const flac = await converter.run(converter.wavePath, 'flac', encoding.layout.sampleFormat, `Cannot write ${name}`);
    let position = 0;
    for await (const bytes of createReadStream(flac) as AsyncIterable<Buffer>) {
      await writeAt(name, descriptor, bytes, position);
      position += bytes.length;
    }
    return { ...progress, clippedSamples };
  };
  let closing: Promise<WriterProgress> | undefined;
  return {
    write: async (channels) => {
      const clean = channels.map((samples) => samples.map(noteClipping));
      return { ...(await writer.write(clean, false)), clippedSamples };
    },
    close: () => (closing ??= close().finally(() => converter.close())),
  };
}

/** Stands in for the addon's sound files. */
export const plainSoundFiles: NativeSoundFiles = {
  openReader: (path) =>
    PlainReader.open(path).then(
      (handle) => ({ ...handle.header, handle }),
      (error: ScsynthError) => (error.code === 'UNSUPPORTED' ? openConverted(path) : Promise.reject(error)),
    ),
  read: (handle, startFrame, frames) => (handle as Reader).read(startFrame, frames),
  closeReader: (handle) => (handle as Reader).close(),
  openWriter: async (name, descriptor, encoding) =>
    encoding.layout.format === 'flac' && descriptor >= 0
      ? openFlacWriter(name, descriptor, encoding)
      : new PlainWriter(name, descriptor, encoding),
  write: (handle, channels, updateHeader) => (handle as Writer).write(channels, updateHeader),
  closeWriter: (handle) => (handle as Writer).close(),
};
