import { deferred, handled } from '../async/promises.js';
import { checkOptions, type ScsynthError } from '../errors/index.js';
import { accessOf, type ServerAccess } from '../server/access.js';
import type { Server } from '../server/index.js';
import { holdTime } from './hold-time.js';
import { amplitudeOf, checkFade, SHORT_FADE } from './levels.js';
import type { PlaybackSettings } from './options.js';

/** @internal */
export type PlaybackControls = { running: number } | { amp: number; fade: number } | { release: number };

/** What a `FilePlayer` and a `Playlist` have in common. Inside `server.at`, each method acts at that time. */
export abstract class Playback implements AsyncDisposable {
  /** @internal */
  protected readonly access: ServerAccess;
  readonly #server: Server;
  readonly #fadeOut: number;
  readonly #ended = deferred();
  #db: number;
  #isPaused: boolean;
  #isOver = false;
  #isAwaited = false;
  #stopAwaiting: (() => void) | undefined;
  #stopListening: (() => void) | undefined;

  /** These come from `playFile` and `playFiles`. */
  constructor(...notForUsers: [never, never]);
  /** @internal */
  constructor(server: Server, settings: PlaybackSettings);
  constructor(server: Server, { db, paused, fadeOut, signal }: PlaybackSettings) {
    this.#server = server;
    this.access = accessOf(server);
    this.#db = db;
    this.#isPaused = paused;
    this.#fadeOut = fadeOut || SHORT_FADE;
    void handled(this.#ended.promise);
    const stop = (): void => this.access.outsideBundle(() => this.stopWithin(this.#fadeOut));
    signal?.addEventListener('abort', stop);
    this.#stopListening = () => signal?.removeEventListener('abort', stop);
  }

  /** Its level in decibels, or where its fade will end. */
  get db(): number {
    return this.#db;
  }

  get state(): 'playing' | 'paused' | 'ended' {
    return this.#isOver ? 'ended' : this.#isPaused ? 'paused' : 'playing';
  }

  /** Resolves when it is over and has freed all that it used: at its end, or after `stop()`, `reset()` or `quit()`. */
  get ended(): Promise<void> {
    this.#isAwaited = true;
    if (!this.#isOver) this.#stopAwaiting ??= this.access.awaitSound();
    return this.#ended.promise;
  }

  /** Changes the level to `db`, from `-Infinity` to 60, over `fade` seconds: 0.02. */
  set(level: { readonly db: number; readonly fade?: number }): void {
    checkOptions('set', level, ['db', 'fade']);
    const { db, fade = SHORT_FADE } = level;
    this.#send({ amp: amplitudeOf('db', db), fade: checkFade('fade', fade) }, () => (this.#db = db));
  }

  /** Holds its place, without a click. */
  pause(): void {
    this.#send({ running: 0 }, () => (this.#isPaused = true));
  }

  resume(): void {
    this.#send({ running: 1 }, () => (this.#isPaused = false));
  }

  /** Fades out in `fade` seconds, which is its `fadeOut` or else 0.02. `ended` tells when that is done. */
  stop(options: { readonly fade?: number } = {}): void {
    checkOptions('stop', options, ['fade']);
    this.stopWithin(checkFade('fade', options.fade ?? this.#fadeOut));
  }

  /** Stops, and waits for the end unless only `advance()` could bring it. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.stop();
    if (this.access.info.driver !== 'offline') await this.ended;
  }

  /** @internal */
  protected abstract apply(controls: PlaybackControls): void;

  /** @internal */
  protected stopWithin(release: number): void {
    this.#send({ release }, () => {});
  }

  /** @internal Call once its nodes have gone. The rejection of `freed` is its failure. */
  protected finish(freed: Promise<unknown>): void {
    this.#isOver = true;
    this.#stopAwaiting?.();
    this.#stopListening?.();
    holdTime(this.access, freed);
    freed.then(
      () => this.#ended.resolve(),
      (error: ScsynthError) => {
        if (!this.#isAwaited || this.#server.listenerCount('fail') > 0) this.access.events.fail(error);
        this.#ended.reject(error);
      },
    );
  }

  #send(controls: PlaybackControls, commit: () => void): void {
    if (this.#isOver || !this.access.isOpen) return;
    this.apply(controls);
    this.access.whenRun(commit);
  }
}
