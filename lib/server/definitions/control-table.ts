import { checkName } from '../../commands/check-argument.js';
import { MAX_INT32 } from '../../commands/limits.js';
import { describe, ScsynthError, suggest } from '../../errors/index.js';
import { TAG_INT, TAG_STRING } from '../../osc/tags.js';
import { stringWords } from '../../osc/writer.js';
import type { SynthDef } from '../../synthdef/format/index.js';

const INDEX = /^\d+$/;
/** Keeps a program that makes up names from growing for ever. */
const MAX_CACHED = 4096;

/** A control's name or index, encoded once. */
export interface Control {
  readonly key: string | number;
  readonly tag: number;
  readonly words: Int32Array;
  /** How many values it takes; undefined if the definition is not known. */
  readonly size: number | undefined;
  /** An `/n_set` of this control alone, to a number, once one was needed. */
  loneSet?: Uint8Array;
}

/** The controls that a node may be asked for: those of its definition, or any at all if that is not known. */
export class ControlTable {
  static readonly open: ControlTable = new ControlTable(undefined);
  static readonly #known = new WeakMap<SynthDef, ControlTable>();

  readonly def: SynthDef | undefined;
  /** How many type tags the last command of each kind had, as a guess at the next. */
  setTags = 3;
  newTags = 4;
  readonly #controls = new Map<string, Control>();

  private constructor(def: SynthDef | undefined) {
    this.def = def;
  }

  static of(def: SynthDef): ControlTable {
    let table = ControlTable.#known.get(def);
    if (!table) ControlTable.#known.set(def, (table = new ControlTable(def)));
    return table;
  }

  /** A name made of digits is an index, unless the definition has such a name. */
  find(name: string): Control {
    return this.#controls.get(name) ?? this.#learn(name);
  }

  #learn(name: string): Control {
    const info = this.def?.control(name);
    let control: Control;
    if (info === undefined && INDEX.test(name)) {
      control = this.#byIndex(Number(name));
    } else if (info !== undefined || this.def === undefined) {
      control = { key: name, tag: TAG_STRING, words: stringWords(checkName('a control', name)), size: info?.length };
    } else {
      const names = this.def.controls.map((each) => each.name);
      throw new ScsynthError(
        'UNKNOWN_CONTROL',
        `'${this.def.name}' has no control ${describe(name)}. ${suggest(name, names)}`,
      );
    }
    if (this.#controls.size >= MAX_CACHED) this.#controls.clear();
    this.#controls.set(name, control);
    return control;
  }

  #byIndex(index: number): Control {
    const count = this.def?.graph.controlValues.length ?? MAX_INT32;
    if (index < count) return { key: index, tag: TAG_INT, words: Int32Array.of(index), size: undefined };
    throw new ScsynthError('UNKNOWN_CONTROL', `There is no control at index ${index}: the last is ${count - 1}`);
  }
}
