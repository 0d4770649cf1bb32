import { type CheckedMessage, checkPacket, COMMANDS, forEachMessage } from '../../commands/index.js';
import { describe, ScsynthError } from '../../errors/index.js';
import { TimeTag } from '../../osc/time-tag.js';
import type { Bundle } from '../../server/bundle.js';
import { IGNORED } from '../../server/outcomes.js';
import type { Session } from '../../server/session.js';
import { replyBytes } from '../cost.js';
import { guardFiles } from './files.js';
import type { Hub } from './hub.js';
import { type Intake, OVERHEAD_BYTES } from './intake.js';
import type { ServeSettings } from './options.js';
import { type Customer, Order } from './order.js';
import type { Belongings } from './property.js';
import { addressOf, type Batch } from './unpack.js';

const MAX_SCHEDULED_BYTES = 32 * 1024 * 1024;
const MAX_SCHEDULED_BYTES_OF_ALL = 128 * 1024 * 1024;
/** A buffer or definition command counts for this much, since the engine has one worker for them all. */
const JOB_BYTES = 4096;
const NOTHING: CheckedMessage = { address: '/c_set', spec: COMMANDS['/c_set'], args: [], kinds: [] };

export interface Sender extends Customer {
  readonly hub: Hub;
  readonly settings: ServeSettings;
  readonly intake: Intake;
  readonly belongings: Belongings;
  notify(isOn: boolean, wantedId: unknown): void;
  quit(): void;
}

/** Runs one client's commands, with those that would affect other clients kept to itself. */
export class Commands {
  readonly #sender: Sender;
  readonly #bundles = new Set<Bundle>();
  #scheduledBytes = 0;
  #isMuted = false;
  #mutedInBundle = 0;
  #isDumping = false;

  constructor(sender: Sender) {
    this.#sender = sender;
  }

  run(session: Session, { time, messages }: Batch): void {
    const isTimed = time !== undefined && !time.isImmediate;
    if (isTimed) this.#checkSchedule();
    const runAll = (): void => messages.forEach((bytes) => this.#runMessage(session, bytes, isTimed));
    this.#mutedInBundle = 0;
    if (time === undefined) return runAll();
    const bundle = session.scheduler.collect(time, runAll);
    if (!isTimed) return;
    const release = this.#hold(true, OVERHEAD_BYTES);
    const forget = (): void => void (this.#bundles.delete(bundle) && release());
    this.#bundles.add(bundle);
    bundle.add({ bundleRan: forget, bundleDropped: forget });
  }

  #isScheduleFull(): boolean {
    const isCrowded = this.#sender.hub.load.scheduledBytes > MAX_SCHEDULED_BYTES_OF_ALL;
    return this.#scheduledBytes >= (isCrowded ? MAX_SCHEDULED_BYTES / 128 : MAX_SCHEDULED_BYTES);
  }

  #checkSchedule(): void {
    if (!this.#isScheduleFull()) return;
    throw new ScsynthError('LIMIT_EXCEEDED', 'Too many bundles wait for their time. Send them nearer to it.');
  }

  /** Counts bytes against the client's limits, until the function that it gives is called. */
  #hold(isTimed: boolean, bytes: number): () => void {
    const { intake, hub } = this.#sender;
    if (!isTimed) {
      intake.started(bytes);
      return () => intake.finished(bytes);
    }
    const count = (change: number): void => {
      this.#scheduledBytes += change;
      hub.load.scheduledBytes += change;
    };
    count(bytes);
    return () => count(-bytes);
  }

