import { toChannels } from '../server/access.js';
import { checkNumber, invalidArgument, ScsynthError } from '../errors/index.js';
import type { Sound } from '../server/index.js';

/** 4 GiB. */
const MAX_SAMPLES_IN_MEMORY = 2 ** 30;

/** Silent channels, or an error that ends with the advice. */
export function allocate(channels: number, frames: number, advice: string): Float32Array[] {
  try {
    if (channels * frames > MAX_SAMPLES_IN_MEMORY) throw new RangeError('More than 4 GiB of samples');
    return Array.from({ length: channels }, () => new Float32Array(frames));
  } catch (cause) {
    const message = `${channels} channels of ${frames} frames do not fit in memory. ${advice}`;
    throw new ScsynthError('LIMIT_EXCEEDED', message, { cause });
  }
}

export function checkAudio(name: string, audio: Sound): Sound {
  if (!Array.isArray(audio?.channels) || audio.channels.length === 0) {
    throw invalidArgument(name, '{ sampleRate, channels } with a Float32Array for each channel', audio);
  }
  const isEmpty = audio.channels.every((samples) => samples?.length === 0);
  const channels = isEmpty ? audio.channels.map(() => new Float32Array()) : toChannels(audio.channels);
  return { sampleRate: checkNumber(`the sampleRate of ${name}`, audio.sampleRate, 1), channels };
}
