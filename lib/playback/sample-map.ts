// Turns a folder, or a map of notes to files, into the samples that each key has.
import { parse } from 'node:path';
import {
  checkBoolean,
  checkInteger,
  checkNumber,
  checkOptions,
  invalidArgument,
  ScsynthError,
} from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { soundFileInfo, type SoundFileInfo } from '../render/index.js';
import { amplitudeOf } from './levels.js';
import { layerInName, noteInName, parseNote } from './sample-names.js';
import { listSoundFiles } from './sound-files.js';

const MIDDLE_C = 60;
/** The bass drum of General MIDI, where the pads of most controllers begin. */
const FIRST_KIT_NOTE = 36;
const MAX_NOTE = 127;
const MAX_VELOCITY = 127;

/** One file of a sampler, with what it does not tell by itself. */
export interface SampleOptions {
  readonly path: string | URL;
  /** The MIDI note that the file sounds, if that is not the key that it is on. */
  readonly rootNote?: number;
  /** The highest velocity of its layer. Files with the same one take turns. Unless given, layers share the range evenly. */
  readonly velocity?: number;
  /** Frames to repeat while the note lasts, in place of the file's own loop. `true` is the whole file, and `false` none. */
  readonly loop?: boolean | { readonly startFrame: number; readonly endFrame: number };
  /** Plays to its end whenever the key is let go, and never loops. As the sampler's option unless given. */
  readonly oneShot?: boolean;
  /** A name. A note cuts off all that sound with the same one, as a closed hi-hat does an open one. */
  readonly choke?: string | number;
  /** Its level in decibels: 0. */
  readonly db?: number;
  /** From -1 (left) to 1 (right): 0. */
  readonly pan?: number;
}

/** The files of each key, which is a MIDI note or a name such as `'C4'` (60) or `'F#2'`. An array is layers, softest first. */
export type SampleMap = Readonly<
  Record<number | string, string | URL | SampleOptions | readonly (string | URL | SampleOptions)[]>
>;

/** @internal */
export interface Sample extends Pick<SampleOptions, 'oneShot' | 'choke'> {
  readonly path: string;
  readonly info: SoundFileInfo;
  readonly key: number;
  readonly rootNote: number;
  /** The highest of its layer. */
  readonly velocity: number;
  readonly loop: SoundFileInfo['loop'];
  readonly amp: number;
  readonly pan: number;
}

/** @internal */
export interface Layout {
  readonly samples: readonly Sample[];
  /** Whether its sounds have no pitch, and were given keys in the order of their names. */
  readonly isKit: boolean;
}

function loopOf(path: string, { frames, loop: own }: SoundFileInfo, given: SampleOptions['loop']): Sample['loop'] {
  if (given === undefined) return own;
  if (typeof given === 'boolean') return given ? { startFrame: 0, endFrame: frames } : undefined;
  checkOptions(`the loop of ${path}`, given, ['startFrame', 'endFrame']);
  const startFrame = checkInteger(`the loop's startFrame in ${path}`, given.startFrame, 0, frames - 1);
  return {
    startFrame,
    endFrame: checkInteger(`the loop's endFrame in ${path}`, given.endFrame, startFrame + 1, frames),
  };
}

function sampleOf(key: number, path: string, info: SoundFileInfo, options: Omit<SampleOptions, 'path'>): Sample {
  // Many programs write middle C into any file, so a root note that is far from the key is not believed.
  const { rootNote = Math.abs((info.rootNote ?? Infinity) - key) < 1 ? info.rootNote : key } = options;
  const { velocity, oneShot, choke, db = 0, pan = 0 } = options;
  if (info.frames === 0) throw new ScsynthError('INVALID_FILE', `${path} holds no sound: it has 0 frames`);
  if (!['undefined', 'string', 'number'].includes(typeof choke)) throw invalidArgument('choke', 'a name', choke);
  return {
    path,
    info,
    key,
    rootNote: checkNumber(`the rootNote of ${path}`, rootNote, -1, MAX_NOTE + 1),
    velocity: checkNumber(`the velocity of ${path}`, velocity, 0, MAX_VELOCITY),
    loop: loopOf(path, info, options.loop),
    oneShot: oneShot === undefined ? undefined : checkBoolean('oneShot', oneShot),
    choke,
    amp: amplitudeOf(`the db of ${path}`, db),
    pan: checkNumber(`the pan of ${path}`, pan, -1, 1),
  };
}

