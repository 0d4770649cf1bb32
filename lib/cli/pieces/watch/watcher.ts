import { unwatchFile, watchFile } from 'node:fs';
import { resolve } from 'node:path';
import { deferred } from '../../../async/promises.js';
import { openTransport } from '../../../boot/open-transport.js';
import type { BootOptions } from '../../../boot/options.js';
import { type Server, startServer } from '../../../server/index.js';
import type { Arguments } from '../../arguments.js';
import { catchUncaught, messageOf } from '../../process.js';
import { note } from '../../terminal.js';
import { importAnew } from '../module.js';
import { loadPiece, type Piece } from '../piece.js';
import { CrossFade } from './cross-fade.js';
import { SharedEngine } from './shared-engine.js';
import { TimerScope } from './timer-scope.js';
import { Version } from './version.js';

/** Polling also sees a save that replaces the file, and one on a network disk. */
const POLL_MS = 100;
const FADE_BACK_SECONDS = 0.05;

const report = (error: unknown): void => note(`node-scsynth: ${messageOf(error)}`);

/** Plays a piece, and fades to a new version of it whenever its file, or one that it imports, is saved. */
export class Watcher {
  readonly #path: string;
  readonly #args: Arguments;
  readonly #fadeSeconds: number;
  readonly #files = new Set<string>();
  #saved = deferred();
  #scope = new TimerScope();
  #engine!: SharedEngine;
  #playing: Version | undefined;
  #coming: Version | undefined;

  constructor(path: string, args: Arguments, fadeSeconds: number) {
    this.#path = path;
    this.#args = args;
    this.#fadeSeconds = fadeSeconds;
    this.#watch(resolve(path));
  }

  /** Reads the piece as it is now. */
  load(): Promise<Piece> {
    this.#saved = deferred();
    this.#scope = new TimerScope();
    importAnew((file) => this.#watch(file));
    return this.#scope.run(() => loadPiece(this.#path, this.#args));
  }

  /** In place of `boot`. It gives the server that outlasts the versions. */
  readonly boot = async (options: BootOptions): Promise<Server> => {
    this.#engine = new SharedEngine(await openTransport(options));
    return startServer(this.#engine.host);
  };

  /** Never resolves. */
  async play(host: Server, first: Piece): Promise<void> {
    const fade = new CrossFade(host);
    await fade.load();
    catchUncaught((error) => this.#blame(error));
    this.#playing = await Version.open(this.#engine, host, this.#scope, report);
    void this.#playing.begin(first);
    for (;;) {
      await this.#saved.promise;
      // A module that awaits for ever must not stand in the way of the next save.
      const piece = await Promise.race([this.load().catch(report), this.#saved.promise]);
      const hasTakenOver = piece ? await this.#tryOut(host, fade, piece) : false;
      if (!hasTakenOver) this.#scope.close();
      note(hasTakenOver ? `Reloaded ${this.#path}` : 'The last version plays on');
    }
  }

  async close(): Promise<void> {
    for (const file of this.#files) unwatchFile(file);
    await Promise.all([this.#playing?.end(), this.#coming?.end()]);
  }

  /** Gives whether the new version has taken over. */
  async #tryOut(host: Server, fade: CrossFade, piece: Piece): Promise<boolean> {
    const old = this.#playing!;
    const next = (this.#coming = await Version.open(this.#engine, host, this.#scope, report));
    const unlessFailed = (step: Promise<unknown>): Promise<boolean> =>
      Promise.race([next.failed.then(() => false), step.then(() => true)]);
    await fade.hold(next.server.defaultGroup.id);
    const hasBegun = await Promise.race([unlessFailed(next.begin(piece)), this.#saved.promise.then(() => false)]);
    const isGood = hasBegun && (await unlessFailed(fade.fadeTo(1, this.#fadeSeconds)));
    if (!isGood) await fade.fadeTo(0, FADE_BACK_SECONDS);
    await (isGood ? old : next).end();
    if (!isGood) await old.restoreDefinitions(next);
    this.#playing = isGood ? next : old;
    this.#coming = undefined;
    await fade.release();
    return isGood;
  }

  /** An error that nothing caught ends no more than the version that it came from. */
  #blame(error: unknown): void {
    const version = [this.#playing, this.#coming].find((each) => each && each.scope === TimerScope.current);
    if (version) version.fail(error);
    else if ((error as NodeJS.ErrnoException | undefined)?.code !== 'SERVER_QUIT')
      (this.#coming ?? { fail: report }).fail(error);
  }

  #watch(file: string): void {
    if (this.#files.has(file)) return;
    this.#files.add(file);
    watchFile(file, { interval: POLL_MS, persistent: false }, (now) => now.size > 0 && this.#saved.resolve());
  }
}
