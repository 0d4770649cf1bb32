import { type ScheduledBundle, IGNORED, type ServerAccess } from '../../server/access.js';
import { ErrorMode } from '../error-mode.js';
import { type CheckedMessage, checkPacket, emptyMessage, forEachMessage } from '../../commands/index.js';
import { describe, ScsynthError } from '../../errors/index.js';
import { TimeTag } from '../../osc/time-tag.js';
import { replyBytes } from '../cost.js';
import { guardFiles } from './files.js';
import type { ClientRegistry } from './client-registry.js';
import { type RateLimiter, OVERHEAD_BYTES } from './rate-limiter.js';
import type { ServeSettings } from './options.js';
import { type Requester, ClientRequest } from './client-request.js';
import type { OwnedIds } from './ownership.js';
import { addressOf, type Batch } from './unpack.js';

const MAX_SCHEDULED_BYTES = 32 * 1024 * 1024;
const MAX_SCHEDULED_BYTES_OF_ALL = 128 * 1024 * 1024;
/** A buffer or definition command counts for this much, since the engine has one worker for them all. */
const JOB_BYTES = 4096;
const NOTHING = emptyMessage();

export interface Sender extends Requester {
  readonly registry: ClientRegistry;
  readonly settings: ServeSettings;
  readonly rateLimiter: RateLimiter;
  readonly ownedIds: OwnedIds;
  notify(isOn: boolean, wantedId: unknown): void;
  quit(): void;
}

/** Runs one client's commands, with those that would affect other clients kept to itself. */
export class Commands {
  readonly #sender: Sender;
  readonly #bundles = new Set<ScheduledBundle>();
  #scheduledBytes = 0;
  readonly #errorMode = new ErrorMode();
  #isDumping = false;

  constructor(sender: Sender) {
    this.#sender = sender;
  }

  run(access: ServerAccess, { time, messages }: Batch): void {
    const isTimed = time !== undefined && !time.isImmediate;
    if (isTimed) this.#checkSchedule();
    const runAll = (): void => messages.forEach((bytes) => this.#runMessage(access, bytes, isTimed));
    this.#errorMode.endBundle();
    if (time === undefined) return runAll();
    const bundle = access.schedule(time, runAll);
    if (!isTimed) return;
    const release = this.#hold(true, OVERHEAD_BYTES);
    const forget = (): void => void (this.#bundles.delete(bundle) && release());
    this.#bundles.add(bundle);
    bundle.add({ bundleRan: forget, bundleDropped: forget });
  }

  #isScheduleFull(): boolean {
    const isCrowded = this.#sender.registry.load.scheduledBytes > MAX_SCHEDULED_BYTES_OF_ALL;
    return this.#scheduledBytes >= (isCrowded ? MAX_SCHEDULED_BYTES / 128 : MAX_SCHEDULED_BYTES);
  }

  #checkSchedule(): void {
    if (!this.#isScheduleFull()) return;
    throw new ScsynthError('LIMIT_EXCEEDED', 'Too many bundles wait for their time. Send them nearer to it.');
  }

  /** Counts bytes against the client's limits, until the function that it gives is called. */
  #hold(isTimed: boolean, bytes: number): () => void {
    const { rateLimiter, registry } = this.#sender;
    if (!isTimed) {
      rateLimiter.started(bytes);
      return () => rateLimiter.finished(bytes);
    }
    const count = (change: number): void => {
      this.#scheduledBytes += change;
      registry.load.scheduledBytes += change;
    };
    count(bytes);
    return () => count(-bytes);
  }

