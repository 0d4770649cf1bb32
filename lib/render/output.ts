import type { Writable } from 'node:stream';
import { invalidArgument } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import type { Sound } from '../server/index.js';
import { allocate } from '../soundfile/audio.js';
import type { Length, SoundSink } from '../soundfile/sink.js';
import type { WrittenSound } from '../soundfile/types.js';
import type { RenderToOptions } from './types.js';

export type Output = SoundSink<Sound | WrittenSound>;

function toMemory(sampleRate: number, count: number, { frames, isLimit }: Length): Output {
  const make = (size: number): Float32Array[] => allocate(count, size, 'Give a path or a stream as the output option.');
  let channels = make(isLimit ? 0 : frames);
  let position = 0;
  const resize = (size: number): void => {
    const old = channels;
    channels = make(size);
    channels.forEach((samples, channel) => samples.set(old[channel].subarray(0, position)));
  };
  return {
    async write(chunk) {
      const end = position + (chunk[0]?.length ?? 0);
      if (end > channels[0]?.length) resize(Math.min(frames, Math.ceil(end * 1.5)));
      chunk.forEach((samples, channel) => channels[channel].set(samples, position));
      position = end;
    },
    async finish() {
      if (isLimit) resize(position);
      return { sampleRate, channels };
    },
    async abandon() {},
  };
}

function isWritable(output: unknown): output is Writable {
  const { write, on, end } = Object(output) as Writable;
  return [write, on, end].every((method) => typeof method === 'function');
}

export async function openOutput(
  options: Partial<RenderToOptions>,
  { sampleRate, outputs }: { sampleRate: number; outputs: number },
  length: Length,
): Promise<Output> {
  const { output, format, sampleFormat, quality } = options;
  if (output === undefined) {
    if ((format ?? sampleFormat ?? quality) === undefined) return toMemory(sampleRate, outputs, length);
    throw invalidArgument('output', 'a path or a stream, since a format is given,', output);
  }
  const { layoutOf } = await import('../soundfile/formats.js');
  if (isWritable(output)) {
    const { StreamWriter } = await import('../soundfile/stream-writer.js');
    return StreamWriter.open(output, layoutOf('', options, sampleRate, outputs), length);
  }
  if (typeof output !== 'string' && !(output instanceof URL)) {
    throw invalidArgument('output', 'a path, a file: URL or a writable stream', output);
  }
  const path = checkPath('output', output);
  const { FileWriter } = await import('../soundfile/file-writer.js');
  return FileWriter.open(path, layoutOf(path, options, sampleRate, outputs), length);
}
