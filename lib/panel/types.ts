import type { ControlSpec, ControlSpecName, ControlSpecOptions } from '../patterns/control-spec.js';
import type { ControlBus, ServerNode } from '../server/index.js';

/** What a fader or a switch moves. Give one or several of `synth`, `bus` and `onChange`. */
export interface PanelBinding<Value> {
  /** The words beside it. Its name unless given. */
  readonly label?: string;
  /** A synth or a group. A function that gives the present one lets the control follow it across reboots. */
  readonly synth?: ServerNode | (() => ServerNode | undefined);
  /** Which control of `synth` it sets. Its own name unless given. */
  readonly control?: string;
  /** A control bus, or a function that gives the present one. Every channel gets the value. */
  readonly bus?: ControlBus | (() => ControlBus | undefined);
  /** Called with each new value, and with a stored one at the start. */
  readonly onChange?: (value: Value) => unknown;
  /** Where it starts if none is stored. Otherwise it takes what the synth or bus has, or else the spec's default. */
  readonly value?: Value;
}

/** A slider for a number. */
export interface PanelFader extends PanelBinding<number> {
  readonly type?: 'fader';
  /** Its range, curve, step and units, such as `'freq'` or `{ minval: -1, maxval: 1 }`. From 0 to 1 unless given. */
  readonly spec?: ControlSpec | ControlSpecName | ControlSpecOptions;
}

/** On or off. A synth or a bus gets 1 or 0. */
export interface PanelSwitch extends PanelBinding<boolean> {
  readonly type: 'switch';
}

/** A push button. It calls `onPress`, or sets a trigger control of `synth` to 1, or both. */
export interface PanelButton extends Pick<PanelBinding<never>, 'label' | 'synth' | 'control'> {
  readonly type: 'button';
  readonly onPress?: () => unknown;
}

/** One of the application's own controls. */
export type PanelControl = PanelFader | PanelSwitch | PanelButton;

/** Options of `openPanel`. */
export interface PanelOptions {
  /** 57180 unless given. 0 takes a free one. */
  readonly port?: number;
  /** `'127.0.0.1'` unless given, which only this machine reaches. `'0.0.0.0'` opens it to the network. */
  readonly host?: string;
  /** The secret that every request must bring. On an address other than loopback, one is made if none is given. */
  readonly token?: string;
  /** The application's faders, switches and buttons, by name, in the order of the page. */
  readonly controls?: Readonly<Record<string, PanelControl>>;
  /** A file that keeps the volume and the controls' values from one start to the next. */
  readonly file?: string | URL;
  /** The page's heading. The machine's name unless given. */
  readonly title?: string;
}

/** A panel that is listening. It outlasts a reboot and a quit, and never keeps the process alive. */
export interface Panel extends AsyncDisposable {
  /** The address to open in a browser, with the token if there is one. */
  readonly url: string;
  /** The present value of each fader and switch. */
  readonly values: Record<string, number | boolean>;
  /** Moves a fader or a switch, as a browser would. */
  set(name: string, value: number | boolean): void;
  /** Stops listening, and writes what the file still lacks. It may be called twice. */
  close(): Promise<void>;
}
