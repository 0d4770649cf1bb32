// Reads the headers of WAV, RF64 and AIFF files.
import type { FileHandle } from 'node:fs/promises';
import { ScsynthError } from '../../errors/index.js';
import type { OpenedFile } from '../codec.js';

const MAX_CHANNELS = 1024;
const MAX_CHUNKS = 10_000;
/** As much as is read of a chunk that describes the sound. */
const MAX_CHUNK_BYTES = 65536;
const NO_SIZE = 0xffffffff;
const [WAVE_INTEGER, WAVE_FLOAT, WAVE_EXTENSIBLE] = [1, 3, 0xfffe];
const OTHER_FORMATS = /^(fLaC|OggS|ID3|caff|riff|RIFX|\.snd|\xff[\xe0-\xff])/;

export interface SampleCoding {
  readonly bytes: number;
  readonly kind: 'signed' | 'unsigned' | 'float';
  readonly isBigEndian: boolean;
}

export interface Header extends Omit<OpenedFile, 'handle'> {
  readonly coding: SampleCoding;
  readonly dataStart: number;
}

interface Chunk {
  readonly start: number;
  readonly size: number;
  readonly body: Buffer;
}

type Chunks = Map<string, Chunk>;
type Description = Omit<Header, 'frames'> & { readonly dataBytes: number };

async function readAt(file: FileHandle, start: number, size: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(size), 0, size, start);
  return buffer.subarray(0, bytesRead);
}

async function readChunks(file: FileHandle, fileSize: number, isBigEndian: boolean): Promise<Chunks> {
  const chunks: Chunks = new Map();
  for (let at = 12, count = 0; at + 8 <= fileSize && count < MAX_CHUNKS; count++) {
    const head = await readAt(file, at, 8);
    const [name, start] = [head.toString('latin1', 0, 4), at + 8];
    let size = isBigEndian ? head.readUInt32BE(4) : head.readUInt32LE(4);
    if (name === 'data' && size === NO_SIZE)
      size = Number(chunks.get('ds64')?.body.readBigUInt64LE(8) ?? fileSize - start);
    if (!chunks.has(name))
      chunks.set(name, { start, size, body: await readAt(file, start, Math.min(size, MAX_CHUNK_BYTES)) });
    at = start + size + (size % 2);
  }
  return chunks;
}

/** The caller then has scsynth convert it. */
function otherFormat(path: string): ScsynthError {
  return new ScsynthError('UNSUPPORTED', `${path} is no uncompressed WAV or AIFF file`);
}

function describeWave(path: string, chunks: Chunks): Description {
  const [format, data, sampler] = [chunks.get('fmt ')!.body, chunks.get('data')!, chunks.get('smpl')?.body];
  const tag = format.readUInt16LE(format.readUInt16LE(0) === WAVE_EXTENSIBLE ? 24 : 0);
  if (tag !== WAVE_INTEGER && tag !== WAVE_FLOAT) throw otherFormat(path);
  const bytes = Math.ceil(format.readUInt16LE(14) / 8);
  const hasLoop = sampler && sampler.length >= 60 && sampler.readUInt32LE(28) > 0;
  return {
    channels: format.readUInt16LE(2),
    sampleRate: format.readUInt32LE(4),
    coding: { bytes, kind: tag === WAVE_FLOAT ? 'float' : bytes === 1 ? 'unsigned' : 'signed', isBigEndian: false },
    dataStart: data.start,
    dataBytes: data.size,
    sampler:
      sampler && sampler.length >= 36
        ? {
            rootNote: (sampler[12] & 127) + Math.round((sampler.readUInt32LE(16) / 2 ** 32) * 100) / 100,
            loop: hasLoop
              ? { startFrame: sampler.readUInt32LE(44), endFrame: sampler.readUInt32LE(48) + 1 }
              : undefined,
          }
        : undefined,
  };
}

