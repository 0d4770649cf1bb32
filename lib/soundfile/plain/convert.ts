// Other formats, by way of a WAV file and the installed scsynth, which carries libsndfile.
import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { access, copyFile, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { atExit } from '../../async/at-exit.js';
import { ignore } from '../../async/promises.js';
import { SerialQueue } from '../../async/serial-queue.js';
import { ScsynthError } from '../../errors/index.js';
import { fileError } from '../../files/file-error.js';
import { findProgram, installAdvice } from '../../files/supercollider.js';
import { encode } from '../../osc/encode.js';
import { TimeTag } from '../../osc/time-tag.js';

/** scsynth holds the whole sound in memory, so one runs at a time. */
const conversions = new SerialQueue();

/** A temporary folder, in which scsynth turns one file into another. */
export class Converter {
  readonly wavePath: string;
  readonly #scsynth: string;
  readonly #folder: string;
  readonly #forgetExit: () => void;

  private constructor(scsynth: string, folder: string) {
    this.#scsynth = scsynth;
    this.#folder = folder;
    this.wavePath = join(folder, 'sound.wav');
    this.#forgetExit = atExit(() => rmSync(folder, { recursive: true, force: true }));
  }

  /** `name` is the file that needs it. */
  static async open(name: string): Promise<Converter> {
    const scsynth = process.env.SCSYNTH_PATH || findProgram('scsynth');
    if (scsynth) return new Converter(scsynth, await mkdtemp(join(tmpdir(), 'node-scsynth-')));
    const message = `Without the embedded engine, the format of ${name} needs scsynth. ${installAdvice('server')}, or use WAV or AIFF.`;
    throw new ScsynthError('UNSUPPORTED', message);
  }

  /** scsynth aborts when it reports a path with a `%`, so it gets a copy. */
  async copyOf(path: string): Promise<string> {
    const copy = join(this.#folder, `source${extname(path).replaceAll('%', '')}`);
    await copyFile(path, copy).catch((error) => Promise.reject(fileError('read', path, error)));
    return copy;
  }

  /** Gives the path of the result. `failure` begins the message of an error. */
  async run(source: string, format: 'wav' | 'flac', sampleFormat: string, failure: string): Promise<string> {
    const target = join(this.#folder, `sound.${format}`);
    const packets = [
      ['/b_allocRead', 0, source],
      ['/b_write', 0, target, format, sampleFormat],
    ] as const;
    const bundle = encode({ time: new TimeTag(0, 0), packets });
    const size = Buffer.alloc(4);
    size.writeInt32BE(bundle.length);
    await writeFile(join(this.#folder, 'score.osc'), [size, bundle]);
    // With a folder that holds no plugins, it starts at once.
    const args = ['-U', '.', '-D', '0', '-V', '-1', '-N', 'score.osc', '_', 'nothing.raw', '48000', 'raw', 'float'];
    const options = { cwd: this.#folder, windowsHide: true };
    const [error, said] = await conversions.add(
      () =>
        new Promise<[Error | null, string]>((resolve) =>
          execFile(this.#scsynth, args, options, (cause, output) => resolve([cause, output.trim()])),
        ),
    );
    const isThere = (await access(target).catch(() => false)) !== false;
    if (isThere && !error && !/FAILURE|could not|ERROR/.test(said)) return target;
    throw new ScsynthError(
      'INVALID_FILE',
      `${failure}: ${said.split('\n')[0].replace(/^.*could not be opened: /, '') || error?.message}`,
    );
  }

  async close(): Promise<void> {
    await rm(this.#folder, { recursive: true, force: true, maxRetries: 3 }).catch(ignore);
    this.#forgetExit();
  }
}
