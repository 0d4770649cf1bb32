import { describe, ScsynthError } from '../errors/index.js';
import { checkArgument, type Inspection } from './check-argument.js';
import type { CheckedMessage } from './checked.js';
import type { Field, Signature } from './spec.js';

const NO_FIELDS: readonly Field[] = [];

/** Reads the arguments in `input[1..end)` into a message, as its signature says. */
export class SignatureCheck {
  readonly #input: readonly unknown[];
  readonly #end: number;
  readonly #message: CheckedMessage;
  readonly #inspection: Inspection;
  #next = 1;

  constructor(input: readonly unknown[], end: number, message: CheckedMessage, inspection: Inspection) {
    this.#input = input;
    this.#end = end;
    this.#message = message;
    this.#inspection = inspection;
  }

  run(): void {
    const { spec, args, address } = this.#message;
    this.#group(spec.fields, spec.rule);
    const variant = spec.variants?.get(args[args.length - 1] as string);
    if (variant) this.#group(variant.fields, variant.rule);
    this.#repeat(variant ?? spec);
    spec.wholeRule?.(args as number[], this.#inspection.context, address);
  }

  #repeat({ repeat, counted, repeatRule }: Signature): void {
    const { args, kinds } = this.#message;
    while (this.#next < this.#end) {
      if (!repeat) throw this.#wrongCount(`has too many arguments: ${describe(this.#input[this.#next])} is left over`);
      if (this.#isAtNilControls()) return;
      this.#group(repeat, repeatRule);
      const last = args[args.length - 1];
      if (counted) {
        this.#counted(counted, last as number);
      } else if (Array.isArray(last) && last.length === 0 && kinds[kinds.length - 1] === 'values') {
        // An empty array sets nothing, and would hide the pair from the engine's count of bytes.
        args.length = kinds.length = args.length - 2;
      }
    }
  }

  /** sclang's `Synth(name)` sends its missing controls as one nil, which arrives as 0. The engine ignores it. */
  #isAtNilControls(): boolean {
    const { spec, args, address } = this.#message;
    const isOnlyOne = this.#next === this.#end - 1 && args.length === spec.fields?.length;
    return address === '/s_new' && isOnlyOne && this.#input[this.#next] === 0;
  }

  #counted(field: Field, count: number): void {
    const left = this.#end - this.#next;
    if (count > left) throw this.#wrongCount(`has a count of ${count}, but only ${left} values follow it`);
    for (let i = 0; i < count; i++) this.#add(field, this.#input[this.#next++]);
  }

  #group(fields = NO_FIELDS, rule: Signature['rule']): void {
    const { args, address } = this.#message;
    const start = args.length;
    for (const field of fields) {
      const given = this.#next < this.#end ? this.#input[this.#next++] : undefined;
      if (given !== undefined) this.#add(field, given);
      else if (field.default !== undefined) this.#add(field, field.default);
      else if (!field.optional) throw this.#wrongCount(`lacks its ${field.name}, argument ${args.length + 1}`);
    }
    rule?.(args.slice(start) as number[], this.#inspection.context, address);
  }

  #add(field: Field, value: unknown): void {
    this.#message.args.push(checkArgument(field, value, this.#inspection));
    this.#message.kinds.push(field.kind);
  }

  #wrongCount(problem: string): ScsynthError {
    return new ScsynthError('INVALID_ARGUMENT', `${this.#message.address} ${problem}`);
  }
}
