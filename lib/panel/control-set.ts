import { describe, invalidArgument, ScsynthError, suggest } from '../errors/index.js';
import type { Master } from '../playback/master.js';
import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';
import { Control, type Value } from './control.js';
import type { PanelControl, PanelOptions } from './types.js';
import { type Section, ValueFile } from './value-file.js';

const MAX_CONTROLS = 256;

/** A control as the page gets it. `position` is a fader's, from 0 to 1. */
export interface ControlView {
  readonly section: Section;
  readonly name: string;
  readonly label: string;
  readonly type: Control['type'];
  readonly value: Value;
  readonly position: number;
  /** How many steps the fader has, or 0 if it is smooth. */
  readonly steps: number;
  readonly text: string;
}

function textOf({ value, spec: { units } }: Control): string {
  if (typeof value === 'boolean') return value ? 'On' : 'Off';
  const digits = Math.abs(value) >= 1000 ? value.toFixed(0) : units === 'dB' ? value.toFixed(1) : value.toPrecision(3);
  return `${value === -Infinity ? '−∞' : String(Number(digits)).replace('-', '−')} ${units}`.trim();
}

function viewOf(section: Section, control: Control): ControlView {
  const { name, label, type, value, spec } = control;
  const position = typeof value === 'number' ? spec.unmap(value) : Number(value);
  const steps = spec.warp === 'lin' && spec.step > 0 ? Math.round(Math.abs(spec.maxval - spec.minval) / spec.step) : 0;
  return { section, name, label, type, value, position, steps, text: textOf(control) };
}

function masterControls(master: Master): Record<string, PanelControl> {
  return {
    volume: { label: 'Volume', spec: 'db', onChange: (db: number) => master.set({ db }) },
    mute: { label: 'Mute', type: 'switch', onChange: (muted) => master.set({ muted }) },
  };
}

/** Every control of a panel, the master's included, with the file that keeps their values. */
export class ControlSet {
  /** Called for each value that has changed. */
  onChange: (view: ControlView) => void = () => {};
  readonly #server: Server;
  readonly #master: Master | undefined;
  readonly #sections: Record<Section, Map<string, Control>>;
  #file: ValueFile | undefined;

  constructor(server: Server, master: Master | undefined, controls: NonNullable<PanelOptions['controls']>) {
    if (typeof controls !== 'object' || controls === null || Array.isArray(controls)) {
      throw invalidArgument('controls', "an object such as { cutoff: { synth, spec: 'freq' } }", controls);
    }
    if (Object.keys(controls).length > MAX_CONTROLS) {
      throw new ScsynthError('LIMIT_EXCEEDED', `A panel has at most ${MAX_CONTROLS} controls`);
    }
    const make = (all: Readonly<Record<string, PanelControl>>): Map<string, Control> =>
      new Map(Object.entries(all).map(([name, options]) => [name, new Control(name, options, this.#report)]));
    this.#server = server;
    this.#master = master;
    this.#sections = {
      master: make(master ? masterControls(master) : {}),
      controls: make(controls),
    };
  }

  get views(): ControlView[] {
    return this.#all().map(([section, control]) => viewOf(section, control));
  }

  get values(): Record<string, Value> {
    const kept = [...this.#sections.controls.values()].filter(({ type }) => type !== 'button');
    return Object.fromEntries(kept.map(({ name, value }) => [name, value]));
  }

  /** Gives each control its stored or its given value. One that has neither leaves the sound as it is. */
  async restore(path: string | undefined): Promise<void> {
    this.#file = path === undefined ? undefined : await ValueFile.open(path, this.#report);
    for (const [section, control] of this.#all()) {
      if (control.type === 'button') continue;
      const stored = this.#file?.get(section, control.name);
      // The program may have narrowed the range since.
      if (typeof stored === typeof control.value) {
        control.set(typeof stored === 'number' ? control.spec.constrain(stored) : (stored as boolean));
        continue;
      }
      if (stored !== undefined) {
        const message = `${path} has ${describe(stored)} for the ${control.type} ${describe(control.name)}, which cannot take it`;
        this.#report(new ScsynthError('INVALID_FILE', message));
      }
      if (control.isChosen) control.set(control.value);
    }
    await this.read();
  }

  find(section: Section, name: string): Control {
    const all = this.#sections[section];
    const control = all.get(name);
    if (control) return control;
    const message = `The panel has no control ${describe(name)}. ${suggest(name, [...all.keys()])}`;
    throw new ScsynthError('UNKNOWN_CONTROL', message);
  }

  set(section: Section, name: string, given: unknown): ControlView {
    const control = this.find(section, name);
    if (control.type === 'button')
      throw new ScsynthError('INVALID_ARGUMENT', `${describe(name)} is a button, and has no value`);
    control.set(control.check(given));
    this.#file?.set(section, name, control.value);
    const view = viewOf(section, control);
    this.onChange(view);
    return view;
  }

  follow(): void {
    for (const control of this.#sections.controls.values()) control.follow();
  }

  /** Catches up with what the application has changed by itself. */
  async read(): Promise<void> {
    for (const control of this.#sections.master.values()) {
      const value = control.type === 'switch' ? this.#master!.muted : this.#master!.db;
      if (control.value === value) continue;
      control.value = value;
      this.onChange(viewOf('master', control));
    }
    const controls = [...this.#sections.controls.values()];
    await Promise.all(controls.map(async (each) => (await each.read()) && this.onChange(viewOf('controls', each))));
  }

  async close(): Promise<void> {
    await this.#file?.flush();
  }

  #all(): [Section, Control][] {
    return (['master', 'controls'] as const).flatMap((section) =>
      [...this.#sections[section].values()].map((control): [Section, Control] => [section, control]),
    );
  }

  readonly #report = (error: unknown): void => {
    if (error instanceof ScsynthError && error.code === 'SERVER_QUIT') return;
    const message = `A function of the panel threw: ${error instanceof Error ? error.message : describe(error)}`;
    const failure =
      error instanceof ScsynthError ? error : new ScsynthError('COMMAND_FAILED', message, { cause: error });
    accessOf(this.#server).events.fail(failure);
  };
}
