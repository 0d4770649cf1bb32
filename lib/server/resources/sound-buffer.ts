import { isList } from '../../commands/check-argument.js';
import { READ_OPTIONS, WRITE_OPTIONS } from '../../commands/constructors/buffers.js';
import {
  type BufferCopyOptions,
  type BufferInfo,
  type BufferNormalizeOptions,
  type BufferReadOptions,
  type BufferWaveOptions,
  type BufferWriteOptions,
  commands,
  type Replies,
  type SinePartial,
} from '../../commands/index.js';
import { checkInteger, checkOptions, invalidArgument } from '../../errors/index.js';
import type { OscArgument, OscMessage } from '../../osc/types.js';
import { readFrames, type SampleData, toChannels, writeFrames } from './buffer-data.js';
import { checkRequestOptions, type RequestOptions, splitOptions } from '../protocol/deadlines.js';
import { attempt, ignore } from '../../async/promises.js';
import { checkSpan, Resource } from './resource.js';
import type { Session } from '../session/session.js';

const WAVE_OPTIONS = ['normalize', 'wavetable', 'clear'];

type Waiting<Options> = Options & RequestOptions;

/** Samples in the engine's memory. As a control value it stands for its number. */
export class SoundBuffer extends Resource {
  /** Its number in the engine. */
  readonly id: number;
  readonly frames: number;
  readonly channels: number;
  readonly sampleRate: number;

  /** @internal */
  constructor(session: Session, { id, frames, channels, sampleRate }: BufferInfo) {
    super(session);
    this.id = id;
    this.frames = frames;
    this.channels = channels;
    this.sampleRate = sampleRate;
  }

  /** Seconds, at its own sample rate. */
  get duration(): number {
    return this.frames / this.sampleRate;
  }

  /** A copy of its frames: one array for each channel. */
  getData(options: Waiting<{ readonly startFrame?: number; readonly frames?: number }> = {}): Promise<Float32Array[]> {
    return attempt(() => {
      checkRequestOptions('getData', options, ['startFrame', 'frames']);
      const { startFrame = 0, frames = Math.max(0, this.frames - startFrame) } = options;
      this.#checkFrames(startFrame, frames);
      const channels = Array.from({ length: this.channels }, () => new Float32Array(frames));
      return this.session.deadlines.limit(
        'getData',
        options,
        readFrames(this.session, () => this.live(), startFrame, channels),
      );
    });
  }

  /** Overwrites frames. The samples are copied before this returns. */
  setData(data: SampleData, options: Waiting<{ readonly startFrame?: number }> = {}): Promise<void> {
    return attempt(() => {
      checkRequestOptions('setData', options, ['startFrame']);
      const { startFrame = 0 } = options;
      const channels = toChannels(data);
      if (channels.length !== this.channels) throw invalidArgument('data', `${this.channels} channels`, data);
      this.#checkFrames(startFrame, channels[0].length);
      return this.session.deadlines.limit(
        'setData',
        options,
        writeFrames(this.session, () => this.live(), startFrame, channels),
      );
    });
  }

