import { ErrorMode } from '../../error-mode.js';
import type { ScsynthError } from '../../../errors/index.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../../../osc/tags.js';
import { TimeTag } from '../../../osc/time-tag.js';
import { stringWords } from '../../../osc/writer.js';
import {
  entriesOf,
  type Entry,
  SECONDS_BUNDLE_MARK,
  type TransportListener,
} from '../../../server/protocol/transport.js';
import type { NodeTracker } from '../receiving/node-tracker.js';
import type { RemoteClock } from '../clock.js';
import { silence } from '../receiving/failures.js';
import { DATAGRAM_COST, Exchange, type Sink } from './exchange.js';
import type { ReplyMatcher } from '../receiving/reply-matcher.js';
import { StartingSynths } from '../quirks/starting-synths.js';
import { LoadingDefinitions } from './loading-definitions.js';
import { NO_SINK, type FlowControl } from './flow-control.js';
import { failing, type Planner } from './planner.js';
import { type Schedule, TimedBundle } from './schedule.js';

const HASH = 0x23;
/** A run of small commands shares a mark, up to about one Ethernet frame of them. */
const RUN_BYTES = 1200;
const [N_S, ET] = stringWords('/n_set');
const [N_F, REE] = stringWords('/n_free');

export interface Parts {
  readonly listener: TransportListener;
  readonly clock: RemoteClock;
  readonly planner: Planner;
  readonly nodeTracker: NodeTracker;
  readonly replyMatcher: ReplyMatcher;
  readonly flowControl: FlowControl;
  readonly schedule: Schedule;
  /** Whether a reply that is missing has most likely been lost on the way. */
  readonly isLossy: boolean;
}

