import { checkName } from '../../commands/check-argument.js';
import type { CheckedMessage } from '../../commands/index.js';
import { invalidArgument } from '../../errors/index.js';
import { stringWords } from '../../osc/writer.js';
import { decodeSynthDefs, SynthDef } from '../../synthdef/format/index.js';
import { ControlTable } from './control-table.js';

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

/** The definitions that `load` sent, so that controls can be checked when a synth is asked for by name. */
export class Definitions {
  readonly #loaded = new Map<string, SynthDef>();
  readonly #byName = new Map<string, LoadedDefinition>();
  readonly #byDef = new WeakMap<SynthDef, LoadedDefinition>();

  /** Also finds the definition of a variant, `name.variant`. */
  get(name: string): SynthDef | undefined {
    const dot = name.lastIndexOf('.');
    const base = dot > 0 ? this.#loaded.get(name.slice(0, dot)) : undefined;
    const isVariant = base?.graph.variants.some((variant) => variant.name === name);
    return this.#loaded.get(name) ?? (isVariant ? base : undefined);
  }

  add(def: SynthDef): void {
    this.#loaded.set(def.name, def);
    this.#byName.clear();
  }

  forget(name: string): void {
    this.#loaded.delete(name);
    this.#byName.clear();
  }

  loadedDefinition(def: SynthDef | string): LoadedDefinition {
    return (typeof def === 'string' ? this.#byName.get(def) : this.#byDef.get(def)) ?? this.#learn(def);
  }

  /** Refuses a damaged definition in a raw command, and forgets those that the command may replace. */
  readonly inspect = ({ address, args }: CheckedMessage): void => {
    if (address === '/d_recv') {
      for (const { name } of decodeSynthDefs(args[0] as Uint8Array)) this.forget(name);
    } else if (address === '/d_free') {
      for (const name of args) this.forget(name as string);
    } else if (address === '/d_load' || address === '/d_loadDir' || address === '/d_freeAll') {
      this.#loaded.clear();
      this.#byName.clear();
    }
  };

  #learn(def: unknown): LoadedDefinition {
    if (def instanceof SynthDef) {
      this.#byDef.set(def, loadedDefinition(def.name, def));
      return this.#byDef.get(def)!;
    }
    if (typeof def !== 'string') throw invalidArgument("a synth's definition", 'a SynthDef or its name', def);
    if (this.#byName.size >= MAX_CACHED) this.#byName.clear();
    this.#byName.set(def, loadedDefinition(checkName("a synth's definition", def), this.get(def)));
    return this.#byName.get(def)!;
  }
}
