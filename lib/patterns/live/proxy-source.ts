import { randomUUID } from 'node:crypto';
import { ignore } from '../../async/promises.js';
import { invalidArgument, ScsynthError } from '../../errors/index.js';
import type { Bus } from '../../server/index.js';
import { A2K, K2A, NamedControl, Out, Signal, synthDef, type Input, type SynthDef } from '../../synthdef/index.js';

import { loadNow } from '../play/definitions.js';
import type { Sequencer } from '../time/sequencer.js';

export type Graph = (controls: never) => Input;

/** A source that has been asked for, from the loading of its definition until it has faded out or been called off. */
export class ProxySource {
  readonly def: SynthDef | undefined;
  /** Rejects if the engine refuses the definition. */
  readonly loaded: Promise<unknown>;
  /** Withdraws its change, if that still waits. */
  callOff: () => unknown = ignore;
  readonly #sequencer: Sequencer;
  readonly #ownsDef: boolean;
  #hasArrived = false;
  /** Bundles that start it, and have neither run nor been dropped. */
  #waitingBundles = 0;
  #isUnloadDue = false;

  constructor(sequencer: Sequencer, def: SynthDef | undefined, ownsDef: boolean) {
    this.#sequencer = sequencer;
    this.def = def;
    this.#ownsDef = ownsDef;
    this.loaded = def ? loadNow(sequencer, def) : Promise.resolve();
    this.loaded.then(() => (this.#hasArrived = true), ignore);
  }

  /** Keeps its definition for the open bundle, which a separate server runs even after a reset, once it has it. */
  keepForBundle(): void {
    const settle = (): void => {
      this.#waitingBundles--;
      if (this.#isUnloadDue) this.unload();
    };
    this.#waitingBundles++;
    this.#sequencer.access.whenRun(settle, settle);
  }

  /** Frees a definition that was made for it, but not before that has arrived, nor while a bundle needs it. */
  unload(): void {
    const { def } = this;
    const { server, access } = this.#sequencer;
    this.#isUnloadDue = true;
    if (def === undefined || !this.#ownsDef || this.#waitingBundles > 0) return;
    const send = (): void => void (access.isOpen && access.outsideBundle(() => server.unload(def)));
    if (this.#hasArrived) send();
    else this.loaded.then(send, ignore);
  }
}

function defaultOf(value: unknown): number | number[] {
  if (Array.isArray(value) || value instanceof Float32Array)
    return Array.from(value, (each) => defaultOf(each) as number);
  return typeof value === 'number' ? value : 0;
}

/** A definition that writes what `graph` returns to `out`. Fewer channels than the bus has are repeated. */
export function wrapGraph(
  graph: Graph,
  controls: Readonly<Record<string, unknown>>,
  { rate, channels }: Bus,
): SynthDef {
  const defaults = Object.fromEntries(Object.entries(controls).map(([name, value]) => [name, defaultOf(value)]));
  return synthDef(`node-scsynth:proxy-${randomUUID()}`, defaults, (signals) => {
    const result = graph(signals as never);
    if (result === undefined) throw invalidArgument("what a proxy's function returns", 'a signal', result);
    const given = Signal.from(result).flatten().channels;
    if (given.length > channels) {
      const message = `The source has ${given.length} channels and its proxy ${channels}. Mix it down, or raise 'channels'.`;
      throw new ScsynthError('OUT_OF_RANGE', message);
    }
    const converted = given.map((signal) => {
      if (rate === 'audio') return signal.rate === 'audio' ? signal : K2A.ar(signal);
      return signal.rate === 'audio' ? A2K.kr(signal) : signal;
    });
    const all = Array.from({ length: channels }, (_, i) => converted[i % converted.length]);
    Out[rate === 'audio' ? 'ar' : 'kr'](NamedControl.kr('out', 0), all);
  });
}
