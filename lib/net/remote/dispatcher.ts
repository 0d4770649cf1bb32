import type { CheckedMessage } from '../../commands/index.js';
import type { ScsynthError } from '../../errors/index.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../../osc/tags.js';
import { TimeTag } from '../../osc/time-tag.js';
import { stringWords } from '../../osc/writer.js';
import { entriesOf, type Entry, SECONDS_BUNDLE_MARK, type TransportListener } from '../../server/transport.js';
import type { Census } from './census.js';
import type { RemoteClock } from './clock.js';
import { silence } from './failures.js';
import { DATAGRAM_COST, Job, type Sink } from './job.js';
import type { Ledger } from './ledger.js';
import { Newborns } from './newborns.js';
import { NO_SINK, type Pacer } from './pacer.js';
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
  readonly census: Census;
  readonly ledger: Ledger;
  readonly pacer: Pacer;
  readonly schedule: Schedule;
  /** Whether a reply that is missing has most likely been lost on the way. */
  readonly isLossy: boolean;
}

/** Turns the `Server`'s entries into jobs, and what comes of those into calls of its listener. */
export class Dispatcher {
  readonly #parts: Parts;
  /** The bundle of each timed job that has not ended. */
  readonly #bundles = new WeakMap<Job, TimedBundle>();
  readonly #newborns = new Newborns();
  /** The last job made, while more may join it. */
  #run: { job: Job; tag: number; bytes: number } | undefined;
  /** `/error` stays on this side, since the ledger needs every failure. */
  #isMuted = false;
  #mutedInBundle = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  isTimed(job: Job): boolean {
    return this.#bundles.has(job);
  }

  /** What the listener should hear under a tag. */
  sinkFor(tag: number): Sink {
    const { listener } = this.#parts;
    const muted = this.#isMuted || this.#mutedInBundle > 0;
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
      this.#mutedInBundle = 0;
    }
    this.#run = undefined;
  }

  /** The ledger has closed a job. */
  settle(job: Job): void {
    const failure = silence(job, this.#parts.isLossy);
    if (failure) job.fail(failure);
    job.sink.done();
  }

  #message(entry: Entry): void {
    const jobs = this.#jobsFor(entry);
    if (jobs.length === 0) return;
    const mustWait = jobs[0].commands[0] && this.#newborns.note(jobs[0].commands[0], jobs[0]);
    this.#parts.pacer.add({ jobs, bytes: this.#run ? RUN_BYTES : entry.payload.length, mustWait });
  }

  #bundle({ tag, payload }: Entry): void {
    const { pacer, schedule, listener } = this.#parts;
    const time = this.#timeOf(payload);
    this.#run = undefined;
    const bundle = time === undefined ? undefined : new TimedBundle(tag, time, payload.length);
    const jobs = [...entriesOf(payload, BUNDLE_HEADER_BYTES)].flatMap((entry) => this.#jobsFor(entry, bundle));
    this.#run = undefined;
    if (jobs.length === 0) jobs.push(new Job([], undefined, NO_SINK));
    const last = jobs.at(-1)!;
    const { onRun } = last;
    last.onRun = () => {
      onRun?.();
      if (bundle?.state === 'over') return;
      if (bundle) schedule.remove(bundle);
      if (tag > 0) listener.done(tag);
    };
    if (!bundle) return pacer.add({ jobs, bytes: payload.length });
    for (const job of jobs) this.#bundles.set(job, bundle);
    bundle.jobs = jobs;
    schedule.add(bundle);
  }

  #timeOf(payload: Buffer): number | undefined {
    if (payload.toString('latin1', 0, BUNDLE_MARK.length) === SECONDS_BUNDLE_MARK) return payload.readDoubleBE(8);
    const tag = new TimeTag(payload.readUInt32BE(8), payload.readUInt32BE(12));
    if (tag.isImmediate) return undefined;
    return tag.toSeconds() === 0 ? 0 : this.#parts.clock.fromTimeTag(tag);
  }

  #jobsFor({ tag, payload }: Entry, bundle?: TimedBundle): Job[] {
    const { planner, census } = this.#parts;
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
    if (command.address === '/error') this.#setErrorMode(command);
    const outer = this.sinkFor(tag);
    const jobs: Job[] = planner.plan(command, payload, {
      ...outer,
      fail: (failure) => outer.fail(census.explain(failure, jobs[0])),
    });
    if (command.address === '/clearSched') jobs[0].onRun = this.#clearSchedule(bundle);
    if (command.address === '/sync') jobs[0].followUp = () => (this.#isBehindWork(jobs[0]) ? [] : undefined);
    return jobs;
  }

  /** Whether an earlier command has rounds to go, which a `/sync` must wait for. */
  #isBehindWork(sync: Job): boolean {
    for (const job of this.#parts.ledger.jobs()) {
      if (job === sync) break;
      if (job.commands[0]?.spec.reply === '/done' && !this.isTimed(job)) return true;
    }
    return false;
  }

  #addToRun(tag: number, payload: Buffer, isFree: boolean): Job[] {
    const isNew = this.#run?.tag !== tag || this.#run.bytes + payload.length > RUN_BYTES;
    const run = (this.#run = isNew ? { job: new Job([], undefined, this.sinkFor(tag)), tag, bytes: 0 } : this.#run!);
    run.job.packets.push(payload);
    run.bytes += payload.length + 4;
    // A set is answered only if it fails, which is rare.
    run.job.replyCost += isFree ? DATAGRAM_COST : DATAGRAM_COST / 8;
    return isNew ? [run.job] : [];
  }

  #setErrorMode({ args: [mode] }: CheckedMessage): void {
    if (mode === 0 || mode === 1) this.#isMuted = mode === 0;
    else this.#mutedInBundle += mode === -1 ? 1 : -1;
  }

  /** Keeps back the bundles that we hold, and gives what to call once the server has dropped those that it has. */
  #clearSchedule(within: TimedBundle | undefined): () => void {
    const { schedule, ledger, listener } = this.#parts;
    const withdraw = (): TimedBundle[] => schedule.all.filter(({ tag }) => tag !== within?.tag && schedule.cancel(tag));
    const withdrawn = within ? [] : withdraw();
    const earlier = within ? undefined : new Set(schedule.all);
    return () => {
      const sent = schedule.all.filter(
        (each) => each !== within && each.state === 'sent' && (earlier?.has(each) ?? true),
      );
      const cleared = new Set([...withdrawn, ...(within ? withdraw() : []), ...sent]);
      for (const bundle of sent) schedule.remove(bundle);
      ledger.forget((job) => cleared.has(this.#bundles.get(job)!));
      for (const { tag } of cleared) listener.cleared(tag);
    };
  }
}
