import { ScsynthError } from '../errors/index.js';

/** Where in the source something went wrong. */
export interface SourcePlace {
  readonly file?: string;
  readonly line?: number;
}

/** A syntax or run-time error in sclang source. Its code is `SCLANG_FAILED`. */
export class SclangError extends ScsynthError {
  /** The absolute path, unless the source was a string. */
  readonly file: string | undefined;
  /** Counted from 1. For a run-time error, where the innermost statement under way begins. */
  readonly line: number | undefined;
  /** The message without the place. */
  readonly reason: string;
  /** The end of what sclang posted meanwhile. */
  readonly output: string;

  /** @internal */
  constructor(reason: string, { file, line }: SourcePlace = {}, output = '') {
    const place = line === undefined ? file : file === undefined ? `Line ${line}` : `${file}:${line}`;
    super('SCLANG_FAILED', place === undefined ? reason : `${place}: ${reason}`);
    this.file = file;
    this.line = line;
    this.reason = reason;
    this.output = output;
  }
}