  /** One sample. The index counts through interleaved channels. */
  get(index: number, options?: RequestOptions): Promise<number> {
    const pick = ({ samples }: Replies['/b_set']): number => samples[0].value;
    return attempt(() => this.session.ask(['/b_get', this.#checkSamples(index, 1), index], pick, options));
  }

  /** Sets one sample, or several from `index` on. The index counts through interleaved channels. */
  set(index: number, value: number | ArrayLike<number>): void {
    const values = isList(value) ? Array.from(value) : [value];
    this.session.post(['/b_setn', this.#checkSamples(index, values.length), index, values.length, ...values]);
  }

  /** Sets every channel of some frames, or of all, to one value. */
  fill(value: number, options: { readonly startFrame?: number; readonly frames?: number } = {}): void {
    checkOptions('fill', options, ['startFrame', 'frames']);
    const { startFrame = 0, frames = Math.max(0, this.frames - startFrame) } = options;
    this.#checkFrames(startFrame, frames);
    this.session.post(['/b_fill', this.id, startFrame * this.channels, frames * this.channels, value]);
  }

  /** Makes it silent. */
  zero(options: RequestOptions = {}): Promise<void> {
    return this.#run('zero', options, [], (id) => commands.bufferZero(id));
  }

  /** Reads a sound file into it. Its size stays the same, and it takes the file's sample rate. */
  read(path: string | URL, options: Waiting<BufferReadOptions> = {}): Promise<void> {
    return this.#readFile('read', options, READ_OPTIONS, (id, own) => commands.bufferRead(id, path, own));
  }

  /** Fills it from a sound file and leaves that open, for `DiskIn` to stream the rest. */
  cue(path: string | URL, options: Waiting<{ readonly startFrame?: number }> = {}): Promise<void> {
    return this.#readFile('cue', options, ['startFrame'], (id, own) =>
      commands.bufferRead(id, path, { ...own, frames: this.frames, leaveOpen: true }),
    );
  }

  /** Writes it to a sound file or, with `leaveOpen`, opens one for `DiskOut`. */
  write(path: string | URL, options: Waiting<BufferWriteOptions> = {}): Promise<void> {
    return this.#run('write', options, WRITE_OPTIONS, (id, own) => commands.bufferWrite(id, path, own));
  }

  /** Closes the file that it left open. */
  close(options: RequestOptions = {}): Promise<void> {
    return this.#run('close', options, [], (id) => commands.bufferClose(id));
  }

  /** Fills it with a sum of harmonics. */
  sine1(amplitudes: ArrayLike<number>, options: Waiting<BufferWaveOptions> = {}): Promise<void> {
    return this.#run('sine1', options, WAVE_OPTIONS, (id, own) => commands.bufferSine1(id, amplitudes, own));
  }

  /** Fills it with a sum of sine waves of any frequencies. */
  sine2(partials: readonly Omit<SinePartial, 'phase'>[], options: Waiting<BufferWaveOptions> = {}): Promise<void> {
    return this.#run('sine2', options, WAVE_OPTIONS, (id, own) => commands.bufferSine2(id, partials, own));
  }

  /** Fills it with a sum of sine waves of any frequencies and phases. */
  sine3(partials: readonly SinePartial[], options: Waiting<BufferWaveOptions> = {}): Promise<void> {
    return this.#run('sine3', options, WAVE_OPTIONS, (id, own) => commands.bufferSine3(id, partials, own));
  }

  /** Fills it with a sum of Chebyshev polynomials, for `Shaper`. */
  cheby(amplitudes: ArrayLike<number>, options: Waiting<BufferWaveOptions> = {}): Promise<void> {
    return this.#run('cheby', options, WAVE_OPTIONS, (id, own) => commands.bufferCheby(id, amplitudes, own));
  }

  /** Scales it to a peak. */
  normalize(options: Waiting<BufferNormalizeOptions> = {}): Promise<void> {
    return this.#run('normalize', options, ['peak', 'wavetable'], (id, own) => commands.bufferNormalize(id, own));
  }

  /** Copies frames from a buffer with the same number of channels. */
  copyFrom(source: SoundBuffer, options: Waiting<BufferCopyOptions> = {}): Promise<void> {
    return this.#run('copyFrom', options, ['startFrame', 'sourceStartFrame', 'frames'], (id, own) =>
      commands.bufferCopy(id, this.#idOf(source), own),
    );
  }

  /** Fills it with spectra for `PartConv`. It needs `fftSize` frames for each `fftSize / 2` of the response. */
  preparePartConv(response: SoundBuffer, fftSize: number, options: RequestOptions = {}): Promise<void> {
    return this.#run('preparePartConv', options, [], (id) =>
      commands.bufferPreparePartConv(id, this.#idOf(response), fftSize),
    );
  }

  /** Fills it with a `/b_gen` routine that a plugin defines. */
  generate(name: string, args: readonly OscArgument[] = [], options: RequestOptions = {}): Promise<void> {
    return this.#run('generate', options, [], (id) => {
      if (!Array.isArray(args)) throw invalidArgument('the arguments of generate', 'an array', args);
      return ['/b_gen', id, name, ...args];
    });
  }

  /** Its size as the engine has it. This object follows, in case a raw command has changed it. */
  query(options?: RequestOptions): Promise<BufferInfo> {
    const update = ({ buffers: [info] }: Replies['/b_info']): BufferInfo => (Object.assign(this, info), info);
    return attempt(() => this.session.ask(['/b_query', this.live()], update, options));
  }

  /** Frees its samples and its number, and closes its file. A second call does nothing. */
  free(): Promise<void> {
    if (this.isFreed || !this.session.commandQueue.isOpen) return Promise.resolve();
    const freed = this.session.ask(['/b_free', this.id], ignore);
    this.releaseWhenRun(() => this.session.buffers.release(this.id, 1));
    return freed;
  }

  /** @internal */
  protected number(): number {
    return this.id;
  }

  /** @internal */
  protected label(): string {
    return `Buffer ${this.id}`;
  }

  #idOf(other: SoundBuffer): number {
    if (!(other instanceof SoundBuffer)) throw invalidArgument('the source', 'a buffer', other);
    return other.numberIn(this.session);
  }

  #checkFrames(start: number, count: number): void {
    this.live();
    checkSpan(
      this.label(),
      'frames',
      checkInteger('startFrame', start, 0),
      checkInteger('frames', count, 0),
      this.frames,
    );
  }

  #checkSamples(index: number, count: number): number {
    checkSpan(this.label(), 'samples', checkInteger('index', index, 0), count, this.frames * this.channels);
    return this.live();
  }

  #readFile<Options extends RequestOptions>(
    what: string,
    options: Options,
    names: readonly string[],
    make: (id: number, own: Omit<Options, keyof RequestOptions>) => OscMessage,
  ): Promise<void> {
    return attempt(() => {
      const [own, wait] = splitOptions(what, options, names);
      const { session } = this;
      // The file's sample rate is now the buffer's, and only a query tells it.
      const follow = async (): Promise<void> => {
        if (!this.isFreed && session.isOpen) await this.query().catch(ignore);
      };
      return session.deadlines.limit(what, wait, session.ask(make(this.live(), own), ignore).then(follow));
    });
  }

  #run<Options extends RequestOptions>(
    what: string,
    options: Options,
    names: readonly string[],
    make: (id: number, own: Omit<Options, keyof RequestOptions>) => OscMessage,
  ): Promise<void> {
    return attempt(() => {
      const [own, wait] = splitOptions(what, options, names);
      return this.session.ask(make(this.live(), own), ignore, wait);
    });
  }
}
