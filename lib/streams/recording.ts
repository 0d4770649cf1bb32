import { ScsynthError } from '../errors/index.js';
import type { ServerAccess } from '../server/access.js';
import { handled } from '../async/promises.js';
import { FileWriter } from '../soundfile/file-writer.js';
import { layoutOf } from '../soundfile/formats.js';
import { framesPerCall } from '../soundfile/native.js';
import type { SoundFormatOptions, WrittenSound } from '../soundfile/types.js';
import type { BusReader } from './ring.js';

/** What a recording holds. */
export interface RecordedSound extends WrittenSound {
  /** Frames that are missing because this thread or the disk stalled for longer than `capacity`. */
  readonly droppedFrames: number;
}

/** A bus on its way into a file. */
export interface Recording extends AsyncDisposable {
  readonly path: string;
  /** Seconds handed to the file so far. */
  readonly duration: number;
  readonly droppedFrames: number;
  /** Resolves when the file is complete: after `stop`, its `duration` or `quit`. Rejects if writing fails. */
  readonly ended: Promise<RecordedSound>;
  /** Gives `ended`. */
  stop(): Promise<RecordedSound>;
}

/** Writes what the reader collects, until it closes or `most` frames are written. */
export async function startRecording(
  reader: BusReader,
  path: string,
  format: SoundFormatOptions,
  most: number,
  events: ServerAccess['events'],
): Promise<Recording> {
  const writer = await FileWriter.open(path, layoutOf(path, format, reader.sampleRate, reader.channels));
  let frames = 0;
  let dropped = 0;

  const noteDrops = (): void => {
    const count = reader.missed - dropped;
    if (count === 0) return;
    dropped += count;
    const message = `The recording ${path} lost ${count} frames, since JavaScript or the disk stalled. Raise its capacity.`;
    events.fail(new ScsynthError('DROPPED', message));
  };
  const writeAll = async (): Promise<RecordedSound> => {
    try {
      while (frames < most && (reader.available > 0 || !reader.isClosed)) {
        if (reader.available === 0) await new Promise<void>((resolve) => (reader.onData = resolve));
        const channels = reader.take(Math.min(most - frames, framesPerCall(reader.channels)));
        await writer.write(channels);
        frames += channels[0].length;
        // Once the ring holds all that is wanted, what it loses is no loss.
        if (frames + reader.available < most) noteDrops();
      }
    } catch (error) {
      await writer.abandon();
      throw error;
    } finally {
      void reader.close();
    }
    return { ...(await writer.finish()), droppedFrames: dropped };
  };

  const ended = handled(writeAll());
  // Nobody may be waiting for the end of a recording that should run for hours.
  ended.catch((error: ScsynthError) => events.fail(error));
  const stop = (): Promise<RecordedSound> => (void reader.close(), ended);
  return {
    path,
    ended,
    stop,
    get duration() {
      return frames / reader.sampleRate;
    },
    get droppedFrames() {
      return dropped;
    },
    [Symbol.asyncDispose]: async () => void (await stop()),
  };
}
