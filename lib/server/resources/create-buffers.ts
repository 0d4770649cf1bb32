import { REGION_OPTIONS } from '../../commands/constructors/buffers.js';
import { type BufferInfo, commands, type FileRegion, type Replies } from '../../commands/index.js';
import { checkBufferSize } from '../../commands/rules.js';
import {
  checkInteger,
  checkNumber,
  checkOptions,
  checkPositive,
  invalidArgument,
  ScsynthError,
} from '../../errors/index.js';
import { checkPath } from '../../files/check-path.js';
import { type SampleData, toChannels, writeFrames } from './buffer-data.js';
import { IGNORED } from '../protocol/outcomes.js';
import { checkRequestOptions, type RequestOptions } from '../protocol/deadlines.js';
import { attempt, ignore } from '../../async/promises.js';
import type { Session } from '../session/session.js';
import { SoundBuffer } from './sound-buffer.js';

const CUE_FRAMES = 32768;

/** What a new buffer holds: so many frames or seconds of silence, a sound file, the start of one for `DiskIn`, or samples. */
export type BufferSource =
  | { readonly frames: number; readonly channels?: number; readonly sampleRate?: number }
  | { readonly duration: number; readonly channels?: number; readonly sampleRate?: number }
  | ({ readonly path: string | URL } & FileRegion)
  | { readonly path: string | URL; readonly cue: true; readonly startFrame?: number; readonly frames?: number }
  | { readonly data: SampleData; readonly sampleRate?: number };

/** Fills a buffer number. */
type Maker = (id: number) => Promise<BufferInfo>;

function query(session: Session, id: number): Promise<BufferInfo> {
  return session.ask(['/b_query', id], ({ buffers }: Replies['/b_info']) => buffers[0]);
}

/** At least one. */
function framesIn(duration: number, sampleRate: number): number {
  const seconds = checkPositive('duration, in seconds', duration);
  return Math.max(1, Math.round(seconds * checkNumber('sampleRate', sampleRate, 1)));
}

function silent(session: Session, frames: number, channels = 1, sampleRate = session.info.sampleRate): Maker {
  checkBufferSize('buffer', checkInteger('frames', frames, 1), checkInteger('channels', channels, 1));
  if (checkNumber('sampleRate', sampleRate, 1) === session.info.sampleRate) {
    return (id) => session.ask(['/b_alloc', id, frames, channels], () => ({ id, frames, channels, sampleRate }));
  }
  return async (id) => {
    await session.ask(commands.bufferAlloc(id, frames, { channels, sampleRate }), ignore);
    // scsynth 3.13 ignores the rate, and says nothing.
    if (session.info.driver === 'remote' && (await query(session, id)).sampleRate !== Math.fround(sampleRate)) {
      const advice = 'Load it from a file, or use scsynth 3.14 or later, or the embedded engine on Linux.';
      throw new ScsynthError(
        'UNSUPPORTED',
        `This server cannot give a buffer the sample rate ${sampleRate}. ${advice}`,
      );
    }
    return { id, frames, channels, sampleRate };
  };
}

function fromFile(session: Session, path: string, region: FileRegion): Maker {
  commands.bufferAllocRead(0, path, region);
  return async (id) => {
    await session.ask(commands.bufferAllocRead(id, path, region), ignore);
    return query(session, id);
  };
}

function cued(session: Session, path: string, startFrame = 0, frames = CUE_FRAMES): Maker {
  const twoBlocks = 2 * session.info.blockSize;
  checkInteger('startFrame', startFrame, 0);
  if (checkInteger('frames', frames, 1) % twoBlocks !== 0) {
    throw invalidArgument('the frames of a buffer for DiskIn', `a multiple of ${twoBlocks}`, frames);
  }
  return async (id) => {
    // One frame tells how many channels the file has.
    const { channels } = await fromFile(session, path, { frames: 1 })(id);
    await silent(session, frames, channels)(id);
    await session.ask(commands.bufferRead(id, path, { startFrame, frames, leaveOpen: true }), ignore);
    return query(session, id);
  };
}

function fromData(session: Session, data: SampleData, sampleRate = session.info.sampleRate): Maker {
  const channels = toChannels(data);
  const frames = channels[0].length;
  const allocate = silent(session, frames, channels.length, sampleRate);
  if (session.transport.engine) {
    return async (id) => {
      await session.engine('buffer()').createBuffer(id, sampleRate, channels);
      return { id, frames, channels: channels.length, sampleRate };
    };
  }
  const copies = channels.map((channel) => channel.slice());
  return async (id) => {
    const info = await allocate(id);
    await writeFrames(session, () => id, 0, copies);
    return info;
  };
}

/** Checks a source, and sends nothing yet. */
function maker(session: Session, source: BufferSource): Maker {
  if (typeof source !== 'object' || source instanceof URL || ArrayBuffer.isView(source)) {
    throw invalidArgument('the source of a buffer', '{ path }, { frames, channels }, { duration } or { data }', source);
  }
  checkOptions('buffer', source, [
    'frames',
    'duration',
    'channels',
    'path',
    'cue',
    'data',
    'sampleRate',
    ...REGION_OPTIONS,
  ]);
  if ('data' in source) {
    checkOptions('A buffer from data', source, ['data', 'sampleRate']);
    return fromData(session, source.data, source.sampleRate);
  }
  if (!('path' in source)) {
    const { channels, sampleRate = session.info.sampleRate } = source;
    const { frames, duration } = source as { frames: number; duration?: number };
    const length = duration === undefined ? 'frames' : 'duration';
    checkOptions(`A silent buffer with ${length}`, source, [length, 'channels', 'sampleRate']);
    return silent(session, duration === undefined ? frames : framesIn(duration, sampleRate), channels, sampleRate);
  }
  const { path, cue, ...region } = source as FileRegion & { path: unknown; cue?: boolean };
  const file = checkPath('path', path);
  checkOptions(cue ? 'A cued buffer' : 'A buffer from a file', region, cue ? ['startFrame', 'frames'] : REGION_OPTIONS);
  return cue ? cued(session, file, region.startFrame, region.frames) : fromFile(session, file, region);
}

/** Makes buffers with consecutive numbers: all of them, or none. `pick` makes the result of them. */
export function createBuffers<Result>(
  session: Session,
  sources: readonly BufferSource[],
  options: RequestOptions | undefined,
  pick: (buffers: SoundBuffer[]) => Result,
): Promise<Result> {
  return attempt(() => {
    checkRequestOptions('buffer', options);
    if (!Array.isArray(sources)) throw invalidArgument('the sources of buffers', 'an array', sources);
    session.commandQueue.assertOpen();
    const makers = Array.from(sources, (source) => maker(session, source));
    if (makers.length === 0) return Promise.resolve(pick([]));
    const first = session.buffers.allocate(makers.length);
    let isWanted = true;
    const finish = (results: PromiseSettledResult<BufferInfo>[]): Result => {
      const infos = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
      if (isWanted && infos.length === makers.length) return pick(infos.map((info) => new SoundBuffer(session, info)));
      if (session.commandQueue.isOpen) makers.forEach((_, i) => session.post(['/b_free', first + i], IGNORED));
      session.buffers.release(first, makers.length);
      throw results.find((result) => result.status === 'rejected')?.reason;
    };
    const work = Promise.allSettled(makers.map((make, i) => make(first + i))).then(finish);
    return session.deadlines.limit('buffer', options, work, () => (isWanted = false));
  });
}
