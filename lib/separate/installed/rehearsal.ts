import { randomUUID } from 'node:crypto';
import { createServer, type Server as PipeServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { type Deferred, deferred, ignore } from '../../async/promises.js';
import type { RawMessage } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import type { Child } from '../../net/spawn/child.js';
import type { OscMessage } from '../../osc/types.js';
import { encodePlaced, unitsOf } from '../../score/encode.js';
import { usageOf } from '../../score/messages.js';
import type { ScoreClock, ScoreEntry } from '../../score/types.js';
import { type RunOptions, startScsynth } from './scsynth-run.js';

/** No client hands it out, so the failure to find it marks the end of an answer. */
const NO_NODE = 2 ** 31 - 1;
const NOT_FOUND = /^FAILURE IN SERVER \/n_query Node (\d+) not found/;
/** Turns failures on for the rest of a bundle. */
const REPORT_FAILURES: RawMessage = ['/error', -2];

interface MadeNode {
  readonly isGroup: boolean;
  hasStarted: boolean;
}

/**
 * A run of `scsynth -N` that is given its score while that is still being made, to learn when nodes end. It sends no
 * notices, but prints a failure for a node that is not there. Its sound is of no use.
 */
export class Rehearsal {
  readonly #clock: Required<ScoreClock>;
  readonly #score = new PassThrough();
  readonly #pipe: PipeServer | undefined;
  readonly #child: Child;
  readonly #nodes = new Map<number, MadeNode>();
  readonly #missing = new Set<number>();
  #answer: Deferred<void> | undefined;
  #failure: ScsynthError | undefined;
  #units = 0;

  constructor(options: RunOptions) {
    this.#clock = options.settings;
    const files = { score: '_', output: 'rehearsal.raw' };
    if (process.platform === 'win32') {
      // There scsynth would read its standard input as text.
      files.score = `\\\\.\\pipe\\node-scsynth-${randomUUID()}`;
      const pipe = createServer((socket) => this.#score.pipe(socket.on('error', ignore).unref()));
      this.#pipe = pipe.listen(files.score).unref();
    }
    this.#child = startScsynth(options, files, this.#pipe ? undefined : this.#score);
    // Or the build would seem to be waiting for this process, rather than for time.
    this.#child.keepAlive(false);
    this.#child.listen((line) => this.#hear(line));
    void this.#child.ended.then((cause) => {
      const how = cause?.message ?? `scsynth stopped early.${this.#child.lastWords}`;
      this.#failure = new ScsynthError('COMMAND_FAILED', `The render failed: ${how}`);
      this.#answer?.reject(this.#failure);
    });
  }

  /** Entries come in the order of their times. */
  perform(entry: ScoreEntry): void {
    for (const message of entry.messages) {
      const isGroup = message[0] === '/g_new' || message[0] === '/p_new';
      for (const id of usageOf([{ messages: [message] }]).madeNodes)
        this.#nodes.set(id, { isGroup, hasStarted: false });
    }
    this.#send(entry);
  }

  /** The starts and ends since the last call, once the blocks before `time` have been computed. */
  async noticesBy(time: number): Promise<OscMessage[]> {
    if (this.#failure) throw this.#failure;
    const queries = [...this.#nodes.keys(), NO_NODE].map((id): RawMessage => ['/n_query', id]);
    this.#missing.clear();
    this.#send({ time, exact: true, messages: [REPORT_FAILURES, ...queries] });
    await (this.#answer = deferred()).promise;
    const [starts, synthEnds, groupEnds]: OscMessage[][] = [[], [], []];
    for (const [id, node] of this.#nodes) {
      const notice = (address: string): OscMessage => [address, id, -1, -1, -1, 0];
      if (!node.hasStarted) starts.push(notice('/n_go'));
      node.hasStarted = true;
      if (!this.#missing.has(id)) continue;
      this.#nodes.delete(id);
      (node.isGroup ? groupEnds : synthEnds).push(notice('/n_end'));
    }
    // A group ends after what it holds.
    return [...starts, ...synthEnds, ...groupEnds.reverse()];
  }

  async stop(): Promise<void> {
    this.#child.keepAlive(true);
    await this.#child.stop(0);
    this.#pipe?.close();
  }

  #send(entry: ScoreEntry): void {
    // scsynth gives up on a time that goes back.
    this.#units = Math.max(this.#units, unitsOf(entry, this.#clock));
    this.#score.write(encodePlaced([{ units: this.#units, messages: entry.messages }]));
  }

  #hear(line: string): void {
    const id = Number(NOT_FOUND.exec(line)?.[1]);
    if (id === NO_NODE) this.#answer?.resolve();
    else this.#missing.add(id);
  }
}