function aiffSampler(chunks: Chunks): Header['sampler'] {
  const [instrument, marks] = [chunks.get('INST')?.body, chunks.get('MARK')?.body];
  if (!instrument || instrument.length < 14) return undefined;
  const positions = new Map<number, number>();
  // Each has an id, a position and a name, which is padded to an even size with its length.
  for (let at = 2; marks && at + 7 <= marks.length; at += 6 + ((marks[at + 6] + 2) & ~1))
    positions.set(marks.readUInt16BE(at), marks.readUInt32BE(at + 2));
  const [startFrame = 0, endFrame = 0] = [10, 12].map((at) => positions.get(instrument.readUInt16BE(at)));
  const loop = instrument.readUInt16BE(8) > 0 ? { startFrame, endFrame } : undefined;
  return { rootNote: (instrument[0] & 127) - instrument.readInt8(1) / 100, loop };
}

function describeAiff(path: string, chunks: Chunks, isCompressed: boolean): Description {
  const [common, data] = [chunks.get('COMM')!.body, chunks.get('SSND')!];
  const type = isCompressed ? common.toString('latin1', 18, 22).toLowerCase() : 'none';
  const floatBytes = { fl32: 4, fl64: 8 }[type];
  if (!floatBytes && !['none', 'twos', 'sowt', 'in24', 'in32'].includes(type)) throw otherFormat(path);
  const skipped = 8 + data.body.readUInt32BE(0);
  return {
    channels: common.readUInt16BE(0),
    // An 80-bit float.
    sampleRate: Math.floor(common.readUInt32BE(10) * 2 ** (common.readUInt16BE(8) - 16383 - 31)),
    coding: {
      bytes: floatBytes ?? Math.ceil(common.readUInt16BE(6) / 8),
      kind: floatBytes ? 'float' : 'signed',
      isBigEndian: type !== 'sowt',
    },
    dataStart: data.start + skipped,
    dataBytes: data.size - skipped,
    sampler: aiffSampler(chunks),
  };
}

function isSane({ channels, sampleRate, coding: { bytes, kind } }: Description): boolean {
  const sizes = kind === 'float' ? [4, 8] : [1, 2, 3, 4];
  return channels >= 1 && channels <= MAX_CHANNELS && sampleRate >= 1 && sampleRate < 2 ** 31 && sizes.includes(bytes);
}

function withinSound(sampler: Header['sampler'], frames: number): Header['sampler'] {
  if (!sampler) return undefined;
  const { rootNote, loop: { startFrame, endFrame } = { startFrame: 0, endFrame: 0 } } = sampler;
  const end = Math.min(endFrame, frames);
  return startFrame < end ? { rootNote, loop: { startFrame, endFrame: end } } : { rootNote };
}

export async function readHeader(path: string, file: FileHandle, fileSize: number): Promise<Header> {
  const invalid = (reason: string): ScsynthError => new ScsynthError('INVALID_FILE', `Cannot read ${path}: ${reason}`);
  const start = (await readAt(file, 0, 12)).toString('latin1');
  const [isWave, isAiff] = [/^(RIFF|RF64).{4}WAVE/s.test(start), /^FORM.{4}AIF[FC]/s.test(start)];
  if (!isWave && !isAiff) throw OTHER_FORMATS.test(start) ? otherFormat(path) : invalid('it is not a WAV or AIFF file');
  let description: Description | undefined;
  try {
    const chunks = await readChunks(file, fileSize, isAiff);
    if ((isWave ? ['fmt ', 'data'] : ['COMM', 'SSND']).every((name) => chunks.has(name)))
      description = isWave ? describeWave(path, chunks) : describeAiff(path, chunks, start.endsWith('C'));
  } catch (error) {
    // That is a chunk which is too short for its fields.
    if (!(error instanceof RangeError)) throw error;
  }
  if (!description || !isSane(description)) throw invalid('its header is damaged');
  const { dataBytes, ...header } = description;
  const present = fileSize - header.dataStart;
  const frames = Math.max(0, Math.floor(Math.min(dataBytes, present) / (header.channels * header.coding.bytes)));
  const warning = dataBytes > present ? `${path} is cut short. Its first ${frames} frames are read.` : undefined;
  return { ...header, frames, sampler: withinSound(header.sampler, frames), warning };
}