async function readMap(map: SampleMap): Promise<Layout> {
  const samples = [];
  for (const [name, value] of Object.entries(map)) {
    const key = parseNote(name);
    if (key === undefined) throw invalidArgument('a key of a sampler', "a MIDI note, or a name such as 'C4'", name);
    const layers = [value].flat();
    for (const [i, layer] of layers.entries()) {
      const options = typeof layer === 'string' || layer instanceof URL ? { path: layer } : layer;
      checkOptions(`the sample of ${name}`, options, [
        'path',
        'rootNote',
        'velocity',
        'loop',
        'oneShot',
        'choke',
        'db',
        'pan',
      ]);
      const path = checkPath(`the path of the sample of ${name}`, options.path);
      const velocity = options.velocity ?? (MAX_VELOCITY * (i + 1)) / layers.length;
      samples.push(sampleOf(key, path, await soundFileInfo(path), { ...options, velocity }));
    }
  }
  if (samples.length === 0) throw invalidArgument('the samples of a sampler', 'at least one', map);
  return { samples, isKit: false };
}

interface Found {
  readonly path: string;
  readonly info: SoundFileInfo;
  readonly named: number | undefined;
  readonly layer: number | undefined;
}

/** The pitch of every file, or nothing if they are not all known. */
function pitchesOf(files: readonly Found[]): number[] | undefined {
  const [{ info, named }] = files;
  if (files.length === 1) return [info.rootNote ?? named ?? MIDDLE_C];
  // One root note in all the files is only what their editor writes, unless they are the layers of that note.
  const hasRoots = files.some((file) => file.info.rootNote !== info.rootNote);
  const pitches = files.map((file) => (hasRoots ? file.info.rootNote : undefined) ?? file.named);
  if (pitches.every((pitch) => pitch !== undefined)) return pitches;
  const layers = new Set(files.map(({ layer }) => layer));
  const isOneNote = !hasRoots && layers.size === files.length && !layers.has(undefined);
  return isOneNote ? files.map(() => info.rootNote ?? MIDDLE_C) : undefined;
}

async function readFolder(folder: string): Promise<Layout> {
  const files: Found[] = [];
  for (const path of await listSoundFiles(folder)) {
    const { name } = parse(path);
    files.push({ path, info: await soundFileInfo(path), named: noteInName(name), layer: layerInName(name) });
  }
  if (files.length === 0) throw new ScsynthError('FILE_NOT_FOUND', `The folder ${folder} holds no sound file`);
  const pitches = pitchesOf(files);
  const keys = pitches?.map((pitch) => Math.round(pitch)) ?? files.map((_, i) => FIRST_KIT_NOTE + i);
  if (!pitches && keys.at(-1)! > MAX_NOTE) {
    const message = `${folder} has ${files.length} sounds with no pitch, which is more than there are keys from ${FIRST_KIT_NOTE} up`;
    throw new ScsynthError('LIMIT_EXCEEDED', message);
  }
  const samples = files.map(({ path, info, layer = 0 }, i) => {
    const layers = [...new Set(files.filter((_, other) => keys[other] === keys[i]).map((file) => file.layer ?? 0))];
    const velocity = (MAX_VELOCITY * layers.filter((other) => other <= layer).length) / layers.length;
    const rootNote = (pitches ?? keys)[i];
    return sampleOf(keys[i], path, info, { velocity, rootNote });
  });
  return { samples, isKit: !pitches };
}

/** @internal */
export function readLayout(source: unknown): Promise<Layout> {
  if (typeof source === 'string' || source instanceof URL)
    return readFolder(checkPath('the folder of a sampler', source));
  if (typeof source === 'object' && source !== null && !Array.isArray(source)) return readMap(source as SampleMap);
  throw invalidArgument('the samples of a sampler', 'a folder, or a map of notes to files', source);
}
