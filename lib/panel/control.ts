import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkOptions,
  describe,
  invalidArgument,
  ScsynthError,
} from '../errors/index.js';
import { ControlSpec, type ControlSpecOptions } from '../patterns/control-spec.js';
import { ControlBus, ServerNode, Synth } from '../server/index.js';
import type { PanelBinding, PanelButton, PanelControl, PanelFader } from './types.js';

export type Value = number | boolean;

const COMMON_OPTIONS = ['type', 'label', 'synth', 'control'];
const OPTIONS = {
  fader: [...COMMON_OPTIONS, 'bus', 'onChange', 'value', 'spec'],
  switch: [...COMMON_OPTIONS, 'bus', 'onChange', 'value'],
  button: [...COMMON_OPTIONS, 'onPress'],
};

type AnyOptions = PanelBinding<Value> & Pick<PanelFader, 'spec'> & Pick<PanelButton, 'onPress'>;

function specOf(spec: PanelFader['spec']): ControlSpec {
  if (spec instanceof ControlSpec) return spec;
  return typeof spec === 'string' ? ControlSpec.at(spec) : new ControlSpec(spec as ControlSpecOptions);
}

const present = <T>(given: T | (() => T)): T => (typeof given === 'function' ? (given as () => T)() : given);

/** One fader, switch or button, and the way from it to what it moves. */
export class Control {
  readonly name: string;
  readonly label: string;
  readonly type: keyof typeof OPTIONS;
  readonly spec: ControlSpec;
  value: Value;
  /** Whether the application or a person chose the value, rather than it being a default. */
  isChosen: boolean;
  readonly #options: AnyOptions;
  readonly #key: string;
  readonly #report: (error: unknown) => void;
  #reached: unknown[] = [];
  #changes = 0;

  /** `report` takes what the application's functions throw. */
  constructor(name: string, given: PanelControl, report: (error: unknown) => void) {
    const owner = `the panel's control ${describe(name)}`;
    this.type = checkChoice(`the type of ${owner}`, given?.type ?? 'fader', ['fader', 'switch', 'button']);
    checkOptions(owner, given, OPTIONS[this.type]);
    const options = (this.#options = given as AnyOptions);
    const { label = name, control = name, synth, bus, value } = options;
    const call = options.onChange ?? options.onPress;
    if (typeof label !== 'string') throw invalidArgument(`the label of ${owner}`, 'a string', label);
    if (typeof control !== 'string') throw invalidArgument(`the control of ${owner}`, 'a name', control);
    if (synth !== undefined && typeof synth !== 'function' && !(synth instanceof ServerNode)) {
      throw invalidArgument(`the synth of ${owner}`, 'a synth, a group or a function', synth);
    }
    if (bus !== undefined && typeof bus !== 'function' && !(bus instanceof ControlBus)) {
      throw invalidArgument(`the bus of ${owner}`, 'a control bus or a function', bus);
    }
    if (call !== undefined) checkFunction(`the callback of ${owner}`, call);
    if (!synth && !bus && !call) {
      const needs = this.type === 'button' ? 'synth or onPress' : 'synth, bus or onChange';
      throw new ScsynthError('INVALID_ARGUMENT', `Nothing is bound to ${owner}. Give it ${needs}.`);
    }
    [this.name, this.label, this.#key, this.#report] = [name, label, control, report];
    // With no value this only checks the name, so a misspelt one fails now and not at the first touch.
    if (synth instanceof ServerNode) synth.set({ [control]: undefined });
    this.spec = specOf(options.spec);
    this.isChosen = value !== undefined;
    this.value = this.isChosen ? this.check(value) : this.type === 'fader' && this.spec.constrain(this.spec.default);
  }

  /** The value as it would be used. Throws for one of the wrong type or outside the range. */
  check(value: unknown): Value {
    const what = `the panel's control ${describe(this.name)}`;
    if (this.type !== 'fader') return checkBoolean(what, value);
    const { minval, maxval } = this.spec;
    const [low, high] = [Math.min(minval, maxval), Math.max(minval, maxval)];
    if (typeof value === 'number' && value >= low && value <= high) return this.spec.constrain(value);
    throw invalidArgument(what, `a number from ${low} to ${high}`, value);
  }

  set(value: Value): void {
    this.value = value;
    this.isChosen = true;
    this.#changes++;
    this.#send();
    this.#call(() => this.#options.onChange?.(value));
  }

  press(): void {
    this.#call(() => present(this.#options.synth)?.set({ [this.#key]: 1 }));
    this.#call(() => this.#options.onPress?.());
  }

  /** Gives a chosen value to a synth or a bus that has taken the place of the last one. */
  follow(): void {
    if (this.type === 'button' || !this.isChosen) return;
    this.#call(() => this.#targets().some((target, i) => target !== this.#reached[i]) && this.#send());
  }

  /** Takes the value that the synth or the bus has now, as the application may move it too. Gives whether it changed. */
  async read(): Promise<boolean> {
    if (this.type === 'button') return false;
    this.follow();
    const changes = this.#changes;
    let found;
    try {
      const [synth, bus] = this.#targets();
      found = await (bus?.get({ timeout: 1 }) ?? (synth instanceof Synth && synth.get(this.#key, { timeout: 1 })));
    } catch {
      // The synth has ended, or the engine is away. The last value stands.
      return false;
    }
    const [number] = [found].flat();
    if (typeof number !== 'number' || Number.isNaN(number) || changes !== this.#changes) return false;
    if (number === Math.fround(Number(this.value))) return false;
    const before = this.value;
    this.value = this.type === 'switch' ? number > 0 : this.spec.constrain(Number(number.toPrecision(7)));
    return this.value !== before;
  }

  #targets(): [ServerNode | undefined, ControlBus | undefined] {
    const bus = present(this.#options.bus);
    return [present(this.#options.synth), bus?.isFreed ? undefined : bus];
  }

  #send(): void {
    this.#call(() => {
      const [synth, bus] = (this.#reached = this.#targets());
      synth?.set({ [this.#key]: Number(this.value) });
      bus?.fill(Number(this.value));
    });
  }

  /** The application's mistake is reported, and must not end the process because somebody touched a phone. */
  #call(work: () => unknown): void {
    (async () => work())().catch(this.#report);
  }
}
