import type { Server } from '../../server/index.js';
import { BufRateScale, DiskIn, Line, Out, synthDef, VDiskIn } from '../../synthdef/index.js';

/** Long enough for a slow memory card. */
const CUE_FRAMES = 131072;
/** Seconds, so that the last samples have left the device when the engine quits. */
const TAIL = 0.1;

/** Streams a file from disk. One channel goes to the first two outputs, and those past the last output wrap round. */
export async function playSound(server: Server, path: string, duration: number): Promise<void> {
  const { sampleRate, outputs } = server.info;
  const buffer = await server.buffer({ path, cue: true, frames: CUE_FRAMES });
  const player = synthDef('node-scsynth-file', () => {
    const sound =
      buffer.sampleRate === sampleRate
        ? DiskIn.ar(buffer.channels, buffer)
        : VDiskIn.ar(buffer.channels, buffer, BufRateScale.ir(buffer));
    const { channels } = buffer.channels === 1 && outputs > 1 ? sound.dup() : sound;
    channels.forEach((channel, i) => Out.ar(i % Math.max(1, outputs), channel));
    Line.kr({ dur: duration + TAIL, doneAction: 'freeSelf' });
  });
  await server.load(player);
  await server.synth(player).ended;
}
