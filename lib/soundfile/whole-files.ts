import { checkInteger, checkOptions, checkSignal, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import type { Sound } from '../server/index.js';
import { allocate, checkAudio } from './audio.js';
import { FileWriter } from './file-writer.js';
import { FORMAT_OPTIONS, layoutOf } from './formats.js';
import { framesPerCall } from './native.js';
import { withReader } from './reader.js';
import type { ReadSoundOptions, SoundFileInfo, WriteSoundOptions, WrittenSound } from './types.js';

export async function readWhole(source: string | URL, options: ReadSoundOptions = {}): Promise<Sound> {
  checkOptions('readSoundFile', options, ['startFrame', 'frames', 'signal']);
  checkSignal('readSoundFile', options.signal);
  const path = checkPath('the path of the sound file', source);
  const start = checkInteger('startFrame', options.startFrame ?? 0, 0);
  const most = options.frames === undefined ? Infinity : checkInteger('frames', options.frames, 0);
  return withReader(path, async (reader) => {
    const { sampleRate, channels: count, frames } = reader.info;
    if (start > frames) throw new ScsynthError('OUT_OF_RANGE', `${path} has ${frames} frames, and no frame ${start}`);
    const channels = allocate(count, Math.min(most, frames - start), 'Read parts, with startFrame and frames.');
    const got = await reader.readInto(channels, start, options.signal);
    return {
      sampleRate,
      channels: channels.map((samples) => (got < samples.length ? samples.slice(0, got) : samples)),
    };
  });
}

export async function writeWhole(
  destination: string | URL,
  audio: Sound,
  options: WriteSoundOptions = {},
): Promise<WrittenSound> {
  checkOptions('writeSoundFile', options, [...FORMAT_OPTIONS, 'signal']);
  checkSignal('writeSoundFile', options.signal);
  const path = checkPath('the path of the sound file', destination);
  const { sampleRate, channels } = checkAudio('the sound', audio);
  const frames = channels[0].length;
  const writer = await FileWriter.open(path, layoutOf(path, options, sampleRate, channels.length), { frames });
  try {
    for (let start = 0, step = framesPerCall(channels.length); start < frames; start += step) {
      await writer.write(channels.map((samples) => samples.subarray(start, start + step)));
      checkSignal('writeSoundFile', options.signal);
    }
  } catch (error) {
    await writer.abandon();
    throw error;
  }
  return writer.finish();
}

export function readInfo(source: string | URL): Promise<SoundFileInfo> {
  return withReader(checkPath('the path of the sound file', source), async (reader) => reader.info);
}
