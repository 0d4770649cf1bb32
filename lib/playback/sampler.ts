import { parse } from 'node:path';
import { attempt, handled, ignore } from '../async/promises.js';
import { checkBoolean, checkNumber, ScsynthError } from '../errors/index.js';
import { type ChannelOptions, type VoiceChoice, Voices, type VoicesOptions } from '../patterns/live/voices.js';
import { accessOf, checkRequestOptions, type ServerAccess } from '../server/access.js';
import type { AudioBus, RequestOptions, Server, SoundBuffer, Synth } from '../server/index.js';
import { checkServer } from './checks.js';
import { destinationOf } from './destination.js';
import { holdTime } from './hold-time.js';
import { amplitudeOf, checkFade } from './levels.js';
import { readLayout, type SampleMap } from './sample-map.js';
import { type LoadedSample, loadSample } from './sample-voice.js';

const OWN_OPTIONS = ['out', 'db', 'oneShot', 'attack', 'release', 'maxRepitch'];
const VOICES_OPTIONS = ['maxVoices', 'steal', 'bendRange', 'tuning', 'keyboardMap', 'target', 'addAction'];

/** Options of `loadSampler`. `maxVoices` is 32 unless given. */
export interface SamplerOptions extends Omit<VoicesOptions, 'controls' | 'mapNote'>, RequestOptions {
  /** An audio bus, or the index of the first output to use: 0. */
  readonly out?: AudioBus | number;
  /** The level in decibels. At 0, the default, a note of full velocity has the file's own. */
  readonly db?: number;
  /** Notes play to their end whenever the key is let go, and never loop. By default only a kit's do. */
  readonly oneShot?: boolean;
  /** Seconds in which a note rises from silence: 0. */
  readonly attack?: number;
  /** Seconds in which a note dies away once its key is let go: 0.1. */
  readonly release?: number;
  /** The most semitones by which a sample is repitched. Keys further from any are silent. 0 for a kit, else no limit. */
  readonly maxRepitch?: number;
}

/** Picks the sample for each note. */
function chooser(
  samples: readonly LoadedSample[],
  maxRepitch: number,
): (note: number, velocity: number) => VoiceChoice | undefined {
  const turns = new Map<LoadedSample, number>();
  // Of two that are as near, the higher one wins: slowing a sample down cannot alias.
  const keys = [...new Set(samples.map(({ sample }) => sample.key))].sort((a, b) => b - a);
  return (note, velocity) => {
    const key = keys.reduce((best, next) => (Math.abs(next - note) < Math.abs(best - note) ? next : best));
    if (Math.abs(key - note) > maxRepitch + 0.5) return undefined;
    const onKey = samples.filter(({ sample }) => sample.key === key);
    const tops = onKey.map(({ sample }) => sample.velocity);
    const top = Math.min(Math.max(...tops), ...tops.filter((highest) => highest >= velocity));
    const layer = onKey.filter(({ sample }) => sample.velocity === top);
    const turn = turns.get(layer[0]) ?? 0;
    turns.set(layer[0], (turn + 1) % layer.length);
    const { instrument, controls, sample } = layer[turn];
    return { instrument, controls, choke: sample.choke, oneShot: sample.oneShot };
  };
}

function freeAll(access: ServerAccess, buffers: readonly SoundBuffer[]): Promise<void> {
  return Promise.all(buffers.map((buffer) => buffer.free())).then(ignore, (error) => {
    if (access.isOpen) throw error;
  });
}

/** An instrument made of sound files, for patterns, `MidiInput.connect` and MIDI files. It has all that `Voices` has. */
export class Sampler extends Voices {
  /** The key of each file, by its name without the ending. */
  readonly keys: Readonly<Record<string, number>>;
  readonly #access: ServerAccess;
  readonly #buffers: readonly SoundBuffer[];
  readonly #synths = new Set<Synth>();
  #freed: Promise<void> | undefined;

  /** A sampler comes from `loadSampler`. */
  constructor(...notForUsers: [never, never, never, never, never]);
  /** @internal */
  constructor(
    server: Server,
    samples: LoadedSample[],
    buffers: SoundBuffer[],
    maxRepitch: number,
    options: VoicesOptions,
  );
  constructor(
    server: Server,
    samples: LoadedSample[],
    buffers: SoundBuffer[],
    maxRepitch: number,
    options: VoicesOptions,
  ) {
    super(server, chooser(samples, maxRepitch), options);
    this.#access = accessOf(server);
    this.#buffers = buffers;
    this.keys = Object.freeze(Object.fromEntries(samples.map(({ sample }) => [parse(sample.path).name, sample.key])));
  }

  /** Starts a note, which may be fractional, on the nearest sample. Once the sampler is freed it plays nothing. */
  override noteOn(note: number, velocity?: number, options?: ChannelOptions): Synth | undefined {
    const synth = this.#freed ? undefined : super.noteOn(note, velocity, options);
    if (synth) this.#synths.add(synth);
    synth?.whenEnded(() => this.#synths.delete(synth));
    return synth;
  }

  /** Cuts off its notes, and frees its samples. It may be called twice. */
  free(): Promise<void> {
    if (this.#access.bundle)
      throw new ScsynthError('INVALID_STATE', "A sampler's free() cannot be scheduled with at()");
    for (const synth of this.#synths) synth.free();
    return (this.#freed ??= handled(freeAll(this.#access, this.#buffers)));
  }
}

/**
 * Makes an instrument of a folder, or of a map of notes to files. Resolves once all its samples are in memory; offline,
 * no time passes until then.
 */
export function loadSampler(
  server: Server,
  samples: string | URL | SampleMap,
  options: SamplerOptions = {},
): Promise<Sampler> {
  return attempt(() => {
    const access = accessOf(checkServer('loadSampler', server));
    checkRequestOptions('loadSampler', options, [...OWN_OPTIONS, ...VOICES_OPTIONS]);
    const { out, db = 0, oneShot, attack = 0, release = 0.1, maxRepitch, timeout, signal, ...voices } = options;
    const destination = destinationOf(server, out);
    const controls = {
      amp: amplitudeOf('db', db),
      attack: checkFade('attack', attack),
      release: checkFade('release', release),
    };
    if (oneShot !== undefined) checkBoolean('oneShot', oneShot);
    if (maxRepitch !== undefined && maxRepitch !== Infinity) checkNumber('maxRepitch, in semitones', maxRepitch, 0);
    let isWanted = true;
    const assertWanted = (): void => {
      access.assertOpen();
      if (!isWanted) throw new ScsynthError('ABORTED', 'loadSampler gave up');
    };
    const buffers: SoundBuffer[] = [];
    const load = async (): Promise<Sampler> => {
      const layout = await readLayout(samples);
      const loaded = [];
      for (const sample of layout.samples) {
        assertWanted();
        const settled = { ...sample, oneShot: sample.oneShot ?? oneShot ?? layout.isKit };
        loaded.push(await loadSample(server, settled, destination, buffers));
      }
      assertWanted();
      const reach = maxRepitch ?? (layout.isKit ? 0 : Infinity);
      return new Sampler(server, loaded, buffers, reach, { ...voices, maxVoices: voices.maxVoices ?? 32, controls });
    };
    const work = load().catch((error) => freeAll(access, buffers).then(() => Promise.reject(error)));
    holdTime(access, work);
    return access.deadlines.limit('loadSampler', { timeout, signal }, work, () => (isWanted = false));
  });
}
