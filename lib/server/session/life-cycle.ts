import { SerialQueue } from '../../async/serial-queue.js';
import { ScsynthError } from '../../errors/index.js';
import type { Reporter, ServerState } from '../protocol/events.js';
import { Session } from './session.js';
import type { Transport } from '../protocol/transport.js';

const HAS_QUIT = 'The server has quit. Call reboot() to start it again.';
const IS_REBOOTING =
  'The server was rebooted. Await reboot() before sending more, and make nodes, buses and buffers anew.';

/** Takes a server from one engine to the next. Quits and reboots wait for each other. */
export class LifeCycle {
  session: Session;
  state: ServerState = 'running';
  readonly #events: Reporter;
  #keepsAlive = true;
  /** The closing of the current session's transport, once begun. */
  #closing: Promise<void> | undefined;
  readonly #steps = new SerialQueue();

  constructor(transport: Transport, events: Reporter) {
    this.#events = events;
    this.session = this.#attach(transport);
  }

  quit(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state === 'stopped') return void (await Promise.all([this.#closing, this.session.woundUp]));
      try {
        await this.#close('quitting', HAS_QUIT);
      } finally {
        this.#stop();
      }
    });
  }

  reboot(): Promise<void> {
    return this.#inTurn(async () => {
      try {
        await this.#close('rebooting', IS_REBOOTING);
        this.session = this.#attach(await this.session.transport.reopen());
        await started(this.session);
        // Only now, or an unreferenced server would let the process exit in the middle of the reboot.
        this.keepAlive(this.#keepsAlive);
      } catch (error) {
        this.#stop(error as ScsynthError);
        throw error;
      }
      this.#enter('running');
      this.#events.emit('reboot');
    });
  }

  keepAlive(keepsAlive: boolean): void {
    const { session } = this;
    this.#keepsAlive = keepsAlive;
    if (session.hasEnded) return;
    session.timers.keepAlive(keepsAlive);
    if (keepsAlive) session.transport.ref();
    else session.transport.unref();
  }

  #attach(transport: Transport): Session {
    this.#closing = undefined;
    const session: Session = new Session(transport, this.#events, (error) => this.#lost(session, error));
    return session;
  }

  /** With nothing else under way the step starts at once, so that no command gets in after `quit()`. */
  #inTurn(step: () => Promise<void>): Promise<void> {
    if (this.session.scheduler.current) {
      return Promise.reject(new ScsynthError('INVALID_STATE', 'quit() and reboot() cannot be scheduled with at()'));
    }
    return this.#steps.start(step);
  }

  async #close(state: ServerState, reason: string): Promise<void> {
    const { session } = this;
    if (!session.hasEnded) {
      session.commandQueue.flush();
      session.commandQueue.close(reason);
      session.timers.close();
    }
    const closing = this.#closing ?? session.transport.close();
    this.#closing = closing.catch(() => {});
    this.state = state;
    // Not at once: a listener may call quit() again, which must find this step in the queue.
    queueMicrotask(() => this.#events.emit('state', state));
    try {
      await closing;
    } finally {
      session.end(new ScsynthError('SERVER_QUIT', reason));
      await session.woundUp;
    }
  }

  #lost(session: Session, cause: ScsynthError | undefined): void {
    if (session !== this.session || session.hasEnded) return;
    const message = cause ? `The server has gone: ${cause.message}` : HAS_QUIT;
    session.end(new ScsynthError('SERVER_QUIT', message, cause && { cause }));
    if (this.state !== 'running') return;
    this.#closing ??= session.transport.close().catch(() => {});
    if (cause && !this.#events.wants('quit')) this.#events.fail(cause);
    this.#stop(cause);
  }

  #stop(cause?: ScsynthError): void {
    this.#enter('stopped');
    if (cause) this.#events.emit('quit', cause);
    else this.#events.emit('quit');
  }

  #enter(state: ServerState): void {
    this.state = state;
    this.#events.emit('state', state);
  }
}

/** Waits for a new session's default group. */
export async function started(session: Session): Promise<void> {
  await session.ready;
  session.commandQueue.assertOpen();
}
