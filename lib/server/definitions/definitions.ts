import { checkName } from '../../commands/check-argument.js';
import type { CheckedMessage } from '../../commands/index.js';
import { invalidArgument } from '../../errors/index.js';
import { stringWords } from '../../osc/writer.js';
import { decodeSynthDefs, SynthDef } from '../../synthdef/format/index.js';
import type { Bundle } from '../protocol/bundle.js';
import type { ServerInfo } from '../protocol/transport.js';
import { ControlTable } from './control-table.js';
import { definitionsIn } from './engine-files.js';

const MAX_CACHED = 4096;

/** What starting a synth needs to know of its definition. */
export interface LoadedDefinition {
  readonly name: string;
  readonly words: Int32Array;
  readonly controls: ControlTable;
}

function loadedDefinition(name: string, def: SynthDef | undefined): LoadedDefinition {
  return { name, words: stringWords(name), controls: def ? ControlTable.of(def) : ControlTable.open };
}

/** What the engine is taken to have under a name. */
interface Known {
  readonly def: SynthDef;
  /** False if a raw command or a waiting bundle may put another in its place. Then no control is refused. */
  isSure: boolean;
  /** While it loads: what stays if it does not. */
  previous?: Known;
  hasFailed?: boolean;
}

interface Timing {
  readonly bundle: Bundle | undefined;
  readonly info: ServerInfo;
  whenRun(commit: () => unknown): void;
}

/** The definitions that `load` sent, so that controls can be checked when a synth is asked for by name. */
export class Definitions {
  readonly #session: Timing;
  readonly #known = new Map<string, Known>();
  readonly #byName = new Map<string, LoadedDefinition>();
  readonly #byDef = new WeakMap<SynthDef, LoadedDefinition>();
  readonly #decoded = new WeakMap<CheckedMessage, SynthDef[]>();

  constructor(session: Timing) {
    this.#session = session;
  }

  /** Also finds the definition of a variant, `name.variant`. */
  get(name: string): SynthDef | undefined {
    return this.#find(name)?.def;
  }

  /** Knows a definition from when `send` loads it. If that fails, the engine keeps what it had, and so does this. */
  async load(def: SynthDef, send: () => Promise<void>): Promise<void> {
    const { name } = def;
    const known: Known = { def, isSure: true };
    const take = (): void => {
      if (known.hasFailed || this.#known.get(name) === known) return;
      known.previous = this.#known.get(name);
      this.#set(name, known);
    };
    if (this.#session.bundle && this.#known.has(name)) this.#doubt(name);
    else take();
    this.#session.whenRun(take);
    try {
      await send();
      known.previous = undefined;
    } catch (error) {
      known.hasFailed = true;
      let current = this.#known.get(name);
      while (current?.hasFailed) current = current.previous;
      this.#set(name, current);
      throw error;
    }
  }

  loadedDefinition(def: SynthDef | string): LoadedDefinition {
    return (typeof def === 'string' ? this.#byName.get(def) : this.#byDef.get(def)) ?? this.#learn(def);
  }

  /** Refuses a damaged definition in a raw command. In a foreign one the engine does, and still answers. */
  readonly check = (message: CheckedMessage): void => {
    try {
      if (message.address === '/d_recv') this.#decoded.set(message, decodeSynthDefs(message.args[0] as Uint8Array));
    } catch (error) {
      if (!message.isForeign) throw error;
    }
  };

  /** Follows a raw command that has passed `check`, and has been written. */
  note(message: CheckedMessage): void {
    const { address, args } = message;
    const session = this.#session;
    if (address === '/d_recv') {
      this.#replace(this.#decoded.get(message) ?? []);
    } else if (address === '/d_free') {
      session.whenRun(() => args.forEach((name) => this.#set(name as string, undefined)));
    } else if (address === '/d_freeAll') {
      session.whenRun(() => this.#known.forEach((_, name) => this.#set(name, undefined)));
    } else if ((address === '/d_load' || address === '/d_loadDir') && this.#known.size > 0) {
      const defs = definitionsIn(address, args[0] as string);
      // A remote engine may see other files than we do.
      if (defs === undefined || session.info.driver === 'remote') this.#known.forEach((_, name) => this.#doubt(name));
      this.#replace(defs ?? []);
    }
  }

  #replace(defs: readonly SynthDef[]): void {
    for (const def of defs) {
      if (!this.#known.has(def.name)) continue;
      this.#doubt(def.name);
      this.#session.whenRun(() => this.#set(def.name, { def, isSure: false }));
    }
  }

  #doubt(name: string): void {
    this.#known.get(name)!.isSure = false;
    this.#byName.clear();
  }

  #set(name: string, known: Known | undefined): void {
    if (known) this.#known.set(name, known);
    else this.#known.delete(name);
    this.#byName.clear();
  }

  #find(name: string): Known | undefined {
    const dot = name.lastIndexOf('.');
    const base = dot > 0 ? this.#known.get(name.slice(0, dot)) : undefined;
    const isVariant = base?.def.graph.variants.some((variant) => variant.name === name);
    return this.#known.get(name) ?? (isVariant ? base : undefined);
  }

  #learn(def: unknown): LoadedDefinition {
    if (def instanceof SynthDef) {
      this.#byDef.set(def, loadedDefinition(def.name, def));
      return this.#byDef.get(def)!;
    }
    if (typeof def !== 'string') throw invalidArgument("a synth's definition", 'a SynthDef or its name', def);
    if (this.#byName.size >= MAX_CACHED) this.#byName.clear();
    const known = this.#find(checkName("a synth's definition", def));
    this.#byName.set(def, loadedDefinition(def, known?.isSure ? known.def : undefined));
    return this.#byName.get(def)!;
  }
}