  #runMessage(session: Session, bytes: Buffer, isTimed: boolean): void {
    const sender = this.#sender;
    const { files } = sender.settings;
    const address = addressOf(bytes);
    const order = new Order(sender, address);
    order.isTimed = isTimed;
    // In scsynth too, /error does not silence what somebody may be waiting for.
    const isAwaited = 'async' in (COMMANDS[address as keyof typeof COMMANDS] ?? {});
    order.isMuted = (this.#isMuted || this.#mutedInBundle > 0) && !isAwaited;
    let message: CheckedMessage | undefined;
    try {
      const gate = typeof files === 'string' ? { ...session.gate, directory: files } : session.gate;
      [message] = checkPacket(bytes, gate)[0].messages;
      if (this.#isDumping && address !== '/status') session.events.emit('log', dump(message));
      const messages = this.#translate(message, order, !isTimed);
      if (messages.length === 0) return order.done();
      this.#count(order, messages, bytes.length);
      session.submit([{ messages }], order);
    } catch (error) {
      order.done();
      if (!(error instanceof ScsynthError)) throw error;
      const buffer = message?.kinds[0] === 'buffer' && isAwaited ? (message.args[0] as number) : undefined;
      if (!order.isMuted) this.#refuseInTurn(session, isTimed, () => sender.refuse(address, error, buffer));
    }
  }

  /** scsynth's failures keep their place among its replies, which is how clients tell whose they are. */
  #refuseInTurn(session: Session, isTimed: boolean, refuse: () => void): void {
    if (isTimed && this.#isScheduleFull()) return refuse();
    const release = this.#hold(isTimed, OVERHEAD_BYTES);
    const done = (): void => {
      release();
      refuse();
    };
    session.submit([{ messages: [NOTHING] }], { ...IGNORED, done, abandon: release });
  }

  #count(order: Order, messages: CheckedMessage[], size: number): void {
    let bytes = size + OVERHEAD_BYTES;
    forEachMessage([{ messages }], (message) => {
      bytes += replyBytes(message) + (message.spec.reply === '/done' ? JOB_BYTES : 0);
    });
    if (order.isTimed) this.#checkSchedule();
    order.after.push(this.#hold(order.isTimed, bytes));
  }

  /** What the engine should run for a message. `isNow` is false for one that waits for a time or another command. */
  #translate(message: CheckedMessage, order: Order, isNow: boolean, isCompletion = false): CheckedMessage[] {
    const { hub, settings, belongings } = this.#sender;
    const own = this.#ownCommand(message);
    if (own) {
      const isAtOnce = isNow ? message.address !== '/quit' : message.address === '/error' && !isCompletion;
      if (!isAtOnce) return [order.cue(own)];
      own();
      return [];
    }
    guardFiles(message, settings.files);
    const narrowed = hub.property?.narrow(message, belongings);
    if (narrowed) {
      order.isMuted ||= !isCompletion;
      return narrowed;
    }
    const { completion } = message;
    hub.property?.admit(message, belongings, order.after);
    if (!completion) return [message];
    order.isTimed ||= completion.time?.isImmediate === false;
    const inner = completion.messages.flatMap((each) => this.#translate(each, order, false, true));
    const time = completion.time ?? (inner.length > 1 ? TimeTag.immediately : undefined);
    return [{ ...message, completion: { time, messages: inner.length > 0 ? inner : [NOTHING] } }];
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
        if ((first as number) >= 0) return () => (this.#isMuted = first === 0);
        return () => (this.#mutedInBundle += first === -1 ? 1 : -1);
      case '/clearSched':
        if (!sender.hub.partition) return undefined;
        return () => this.#bundles.forEach((bundle) => sender.hub.session?.scheduler.cancel(bundle));
      case '/quit':
        if (sender.settings.allowQuit) return () => sender.quit();
        throw new ScsynthError('PERMISSION_DENIED', 'Clients may not quit this server: serve() has allowQuit off.');
      default:
        return undefined;
    }
  }
}

function dump({ address, args }: CheckedMessage): string {
  const show = (value: unknown): string => (value instanceof Uint8Array ? `DATA[${value.length}]` : describe(value));
  return `[ ${[address, ...args].map(show).join(', ')} ]`;
}
