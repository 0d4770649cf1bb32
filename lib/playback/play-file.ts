import { attempt, ignore } from '../async/promises.js';
import { checkNumber, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';
import { BufferedSound } from './buffered-sound.js';
import type { Move, OpenSound } from './open-sound.js';
import { type PlaybackOptions, type PlaybackSettings, settingsOf } from './options.js';
import { Playback, type PlaybackControls } from './playback.js';
import { prepare } from './prepare.js';
import { type ScheduledSynth, startAt } from './scheduled-synth.js';
import { fileStreamsOf, StreamedSound } from './streamed-sound.js';

/** A control holds whole numbers exactly up to here. */
const MAX_SEEK_COUNT = 2 ** 24;

/** Options of `playFile`. */
export interface PlayFileOptions extends PlaybackOptions {
  /** Seconds into the file at which it begins: 0. Later rounds of a loop play all of it. */
  readonly start?: number;
}

function checkPosition(name: string, seconds: number, { path, duration }: OpenSound): void {
  if (checkNumber(`${name}, in seconds`, seconds, 0) <= duration) return;
  throw new ScsynthError('OUT_OF_RANGE', `${path} lasts ${duration} s, so ${name} cannot be ${seconds}`);
}

/** A file that is playing. If the file fails on the way, `ended` rejects and the server has a `fail` event. */
export class FilePlayer extends Playback {
  /** The file's absolute path. */
  readonly path: string;
  /** Seconds: the whole file, once. */
  readonly duration: number;
  readonly #sound: OpenSound;
  readonly #node: ScheduledSynth;
  #seeks = 0;

  /** @internal */
  constructor(server: Server, sound: OpenSound, settings: PlaybackSettings) {
    const { destination, amp, fadeIn, fadeOut, paused, at, placement } = settings;
    const controls = { out: destination.out, amp, from_amp: amp, fadeIn, fadeOut, running: paused ? 0 : 1 };
    const node = startAt(server, at, sound.definition, { ...controls, ...sound.controls }, placement);
    super(server, settings);
    this.path = sound.path;
    this.duration = sound.duration;
    this.#sound = sound;
    this.#node = node;
    sound.moved({ time: at, isRunning: !paused });
    node.synth.whenEnded((failure) => this.finish(sound.close().then(() => failure && Promise.reject(failure))));
  }

  /** Seconds into the file that the engine has reached. */
  get position(): number {
    return this.#sound.position;
  }

  /** Goes on from this many seconds into the file, without a click. A paused player stays paused. */
  seek(seconds: number): void {
    checkPosition('the position', seconds, this.#sound);
    if (this.state === 'ended') return;
    this.#seeks = (this.#seeks % MAX_SEEK_COUNT) + 1;
    this.#node.synth.set({ seeks: this.#seeks, seekWhole: Math.floor(seconds), seekPart: seconds % 1 });
    this.#noteMove({ position: seconds });
  }

  /** @internal */
  protected apply(controls: PlaybackControls): void {
    if ('release' in controls && !this.access.bundle && this.#node.cancel()) return;
    this.#node.synth.set(controls);
    if ('running' in controls) this.#noteMove({ isRunning: controls.running > 0 });
  }

  #noteMove(move: Omit<Move, 'time'>): void {
    const time = this.access.bundleTime;
    this.access.whenRun(() => this.state === 'ended' || this.#sound.moved({ ...move, time }));
  }
}

/**
 * Plays a sound file of any length, sample rate and channel count, at its own pitch and level. Resolves once the file
 * is ready; offline, no time passes until then.
 */
export function playFile(server: Server, path: string | URL, options: PlayFileOptions = {}): Promise<FilePlayer> {
  return attempt(() => {
    const settings = settingsOf('playFile', server, options, ['start']);
    const start = checkNumber('start, in seconds', options.start ?? 0, 0);
    const { destination, loop } = settings;
    const request = { path: checkPath('the path of playFile', path), destination, loop, start };
    const access = accessOf(server);
    return prepare('playFile', access, options, async (assertWanted) => {
      const sound = await (fileStreamsOf(access) ? StreamedSound : BufferedSound).open(server, request);
      try {
        checkPosition('start', start, sound);
        assertWanted();
        return new FilePlayer(server, sound, settings);
      } catch (error) {
        await sound.close().catch(ignore);
        throw error;
      }
    });
  });
}
