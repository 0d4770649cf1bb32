import { describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { checkNesting, checkText } from '../../osc/encode.js';
import type { OscArgument } from '../../osc/types.js';
import { checkArgument, type Inspection, isList, isPacket, plain } from '../check-argument.js';
import type { CheckedMessage } from '../checked.js';
import type { ArgumentKind, Field, Signature } from '../spec.js';
import { ForeignArguments } from './arguments.js';
import { RANGE_RULES } from './ranges.js';

/** In place of a control's value, it leaves the control as it is. */
const NO_VALUE = '\u0001';
/** scsynth drops an unfinished last group of these, and fills that of any other with zeros. */
const WHOLE_GROUPS = /^\/(s_new|n_set|n_fill|n_mapa?n?|[bc]_set|[bc]_fill)$/;

/** scsynth takes any word that starts with c or a for a bus. Its digits are the number, and a bare letter unmaps. */
function busIn(word: string): string | undefined {
  const [, letter, digits] = /^([ca])(\d*)/.exec(word) ?? [];
  if (!letter || word === letter) return letter;
  const bus = [...digits].reduce((number, digit) => (Math.imul(number, 10) + Number(digit)) | 0, 0);
  return bus < 0 ? letter : `${letter}${bus}`;
}

/**
 * Reads another program's arguments into a message, as scsynth takes them. What it gives has the form that the table
 * describes, but its numbers may be out of range: the engine judges those.
 */
export class Mending {
  readonly #input: ForeignArguments;
  readonly #message: CheckedMessage;
  readonly #inspection: Inspection;

  constructor(input: readonly unknown[], message: CheckedMessage, inspection: Inspection) {
    this.#input = new ForeignArguments(input);
    this.#message = message;
    this.#inspection = inspection;
  }

  /** Gives the completion message, if there is one. Throws if scsynth would fail and do nothing. */
  run(): unknown {
    const { spec, args } = this.#message;
    for (const field of spec.fields ?? []) this.#field(field);
    const variant = spec.variants?.get(args[args.length - 1] as string);
    for (const field of variant?.fields ?? []) this.#field(field);
    if ((variant ?? spec).repeat) this.#repeat(variant ?? spec);
    const completion = spec.completion ? this.#completion() : undefined;
    this.#inspection.spend(args.length * 5);
    // sclang sends 0 for nil.
    while (this.#input.left > 0) {
      const spare = plain(this.#input.take());
      if (spare) this.#passOver('spare', `the argument ${describe(spare)} is left over.`);
    }
    return completion;
  }

  #completion(): unknown {
    const input = this.#input;
    const hasPlace = isPacket(input.peek()) || input.atInt;
    const completion = input.take();
    if (hasPlace && this.#message.spec.afterCompletion && input.left > 0) {
      const value = input.float();
      if (value > 0) this.#message.afterCompletion = value;
    }
    return completion;
  }

  #repeat({ repeat, counted }: Signature): void {
    const { address, spec, args, kinds } = this.#message;
    const input = this.#input;
    const least = WHOLE_GROUPS.test(address) ? 4 * repeat!.length : 1;
    const isPlugins = repeat![0].kind === 'any';
    // A list of channels ends at anything but an integer.
    while (spec.completion ? input.atInt : isPlugins ? input.left > 0 : input.hasBytes(least)) {
      const start = args.length;
      let isKept = false;
      try {
        isKept = this.#group(repeat!, counted);
      } catch (error) {
        // What came before it is done, unless there is one answer for all.
        if (!(error instanceof ScsynthError) || isPlugins || spec.reply) throw error;
        this.#message.refusal = { address, error };
      }
      if (!isKept) args.length = kinds.length = start;
      if (this.#message.refusal) while (input.left > 0) input.take();
    }
  }

  /** False if the group does nothing. */
  #group(fields: readonly Field[], counted: Field | undefined): boolean {
    const { address, args } = this.#message;
    const start = args.length;
    for (const field of fields) this.#field(field);
    const last = args[args.length - 1];
    if (fields.at(-1)!.kind === 'values') return Array.isArray(last) ? last.length > 0 : last !== NO_VALUE;
    if (address === '/n_fill') return typeof last === 'number';
    if (address === '/s_getn' && (last as number) < 0) throw invalidArgument('the count of /s_getn', '0 or more', last);

    const [index, wanted] = args.slice(start) as number[];
    const rule = RANGE_RULES[address];
    if (rule) [args[start], args[start + 1]] = rule(index, wanted, this.#inspection.context);
    if (rule && args[start + 1] !== wanted) this.#passOver('range', `${wanted} from index ${index} are out of range.`);
    if (counted) {
      const given = Math.max(0, Math.min(wanted, this.#input.left));
      if (given < wanted) this.#passOver('count', `the count is ${wanted}, but only ${given} values follow it.`);
      const kept = (args[start + 1] = Math.max(0, Math.min(given, args[start + 1] as number)));
      for (let i = 0; i < kept; i++) this.#field(counted);
      for (let i = kept; i < given; i++) this.#input.take();
    }
    return !(rule || counted) || args[start + 1] !== 0;
  }

  #field(field: Field): void {
    const input = this.#input;
    const { address, spec, args } = this.#message;
    const { kind } = field;
    const fallback = field.stockDefault ?? field.default;
    // Clients leave arguments out in front of a completion message.
    if (spec.completion && fallback !== undefined && isPacket(input.peek())) return this.#add(kind, fallback);
    // scsynth would take buffer 0, and spoil it.
    if (kind === 'buffer' && args.length === 0 && typeof input.peek() !== 'number') {
      throw invalidArgument(this.#inspection.name(field), 'an integer', input.peek());
    }
    if (field.optional && input.left === 0) return;
    if (kind === 'node' && typeof input.peek() === 'string') {
      (this.#message.nodePaths ??= new Map()).set(args.length, this.#text(field));
    }
    switch (kind) {
      case 'control':
        return this.#add(kind, typeof input.peek() === 'string' ? this.#text(field) : input.int());
      case 'name':
        if (typeof input.peek() === 'string' || fallback === undefined) return this.#add(kind, this.#text(field));
        input.take();
        return this.#add(kind, fallback);
      case 'values':
        if (!isList(input.peek())) return this.#add(kind, this.#value(input.take()));
        return this.#add(kind, this.#values(input.take() as ArrayLike<unknown>, []));
      case 'value':
        return this.#add(kind, this.#value(input.take()));
      case 'float':
        if (address === '/n_fill') return this.#add(kind, this.#value(input.take()));
        return this.#add(kind, input.float(input.left > 0 ? 0 : (fallback as number | undefined)));
      case 'definitions':
        if ((input.peek() as Uint8Array | undefined)?.length === 0)
          throw invalidArgument(address, 'definitions', 'no bytes');
        return this.#add(kind, checkArgument(field, input.take(), this.#inspection));
      case 'path':
      case 'any':
        return this.#add(kind, checkArgument(field, input.take(), this.#inspection));
      default:
        return this.#add(kind, input.int(fallback as number | undefined));
    }
  }

  #text(field: Field): string {
    const text = checkText(this.#inspection.name(field), plain(this.#input.take()));
    this.#inspection.spend(text.length);
    return text;
  }

  #value(given: unknown): number | string {
    const value = plain(given);
    if (typeof value === 'number' && !Number.isNaN(value)) return value;
    const bus = typeof value === 'string' ? busIn(value) : undefined;
    if (bus === undefined && value !== NO_VALUE)
      this.#passOver('value', `${describe(value)} is no value for a control.`);
    return bus ?? NO_VALUE;
  }

  #values(list: ArrayLike<unknown>, into: OscArgument[], depth = 0): OscArgument[] {
    checkNesting('Arrays', depth);
    this.#inspection.spend(list.length * 5);
    for (const item of Array.from(list)) {
      if (isList(item)) this.#values(item, into, depth + 1);
      else {
        const value = this.#value(item);
        // In /n_set alone, a word takes up no place.
        const hasPlace =
          value !== NO_VALUE || item === NO_VALUE || typeof item !== 'string' || this.#message.address !== '/n_set';
        if (hasPlace) into.push(value);
      }
    }
    return into;
  }

  #add(kind: ArgumentKind, value: OscArgument): void {
    this.#message.args.push(value);
    this.#message.kinds.push(kind);
  }

  #passOver(kind: string, text: string): void {
    const notes = (this.#message.passedOver ??= new Map());
    const { address } = this.#message;
    if (!notes.has(`${address} ${kind}`))
      notes.set(`${address} ${kind}`, `Passed over in ${address}, as in scsynth: ${text}`);
  }
}
