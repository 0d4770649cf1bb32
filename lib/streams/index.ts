// Adds methods to Server, which lies below this layer and cannot import it.
import { accessOf, checkRequestOptions, type ServerAccess } from '../server/access.js';
import type { RequestOptions } from '../server/index.js';
import { checkNumber, checkOptions, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { type AudioBus, Server } from '../server/index.js';
import { attempt } from '../async/promises.js';
import type { SoundFormatOptions } from '../soundfile/types.js';
import { Feed, type FeedOptions } from './feed.js';
import { Meter, type MeterOptions } from './meter.js';
import type { Recording } from './recording.js';
import { BusReader } from './ring.js';
import type { Snapshot } from './snapshot.js';
import { Tap, type TapOptions } from './tap.js';

export type { PictureOptions } from '../svg/index.js';
export type { Feed, FeedOptions } from './feed.js';
export type { Levels, Meter, MeterEvents, MeterOptions } from './meter.js';
export type { RecordedSound, Recording } from './recording.js';
export type { Snapshot, Spectrogram, Spectrum, Waveform } from './snapshot.js';
export type { Tap, TapOptions } from './tap.js';

/** Seconds between writes, which is about what a kill can cost. */
const WRITE_INTERVAL = 0.25;

/** Options of `record`. */
export interface RecordOptions extends SoundFormatOptions {
  /** The output buses unless given. */
  readonly bus?: AudioBus;
  /** Seconds after which it stops by itself. */
  readonly duration?: number;
  /** Seconds that this thread or the disk may stall before sound is lost: 10. */
  readonly capacity?: number;
}

/** Options of `server.snapshot`. */
export interface SnapshotOptions extends RequestOptions {
  /** Seconds: 0.1. */
  readonly duration?: number;
}

declare module '../server/server.js' {
  /** The bus is the output unless given. */
  interface Server {
    /** The sound of a bus from now on, as a stream of blocks. */
    tap(bus?: AudioBus, options?: TapOptions): Tap;
    /** A stream that plays what is written to it on a bus. */
    feed(bus?: AudioBus, options?: FeedOptions): Feed;
    /** Measures the peak and RMS of a bus until it is closed. */
    meter(bus?: AudioBus, options?: MeterOptions): Meter;
    /** Records from now on. Resolves once the file is open. `quit()` completes it. */
    record(path: string | URL, options?: RecordOptions): Promise<Recording>;
    /** The next moment of a bus, to look at as a waveform or a spectrum. */
    snapshot(bus?: AudioBus, options?: SnapshotOptions): Promise<Snapshot>;
  }
}

function record(server: Server, destination: string | URL, options: RecordOptions): Promise<Recording> {
  checkOptions('record', options, ['bus', 'duration', 'capacity', 'format', 'sampleFormat', 'quality']);
  const access = accessOf(server);
  const { sampleRate } = access.info;
  const { bus = server.outputBus, duration = Infinity, capacity = 10, ...format } = options;
  const path = checkPath('the path of the recording', destination);
  const most = duration === Infinity ? duration : Math.round(checkNumber('duration', duration, 0) * sampleRate);
  // Listening starts at once, and the ring holds the sound until the file is open.
  const reader = new BusReader(access, {
    owner: 'record()',
    bus,
    capacity,
    frames: Math.ceil(WRITE_INTERVAL * sampleRate),
  });
  const started = import('./recording.js').then((code) =>
    code.startRecording(reader, path, format, most, access.events),
  );
  const letGo = (): void => void reader.discard();
  reader.finished = started.then((recording) => recording.ended).then(letGo, letGo);
  return started.then((recording) => recording);
}

function takeSnapshot(access: ServerAccess, bus: AudioBus, options: SnapshotOptions): Promise<Snapshot> {
  checkRequestOptions('snapshot', options, ['duration']);
  const { sampleRate } = access.info;
  const frames = Math.round(checkNumber('duration, in seconds', options.duration ?? 0.1, 0.001, 600) * sampleRate);
  const reader = new BusReader(access, { owner: 'snapshot()', bus, capacity: 0, frames });
  const work = new Promise<Float32Array[]>((resolve, reject) => {
    reader.onData = () => {
      if (reader.available >= frames) resolve(reader.take(frames));
      else if (reader.isClosed)
        reject(new ScsynthError('SERVER_QUIT', 'The server quit before the snapshot was whole'));
      else return;
      reader.onData = () => {};
      void reader.discard();
    };
  }).then(async (channels) => new (await import('./snapshot.js')).Snapshot({ sampleRate, channels }));
  return access.deadlines.limit('snapshot', options, work, () => void reader.discard());
}

const methods: Pick<Server, 'tap' | 'feed' | 'meter' | 'record' | 'snapshot'> & ThisType<Server> = {
  tap(bus, options) {
    return new Tap(accessOf(this), bus ?? this.outputBus, options);
  },
  feed(bus, options) {
    return new Feed(accessOf(this), bus ?? this.outputBus, options);
  },
  meter(bus, options) {
    return new Meter(accessOf(this), bus ?? this.outputBus, options);
  },
  record(path, options = {}) {
    return attempt(() => record(this, path, options));
  },
  snapshot(bus, options = {}) {
    return attempt(() => takeSnapshot(accessOf(this), bus ?? this.outputBus, options));
  },
};

for (const [name, value] of Object.entries(methods)) {
  Object.defineProperty(Server.prototype, name, { value, writable: true, configurable: true });
}
