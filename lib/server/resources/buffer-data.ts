import { isList } from '../../commands/check-argument.js';
import type { Replies } from '../../commands/index.js';
import { invalidArgument } from '../../errors/index.js';
import type { Session } from '../session/session.js';

/** Samples in one message: with their type tags they fit the smallest datagram that servers take, 8 KiB. */
export const CHUNK_SAMPLES = 1600;
/** Messages under way at once, few enough for a socket's buffer. */
const CHUNKS_IN_FLIGHT = 8;

/** Samples for a buffer: one array for each channel, or a lone array for one channel. */
export type SampleData = ArrayLike<number> | readonly ArrayLike<number>[];

function toChannel(samples: unknown): Float32Array | undefined {
  if (samples instanceof Float32Array) return samples;
  if (samples instanceof Float64Array) return new Float32Array(samples);
  if (!Array.isArray(samples)) return undefined;
  return samples.every((sample) => typeof sample === 'number') ? new Float32Array(samples) : undefined;
}

export function toChannels(data: SampleData): Float32Array[] {
  const channels = (Array.isArray(data) && isList(data[0]) ? data : [data]).map(toChannel);
  const frames = channels[0]?.length;
  if (frames && channels.every((channel) => channel?.length === frames)) return channels as Float32Array[];
  throw invalidArgument('data', 'a Float32Array for each channel, all of one length above zero', data);
}

/** Inside `at()` all chunks go into the bundle; otherwise a few at a time. */
async function inChunks(session: Session, samples: number, move: (from: number, count: number) => Promise<void>) {
  const window = session.scheduler.current ? samples : CHUNK_SAMPLES * CHUNKS_IN_FLIGHT;
  for (let start = 0; start < samples; start += window) {
    const moves = [];
    const end = Math.min(samples, start + window);
    for (let from = start; from < end; from += CHUNK_SAMPLES)
      moves.push(move(from, Math.min(CHUNK_SAMPLES, end - from)));
    await Promise.all(moves);
  }
}

/** Whether samples can be copied directly. A copy cannot be timed, so inside `at()` they go by message. */
function copiesDirectly(session: Session): boolean {
  return session.transport.engine !== undefined && session.scheduler.current === undefined;
}

/** `live` gives the buffer's number, and throws once it has been freed. */
export async function readFrames(
  session: Session,
  live: () => number,
  startFrame: number,
  channels: Float32Array[],
): Promise<Float32Array[]> {
  const width = channels.length;
  if (channels[0].length === 0) return channels;
  if (copiesDirectly(session)) {
    await session.engine('getData()').readBuffer(live(), startFrame, channels);
    return channels;
  }
  await inChunks(session, channels[0].length * width, async (from, count) => {
    const store = ({ ranges: [{ values }] }: Replies['/b_setn']): void =>
      values.forEach((value, i) => (channels[(from + i) % width][Math.floor((from + i) / width)] = value));
    return session.ask(['/b_getn', live(), startFrame * width + from, count], store);
  });
  return channels;
}

/** The samples are copied before this returns. */
export async function writeFrames(
  session: Session,
  live: () => number,
  startFrame: number,
  channels: readonly Float32Array[],
): Promise<void> {
  if (copiesDirectly(session)) return session.engine('setData()').writeBuffer(live(), startFrame, channels);
  const samples = interleave(channels);
  return inChunks(session, samples.length, async (from, count) => {
    const chunk = samples.subarray(from, from + count);
    return session.ask(['/b_setn', live(), startFrame * channels.length + from, count, ...chunk], () => {});
  });
}

export function interleave(channels: readonly Float32Array[]): Float32Array {
  const width = channels.length;
  const samples = new Float32Array(channels[0].length * width);
  channels.forEach((channel, c) => channel.forEach((value, frame) => (samples[frame * width + c] = value)));
  return samples;
}
