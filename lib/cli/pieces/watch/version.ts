import { deferred, ignore } from '../../../async/promises.js';
import { Score } from '../../../render/index.js';
import { accessOf } from '../../../server/access.js';
import { type Server, startServer } from '../../../server/index.js';
import type { Piece } from '../piece.js';
import type { Seat, SharedEngine } from './shared-engine.js';
import type { TimerScope } from './timer-scope.js';

/** Frees all that a server has left in the engine. */
async function tidyUp(host: Server, seat: Seat): Promise<void> {
  if (host.state !== 'running') return;
  const { children } = await host.tree();
  // Any of them may end by itself meanwhile.
  const freed = children.filter(({ id }) => seat.owns(id)).map(({ id }) => host.request(['/n_free', id]).catch(ignore));
  for (let id = seat.ids.buffers.start; id < seat.ids.buffers.end; id++) host.send(['/b_free', id]);
  await Promise.all([...freed, host.sync()]);
}

/** One run of the piece, on a server of its own. */
export class Version {
  readonly server: Server;
  readonly scope: TimerScope;
  /** Resolves when it first fails. */
  readonly failed: Promise<void>;
  readonly #seat: Seat;
  readonly #noteFailure: () => void;
  readonly #report: (error: unknown) => void;

  private constructor(server: Server, seat: Seat, scope: TimerScope, report: (error: unknown) => void) {
    const { promise, resolve } = deferred();
    this.server = server.on('fail', (error) => this.fail(error));
    this.scope = scope;
    this.failed = promise;
    this.#seat = seat;
    this.#noteFailure = resolve;
    this.#report = report;
  }

  static async open(
    engine: SharedEngine,
    host: Server,
    scope: TimerScope,
    report: (error: unknown) => void,
  ): Promise<Version> {
    const seat = engine.join((left) => tidyUp(host, left));
    return new Version(await startServer(seat), seat, scope, report);
  }

  /** Resolves once the piece has started a synth, or has done all that it does at its start. */
  begin({ source }: Piece): Promise<void> {
    const { server } = this;
    return new Promise((resolve) => {
      const noteStart = ({ id, isGroup }: { id: number; isGroup: boolean }): void => {
        if (isGroup || !this.#seat.owns(id)) return;
        server.off('node', noteStart);
        resolve();
      };
      server.on('node', noteStart);
      this.scope
        .run(async () => (source instanceof Score ? source.play(server) : source(server)))
        .then(() => server.sync())
        .then(resolve, (error) => this.fail(error));
    });
  }

  /** What goes wrong once its server has quit is only the result of that. */
  fail(error: unknown): void {
    if (this.server.state !== 'running') return;
    this.#report(error);
    this.#noteFailure();
  }

  /** Loads its own definitions again, where the other version has replaced them. */
  async restoreDefinitions(other: Version): Promise<void> {
    if (this.server.state !== 'running') return;
    const access = accessOf(this.server);
    await this.server.load([...other.#seat.definitions].flatMap((name) => access.definition(name) ?? []));
  }

  async end(): Promise<void> {
    await this.server.quit();
    this.scope.close();
  }
}