  #runMessage(access: ServerAccess, bytes: Buffer, isTimed: boolean): void {
    const sender = this.#sender;
    const { files } = sender.settings;
    const address = addressOf(bytes);
    const request = new ClientRequest(sender, address, this.#errorMode.isMuted);
    request.isTimed = isTimed;
    let message: CheckedMessage | undefined;
    try {
      const directory = typeof files === 'string' ? files : undefined;
      [message] = checkPacket(bytes, { ...access.checkContext, directory, strict: sender.isGreeted })[0].messages;
      if (this.#isDumping && address !== '/status') access.events.emit('log', dump(message));
      const messages = this.#translate(message, request, !isTimed);
      if (messages.length === 0) return request.done();
      this.#count(request, messages, bytes.length);
      access.submit([{ messages }], request);
    } catch (error) {
      request.done();
      if (!(error instanceof ScsynthError)) throw error;
      const buffer = message && bufferOf(message);
      if (!request.mutes(address, message === undefined)) {
        this.#refuseInTurn(access, isTimed, () => sender.refuse(address, error, buffer));
      }
    }
  }

  /** scsynth's failures keep their place among its replies, which is how clients tell whose they are. */
  #refuseInTurn(access: ServerAccess, isTimed: boolean, refuse: () => void): void {
    if (isTimed && this.#isScheduleFull()) return refuse();
    const release = this.#hold(isTimed, OVERHEAD_BYTES);
    const done = (): void => {
      release();
      refuse();
    };
    access.submit([{ messages: [NOTHING] }], { ...IGNORED, done, abandon: release });
  }

  #count(request: ClientRequest, messages: CheckedMessage[], size: number): void {
    let bytes = size + OVERHEAD_BYTES;
    forEachMessage([{ messages }], (message) => {
      bytes += replyBytes(message) + (message.spec.reply === '/done' ? JOB_BYTES : 0);
    });
    if (request.isTimed) this.#checkSchedule();
    request.after.push(this.#hold(request.isTimed, bytes));
  }

  /** What the engine should run for a message. `isNow` is false for one that waits for a time or another command. */
  #translate(message: CheckedMessage, request: ClientRequest, isNow: boolean, isCompletion = false): CheckedMessage[] {
    const { registry, settings, ownedIds } = this.#sender;
    const { refusal } = message;
    if (refusal) {
      const rest = this.#translate({ ...message, refusal: undefined }, request, isNow, isCompletion);
      return [...rest, request.refusalCue(refusal.address, refusal.error)];
    }
    if (message.nodePaths && registry.ownership) {
      throw new ScsynthError('PERMISSION_DENIED', 'This engine is shared, so name each node by its id alone.');
    }
    const own = this.#ownCommand(message);
    if (own) {
      const isAtOnce = isNow ? message.address !== '/quit' : message.address === '/error' && !isCompletion;
      if (!isAtOnce) return [request.cue(own)];
      own();
      return [];
    }
    guardFiles(message, settings.files);
    const narrowed = registry.ownership?.narrow(message, ownedIds);
    if (narrowed) {
      request.isMuted ||= !isCompletion;
      return narrowed;
    }
    const { completion } = message;
    registry.ownership?.admit(message, ownedIds, request.after);
    if (!completion) return [message];
    request.isTimed ||= completion.time?.isImmediate === false;
    const inner = completion.messages.flatMap((each) => this.#translateCompletion(each, request));
    const time = completion.time ?? (inner.length > 1 ? TimeTag.immediately : undefined);
    return [{ ...message, completion: { time, messages: inner.length > 0 ? inner : [NOTHING] } }];
  }

  /** One that is refused fails alone, in its turn. `connect` awaits the command with its completion, as one. */
  #translateCompletion(message: CheckedMessage, request: ClientRequest): CheckedMessage[] {
    try {
      return this.#translate(message, request, false, true);
    } catch (error) {
      if (!(error instanceof ScsynthError) || this.#sender.isGreeted) throw error;
      return [request.refusalCue(message.address, error, bufferOf(message))];
    }
  }

  /** For a command that in scsynth changes the whole server: what it does here instead. */
  #ownCommand({ address, args: [first, second] }: CheckedMessage): (() => void) | undefined {
    const sender = this.#sender;
    switch (address) {
      case '/notify':
        return () => sender.notify(first !== 0, second);
      case '/dumpOSC':
        return () => (this.#isDumping = first !== 0);
      case '/error':
        return () => this.#errorMode.set(first as number);
      case '/clearSched':
        if (!sender.registry.partition) return undefined;
        return () => this.#bundles.forEach((bundle) => sender.registry.access?.cancel(bundle));
      case '/quit':
        if (sender.settings.allowQuit) return () => sender.quit();
        throw new ScsynthError('PERMISSION_DENIED', 'Clients may not quit this server: serve() has allowQuit off.');
      default:
        return undefined;
    }
  }
}

function bufferOf({ spec, args, kinds }: CheckedMessage): number | undefined {
  return spec.async && kinds[0] === 'buffer' ? (args[0] as number) : undefined;
}

function dump({ address, args }: CheckedMessage): string {
  const show = (value: unknown): string => (value instanceof Uint8Array ? `DATA[${value.length}]` : describe(value));
  return `[ ${[address, ...args].map(show).join(', ')} ]`;
}