/** Turns the `Server`'s entries into exchanges, and what comes of those into calls of its listener. */
export class Dispatcher {
  readonly #parts: Parts;
  /** The bundle of each timed exchange that has not ended. */
  readonly #bundles = new WeakMap<Exchange, TimedBundle>();
  readonly #startingSynths = new StartingSynths();
  readonly #loading = new LoadingDefinitions();
  /** The last exchange made, while more may join it. */
  #run: { exchange: Exchange; tag: number; bytes: number } | undefined;
  /** `/error` stays on this side, since the reply matcher needs every failure. */
  readonly #errorMode = new ErrorMode();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  isTimed(exchange: Exchange): boolean {
    return this.#bundles.has(exchange);
  }

  /** What the listener should hear under a tag. */
  sinkFor(tag: number): Sink {
    const { listener } = this.#parts;
    const muted = this.#errorMode.isMuted;
    return {
      reply: ({ bytes }) => listener.reply(Math.max(0, tag), bytes, 0, bytes.length),
      fail: (failure) => listener.fail(tag, { ...failure, muted }),
      done: () => void (tag > 0 && listener.done(tag)),
    };
  }

  /** The batch must be ours to keep. */
  write(batch: Buffer): void {
    for (const entry of entriesOf(batch)) {
      if (entry.payload[0] === HASH) this.#bundle(entry);
      else this.#message(entry);
      this.#errorMode.endBundle();
    }
    this.#run = undefined;
  }

  /** The reply matcher has closed an exchange. */
  settle(exchange: Exchange): void {
    const failure = silence(exchange, this.#parts.isLossy);
    if (failure) exchange.fail(failure);
    exchange.sink.done();
  }

  #message(entry: Entry): void {
    const exchanges = this.#exchangesFor(entry);
    if (exchanges.length === 0) return;
    const isStarting = exchanges[0].commands[0] && this.#startingSynths.note(exchanges[0].commands[0], exchanges[0]);
    const mustWait = this.#loading.neededBy(exchanges) ?? isStarting;
    this.#loading.sent();
    this.#parts.flowControl.add({ exchanges, bytes: this.#run ? RUN_BYTES : entry.payload.length, mustWait });
  }

  #bundle({ tag, payload }: Entry): void {
    const { flowControl, schedule, listener } = this.#parts;
    const time = this.#timeOf(payload);
    this.#run = undefined;
    const bundle = time === undefined ? undefined : new TimedBundle(tag, time, payload.length);
    const exchanges = [...entriesOf(payload, BUNDLE_HEADER_BYTES)].flatMap((entry) =>
      this.#exchangesFor(entry, bundle),
    );
    this.#run = undefined;
    if (exchanges.length === 0) exchanges.push(new Exchange([], undefined, NO_SINK));
    const last = exchanges.at(-1)!;
    const { onRun } = last;
    last.onRun = () => {
      onRun?.();
      if (bundle?.state === 'over') return;
      if (bundle) schedule.remove(bundle);
      if (tag > 0) listener.done(tag);
    };
    const mustWait = this.#loading.neededBy(exchanges);
    this.#loading.sent();
    if (!bundle) return flowControl.add({ exchanges, bytes: payload.length, mustWait });
    for (const exchange of exchanges) this.#bundles.set(exchange, bundle);
    bundle.exchanges = exchanges;
    bundle.mustWait = mustWait;
    schedule.add(bundle);
  }

  #timeOf(payload: Buffer): number | undefined {
    if (payload.toString('latin1', 0, BUNDLE_MARK.length) === SECONDS_BUNDLE_MARK) return payload.readDoubleBE(8);
    const tag = new TimeTag(payload.readUInt32BE(8), payload.readUInt32BE(12));
    if (tag.isImmediate) return undefined;
    return tag.toSeconds() === 0 ? 0 : this.#parts.clock.fromTimeTag(tag);
  }

  #exchangesFor({ tag, payload }: Entry, bundle?: TimedBundle): Exchange[] {
    const { planner, nodeTracker } = this.#parts;
    const [first, second] = [payload.readInt32BE(0), payload.readInt32BE(4)];
    const isFree = first === N_F && second === REE;
    if (tag < 0 && payload.length < RUN_BYTES && (isFree || (first === N_S && second === ET))) {
      return this.#addToRun(tag, payload, isFree);
    }
    this.#run = undefined;
    let command;
    try {
      command = planner.read(payload);
    } catch (error) {
      return [failing(error as ScsynthError, undefined, this.sinkFor(tag))];
    }
    if (command.address === '/error') this.#errorMode.set(command.args[0] as number);
    const outer = this.sinkFor(tag);
    const exchanges: Exchange[] = planner.plan(command, payload, {
      ...(bundle ? outer : this.#loading.watch(command, outer)),
      fail: (failure) => outer.fail(nodeTracker.explain(failure, exchanges[0])),
    });
    if (command.address === '/clearSched') exchanges[0].onRun = this.#clearSchedule(bundle);
    if (command.address === '/sync') exchanges[0].followUp = () => (this.#isBehindWork(exchanges[0]) ? [] : undefined);
    return exchanges;
  }

  /** Whether an earlier command has rounds to go, which a `/sync` must wait for. */
  #isBehindWork(sync: Exchange): boolean {
    for (const exchange of this.#parts.replyMatcher.exchanges()) {
      if (exchange === sync) break;
      if (exchange.commands[0]?.spec.reply === '/done' && !this.isTimed(exchange)) return true;
    }
    return false;
  }

  #addToRun(tag: number, payload: Buffer, isFree: boolean): Exchange[] {
    const isNew = this.#run?.tag !== tag || this.#run.bytes + payload.length > RUN_BYTES;
    const run = (this.#run = isNew
      ? { exchange: new Exchange([], undefined, this.sinkFor(tag)), tag, bytes: 0 }
      : this.#run!);
    run.exchange.packets.push(payload);
    run.bytes += payload.length + 4;
    // A set is answered only if it fails, which is rare.
    run.exchange.replyCost += isFree ? DATAGRAM_COST : DATAGRAM_COST / 8;
    return isNew ? [run.exchange] : [];
  }

  /** Keeps back the bundles that we hold, and gives what to call once the server has dropped those that it has. */
  #clearSchedule(within: TimedBundle | undefined): () => void {
    const { schedule, replyMatcher, listener } = this.#parts;
    const withdraw = (): TimedBundle[] => schedule.all.filter(({ tag }) => tag !== within?.tag && schedule.cancel(tag));
    const withdrawn = within ? [] : withdraw();
    const earlier = within ? undefined : new Set(schedule.all);
    return () => {
      const sent = schedule.all.filter(
        (each) => each !== within && each.state === 'sent' && (earlier?.has(each) ?? true),
      );
      const cleared = new Set([...withdrawn, ...(within ? withdraw() : []), ...sent]);
      for (const bundle of sent) schedule.remove(bundle);
      replyMatcher.forget((exchange) => cleared.has(this.#bundles.get(exchange)!));
      for (const { tag } of cleared) listener.cleared(tag);
    };
  }
}
