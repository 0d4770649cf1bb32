import { guarded, ignore } from '../async/promises.js';
import type { Timer } from '../async/timers.js';
import type { ScsynthError } from '../errors/index.js';
import type { ChunkHook } from '../server/access.js';
import type { Server } from '../server/index.js';
import { holdTime } from './hold-time.js';
import { SHORT_FADE } from './levels.js';
import type { OpenTrack } from './open-sound.js';
import type { PlaybackSettings } from './options.js';
import { Playback, type PlaybackControls } from './playback.js';
import type { PlaylistNodes } from './playlist-nodes.js';
import { type ScheduledSynth, startAt } from './scheduled-synth.js';
import type { TrackSupply } from './track-supply.js';

/** How long JavaScript may stall, unless the tracks are so short that the next limit comes first. */
const SECONDS_AHEAD = 5;
const MAX_OPEN_TRACKS = 16;
/** Between looks for files, once a looping playlist has none that can be played. */
const RETRY_SECONDS = 5;

/** A file of a playlist. */
export interface Track {
  readonly path: string;
  /** Seconds. */
  readonly duration: number;
}

/** @internal */
export interface PlaylistSettings extends PlaybackSettings {
  readonly sources: readonly string[];
  readonly crossfade: number;
  readonly onTrack: ((track: Track) => void) | undefined;
}

interface Entry extends ScheduledSynth {
  readonly sound: OpenTrack;
  /** Seconds for which it plays beside the one before. */
  readonly overlap: number;
  isSkipped: boolean;
}

/** Files that are playing one after another. A file that fails is a `fail` event of the server, and is passed over. */
export class Playlist extends Playback {
  /** @internal Resolves once enough of the first files are open. */
  readonly ready: Promise<void>;
  readonly #server: Server;
  readonly #settings: PlaylistSettings;
  readonly #supply: TrackSupply<OpenTrack>;
  readonly #nodes: PlaylistNodes;
  /** The current track, and those that wait in the engine, each for the one before it. */
  readonly #queue: Entry[] = [];
  readonly #closing = new Set<Promise<unknown>>();
  #filling: Promise<void> | undefined;
  #retry: Timer | undefined;
  #isReset = false;
  #isLacking = false;

