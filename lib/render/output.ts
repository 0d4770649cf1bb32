import type { Writable } from 'node:stream';
import { invalidArgument } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import type { Sound } from '../server/index.js';
import { allocate } from '../soundfile/audio.js';
import type { SoundSink } from '../soundfile/file-writer.js';
import type { WrittenSound } from '../soundfile/types.js';
import type { RenderToOptions } from './types.js';

export type Output = Omit<SoundSink, 'finish'> & { finish(): Promise<Sound | WrittenSound> };

function toMemory(sampleRate: number, count: number, frames: number): Output {
  const channels = allocate(count, frames, 'Give a path or a stream as the output option.');
  let position = 0;
  return {
    async write(chunk) {
      chunk.forEach((samples, channel) => channels[channel].set(samples, position));
      position += chunk[0]?.length ?? 0;
    },
    finish: async () => ({ sampleRate, channels }),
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
  frames: number,
): Promise<Output> {
  const { output, format, sampleFormat } = options;
  if (output === undefined) {
    if (format === undefined && sampleFormat === undefined) return toMemory(sampleRate, outputs, frames);
    throw invalidArgument('output', 'a path or a stream, since a format is given,', output);
  }
  const { layoutOf } = await import('../soundfile/formats.js');
  if (isWritable(output)) {
    const { StreamWriter } = await import('../soundfile/stream-writer.js');
    return new StreamWriter(output, layoutOf('', options, sampleRate, outputs), frames);
  }
  if (typeof output !== 'string' && !(output instanceof URL)) {
    throw invalidArgument('output', 'a path, a file: URL or a writable stream', output);
  }
  const path = checkPath('output', output);
  const { FileWriter } = await import('../soundfile/file-writer.js');
  return FileWriter.open(path, layoutOf(path, options, sampleRate, outputs), frames);
}
