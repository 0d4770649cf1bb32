import { realpathSync, renameSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { atExit } from '../async/at-exit.js';
import { SerialQueue } from '../async/serial-queue.js';
import { describe, ScsynthError } from '../errors/index.js';
import { decodeFile } from '../files/decode-file.js';
import { decodeText } from '../files/decode-text.js';
import { replaceFile } from '../files/destination.js';
import type { Value } from './control.js';

const FORMAT = 'node-scsynth-panel';
const VERSION = 1;
const MAX_BYTES = 1024 * 1024;
/** Changes are gathered for this long, which spares an SD card a write for each step of a fader. */
const WAIT_MS = 500;

export type Section = 'master' | 'controls';
type Stored = Record<Section, Map<string, unknown>>;

const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function parse(bytes: Buffer): Stored {
  const refuse = (reason: string, cause?: unknown): never => {
    throw new ScsynthError('INVALID_FILE', `${reason}. Mend the file, or remove it to start afresh.`, { cause });
  };
  const text = decodeText(bytes).trim();
  let data: Record<string, unknown> = {};
  try {
    data = text === '' ? { format: FORMAT, version: VERSION } : JSON.parse(text);
  } catch (cause) {
    refuse(`It is not JSON: ${(cause as Error).message}`, cause);
  }
  if (data?.format !== FORMAT) refuse(`It is not a panel's file, whose "format" is "${FORMAT}"`);
  if (data.version !== VERSION) refuse(`It has version ${describe(data.version)}, and this release reads ${VERSION}`);
  const read = (section: Section): Map<string, unknown> => {
    const { [section]: values = {} } = data;
    return isRecord(values) ? new Map(Object.entries(values)) : refuse(`Its "${section}" is not an object`);
  };
  return { master: read('master'), controls: read('controls') };
}

/** The values that last from one start to the next. Those of controls that the program no longer has are kept too. */
export class ValueFile {
  readonly #path: string;
  readonly #stored: Stored;
  readonly #report: (error: unknown) => void;
  readonly #writes = new SerialQueue();
  #timer: NodeJS.Timeout | undefined;
  /** Present while the disk lacks something. */
  #forgetExit: (() => void) | undefined;

  private constructor(path: string, stored: Stored, report: (error: unknown) => void) {
    [this.#path, this.#stored, this.#report] = [path, stored, report];
  }

  /** A file that is not there is made, so that a path which cannot be written fails at the start. */
  static async open(path: string, report: (error: unknown) => void): Promise<ValueFile> {
    try {
      return new ValueFile(path, await decodeFile(path, MAX_BYTES, parse), report);
    } catch (error) {
      if ((error as ScsynthError).code !== 'FILE_NOT_FOUND') throw error;
      const file = new ValueFile(path, { master: new Map(), controls: new Map() }, report);
      await file.#write();
      return file;
    }
  }

  /** JSON has no -Infinity, which is a fader in decibels at its bottom, so that is stored as text. */
  get(section: Section, name: string): unknown {
    const value = this.#stored[section].get(name);
    return value === '-Infinity' ? -Infinity : value;
  }

  set(section: Section, name: string, value: Value): void {
    this.#stored[section].set(name, value === -Infinity ? '-Infinity' : value);
    this.#timer ??= setTimeout(() => this.flush().catch(this.#report), WAIT_MS).unref();
    this.#forgetExit ??= atExit(() => this.#writeAtExit());
  }

  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#writes.add(async () => {
      if (!this.#forgetExit) return;
      const text = await this.#write();
      if (text !== this.#text()) return;
      this.#forgetExit();
      this.#forgetExit = undefined;
    });
  }

  #text(): string {
    const { master, controls } = this.#stored;
    const values = { master: Object.fromEntries(master), controls: Object.fromEntries(controls) };
    return `${JSON.stringify({ format: FORMAT, version: VERSION, ...values }, null, 2)}\n`;
  }

  /** Nothing asynchronous runs any more, and a throw would keep the engines from being ended. */
  #writeAtExit(): void {
    try {
      const target = realpathSync(this.#path);
      writeFileSync(`${target}.part`, this.#text(), { flush: true });
      renameSync(`${target}.part`, target);
    } catch (error) {
      console.error(`node-scsynth: Cannot write ${this.#path}: ${(error as Error).message}`);
    }
  }

  async #write(): Promise<string> {
    const text = this.#text();
    await replaceFile(this.#path, text);
    // The new name is safe only once its folder is on the disk too. Not every system can ask for that.
    const folder = await open(dirname(this.#path)).catch(() => undefined);
    await folder?.sync().catch(() => {});
    await folder?.close();
    return text;
  }
}