  /** @internal */
  constructor(
    server: Server,
    settings: PlaylistSettings,
    supply: TrackSupply<OpenTrack>,
    sound: OpenTrack,
    nodes: PlaylistNodes,
  ) {
    super(server, settings);
    this.#server = server;
    this.#settings = settings;
    this.#supply = supply;
    this.#nodes = nodes;
    const hook = this.#offlineHook();
    if (this.access.info.driver === 'offline') this.access.offline.hooks.add(hook);
    const stopListening = this.access.onReset(() => (this.#isReset = true));
    nodes.group.whenEnded((failure) => {
      stopListening();
      this.access.offline.hooks.delete(hook);
      this.finish(this.#tidyUp().then(() => failure && Promise.reject(failure)));
    });
    const first = this.#enqueue(sound, settings.at, settings.fadeIn);
    this.#fill();
    this.ready = Promise.resolve(this.#filling);
    this.#announce(first, settings.at);
  }

  /** The file that is playing. There is none after the end, or while no file can be played. */
  get track(): Track | undefined {
    const sound = this.#current?.sound;
    return sound && { path: sound.path, duration: sound.duration };
  }

  /** Seconds into that file. */
  get position(): number {
    return this.#current?.sound.position ?? 0;
  }

  /** Fades the current file out, over the cross-fade or else 0.02 s, and starts the next. */
  skip(): void {
    this.access.whenRun(() => {
      const entry = this.#queue.find(({ isSkipped }) => !isSkipped);
      if (!entry) return;
      entry.isSkipped = true;
      entry.synth.set({ release: this.#settings.crossfade || SHORT_FADE });
      this.#fill();
    });
  }

  /** @internal */
  protected apply(controls: PlaybackControls): void {
    if (!('running' in controls)) return void this.#nodes.output.set(controls);
    this.#nodes.running.set(controls.running);
    const move = { time: this.access.bundleTime, isRunning: controls.running > 0 };
    this.access.whenRun(() => this.#current?.sound.reckon?.(move));
  }

  get #current(): Entry | undefined {
    return this.state === 'ended' ? undefined : this.#queue[0];
  }

  readonly #isWanted = (): boolean =>
    !this.#isReset &&
    this.#nodes.output.state !== 'ended' &&
    this.#nodes.tracks.state !== 'ended' &&
    this.access.isOpen;

  /** The least time that can pass before a track is due that has not been queued. */
  #secondsQueued(): number {
    const { crossfade } = this.#settings;
    const [, ...coming] = this.#queue.filter(({ isSkipped }) => !isSkipped).map(({ sound }) => sound.duration);
    // The first of them may be through its fade-in already.
    const lengths = coming.map((duration, i) => duration - Math.min(crossfade, duration / 2) * (i === 0 ? 2 : 1));
    return lengths.reduce((sum, seconds) => sum + seconds, 0);
  }

  /** Offline, time moves no further at once than the queue lasts. */
  #offlineHook(): ChunkHook {
    const maxFrames = (): number =>
      this.#supply.isExhausted || this.#retry ? Infinity : (this.#secondsQueued() * this.access.info.sampleRate) / 2;
    return {
      needsEnds: true,
      get maxFrames() {
        return maxFrames();
      },
    };
  }

  #fill(): void {
    if (this.#filling || !this.#isWanted()) return;
    this.#retry?.cancel();
    this.#retry = undefined;
    this.#filling = this.#openMore().finally(() => {
      this.#filling = undefined;
      if (this.#queue.length === 0 && this.#supply.isExhausted) this.#nodes.group.free();
    });
    holdTime(this.access, this.#filling);
  }

  #noteLack(): void {
    if (!this.#isLacking) this.access.events.fail(this.#supply.describeLack(this.#settings.sources));
    this.#isLacking = true;
    this.#retryLater();
  }

  #retryLater(): void {
    this.#retry?.cancel();
    this.#retry = this.access.setTimer(this.access.now + RETRY_SECONDS, () => this.#fill());
  }

  async #openMore(): Promise<void> {
    while (this.#queue.length < MAX_OPEN_TRACKS && this.#secondsQueued() < SECONDS_AHEAD) {
      const sound = await this.#supply.next(this.#isWanted);
      if (!this.#isWanted()) return sound?.close().catch(ignore);
      if (!sound && this.#supply.isExhausted) break;
      if (!sound) return this.#noteLack();
      this.#isLacking = false;
      const entry = this.#enqueue(sound);
      if (entry === this.#queue[0]) this.#announce(entry);
    }
    const { fadeOut } = this.#settings;
    if (this.#supply.isExhausted && fadeOut > 0) this.#queue.at(-1)?.synth.set({ fadeOut });
  }

  #enqueue(sound: OpenTrack, time?: number, firstFade = 0): Entry {
    const { tracks, mix, running } = this.#nodes;
    const before = this.#queue.at(-1);
    const overlap = before ? Math.min(this.#settings.crossfade, before.sound.duration / 2, sound.duration / 2) : 0;
    const controls = {
      ...sound.controls,
      out: mix,
      running: running.asMap(),
      wait: before?.sound.followersWait ?? (time === undefined ? 0 : (sound.waitFor?.(time) ?? 0)),
      fadeIn: before ? overlap : firstFade,
    };
    // The first track may be scheduled, and so reach the tree after those that follow it.
    const placement = { target: tracks, addAction: before ? 'tail' : 'head' } as const;
    const scheduled = startAt(this.#server, time, sound.definition, controls, placement);
    const entry = { ...scheduled, sound, overlap, isSkipped: false };
    if (overlap > 0) before?.synth.set({ fadeOut: overlap });
    this.#queue.push(entry);
    entry.synth.whenEnded((failure) => this.#trackEnded(entry, failure));
    return entry;
  }

  #trackEnded(entry: Entry, failure: ScsynthError | undefined): void {
    const index = this.#queue.indexOf(entry);
    this.#queue.splice(index, 1);
    const follower = this.#queue.at(index);
    // The bus that it waited on is about to be freed.
    follower?.synth.set({ wait: this.#queue[index - 1]?.sound.followersWait ?? 0 });
    const closed = entry.sound
      .close()
      .catch((error: ScsynthError) => this.access.events.fail(error))
      .finally(() => this.#closing.delete(closed));
    this.#closing.add(closed);
    // Its group may have ended with it, and that notice comes next.
    const next = Promise.resolve().then(() => {
      if (!this.#isWanted()) return;
      if (index === 0 && follower) this.#announce(follower);
      // An engine that has no room for a synth is given time to find some.
      if (failure) this.#retryLater();
      else this.#fill();
    });
    holdTime(this.access, next);
  }

  #announce({ sound, overlap }: Entry, time?: number): void {
    const { path, duration } = sound;
    const { onTrack } = this.#settings;
    sound.reckon?.({ time, position: overlap, isRunning: this.state === 'playing' });
    // Not before the caller of playFiles has its result.
    if (onTrack) void this.ready.then(() => setImmediate(() => guarded(() => onTrack({ path, duration }))));
  }

  async #tidyUp(): Promise<void> {
    this.#retry?.cancel();
    for (const entry of [...this.#queue]) entry.cancel();
    await this.#filling;
    await Promise.all(this.#queue.map(({ synth }) => new Promise((resolve) => synth.whenEnded(resolve))));
    await Promise.all(this.#closing);
  }
}
