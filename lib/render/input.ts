import { invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import type { RenderOptions } from './types.js';

/** What a render's input buses are filled from. */
export interface Input {
  readonly name: string;
  /** Bare arrays have none. */
  readonly sampleRate: number | undefined;
  readonly channels: number;
  readonly frames: number;
  /** Leaves the arrays as they are past its end. */
  readInto(channels: readonly Float32Array[], startFrame: number): unknown;
  close(): unknown;
}

async function openFile(path: string): Promise<Input> {
  const { SoundReader } = await import('../soundfile/reader.js');
  const reader = await SoundReader.open(path);
  return {
    ...reader.info,
    name: `The input ${path}`,
    readInto: (channels, startFrame) => reader.readInto(channels, startFrame),
    close: () => reader.close(),
  };
}

export async function openInput(input: NonNullable<RenderOptions['input']>): Promise<Input> {
  if (typeof input === 'string' || input instanceof URL) return openFile(checkPath('input', input));
  const { sampleRate, channels } = (Array.isArray(input) ? { channels: input } : Object(input)) as {
    sampleRate?: number;
    channels: Float32Array[];
  };
  if (!Array.isArray(channels) || channels.length === 0 || !channels.every((each) => each instanceof Float32Array)) {
    throw invalidArgument('input', 'a path, an array of Float32Arrays or { sampleRate, channels }', input);
  }
  return {
    name: 'The input',
    sampleRate,
    channels: channels.length,
    frames: Math.max(...channels.map((samples) => samples.length)),
    readInto: (chunk, at) => channels.forEach((all, i) => chunk[i].set(all.subarray(at, at + chunk[i].length))),
    close() {},
  };
}

/** Refuses an input that would play at the wrong speed, or lose channels. */
export function checkInputFits(input: Input, sampleRate: number, inputs: number): void {
  if (input.sampleRate !== undefined && input.sampleRate !== sampleRate) {
    throw new ScsynthError(
      'INVALID_ARGUMENT',
      `${input.name} has a sample rate of ${input.sampleRate}, and the render ${sampleRate}. Leave sampleRate out, ` +
        'or load the sound into a buffer and play that with PlayBuf and BufRateScale.',
    );
  }
  if (input.channels > inputs) {
    const message = `${input.name} has ${input.channels} channels, and inputs is ${inputs}. Leave inputs out, or raise it.`;
    throw new ScsynthError('INVALID_ARGUMENT', message);
  }
}
