import { stat } from 'node:fs/promises';
import { Random } from '../patterns/values/random.js';
import { listSoundFiles } from './sound-files.js';

/** What is no folder, or cannot be listed, stands for itself, so that opening it tells what is wrong. */
async function filesAt(path: string): Promise<string[]> {
  try {
    return (await stat(path)).isDirectory() ? await listSoundFiles(path) : [path];
  } catch {
    return [path];
  }
}

/** The order of a playlist's files, round by round. */
export class TrackOrder {
  readonly #sources: readonly string[];
  readonly #random: Random | undefined;

  constructor(sources: readonly string[], shuffle: boolean, seed: number | undefined) {
    this.#sources = sources;
    this.#random = shuffle ? new Random(seed) : undefined;
  }

  /** Folders are read anew each time. A shuffled round does not begin with the file that has just played. */
  async nextRound(lastPlayed: string | undefined): Promise<string[]> {
    const files = (await Promise.all(this.#sources.map(filesAt))).flat();
    const random = this.#random;
    if (!random || files.length < 2) return files;
    const swap = (a: number, b: number): unknown => ([files[a], files[b]] = [files[b], files[a]]);
    for (let last = files.length - 1; last > 0; last--) swap(last, random.below(last + 1));
    if (files[0] === lastPlayed) swap(0, 1 + random.below(files.length - 1));
    return files;
  }
}
