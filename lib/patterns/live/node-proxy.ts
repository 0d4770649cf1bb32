import { checkControls, checkControlsObject } from '../../server/access.js';
import {
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  invalidArgument,
  ScsynthError,
} from '../../errors/index.js';
import type { Bus, ControlValue, Placement, Server } from '../../server/index.js';
import { deferred, handled, harmlessOnQuit, ignore } from '../../async/promises.js';
import { In, InFeedback, SynthDef, type Input, type Signal } from '../../synthdef/index.js';
import type { NoteEvent } from '../events/event.js';
import { MAX_CHANNELS } from '../events/scope-patterns.js';
import { linkDefinition } from '../play/link.js';
import { prepareInstrument } from '../play/definitions.js';
import { Sequencer } from '../time/sequencer.js';
import { checkQuant, type Quant } from '../time/quant.js';
import { TempoClock } from '../time/tempo-clock.js';
import { Pattern } from '../values/pattern.js';
import { ChangeList } from './change-list.js';
import { controlsFor, Fader, Layer, type ProxyNodes } from './proxy-layer.js';
import { ProxySource, wrapGraph, type Graph } from './proxy-source.js';

/** Options of a `NodeProxy`. It goes to the tail of the default group unless placed. */
export interface NodeProxyOptions extends Placement {
  /** Default `'audio'`. */
  readonly rate?: 'audio' | 'control';
  /** Default 2 for audio and 1 for control. */
  readonly channels?: number;
  /** Seconds of each cross-fade. Default 0.02. */
  readonly fadeTime?: number;
  /**
   * With `'equalGain'`, the default, the levels of two sources add up to 1, which suits sources that are alike. With
   * `'equalPower'` their squares do, so that unrelated sounds keep their loudness.
   */
  readonly fadeCurve?: 'equalGain' | 'equalPower';
}

/** A control that is set to a proxy follows that proxy's signal. */
type ProxyValues = Readonly<Record<string, ControlValue | readonly ControlValue[] | NodeProxy | undefined>>;

/** Options of `NodeProxy.setSource`. */
export interface ProxySourceOptions<Values = ProxyValues> {
  /** Starting values of the source's controls, which also declare those of a function. Values from `set` win. */
  readonly controls?: Values;
  readonly fadeTime?: number;
  /** Makes the change on this clock's grid. A pattern needs it. */
  readonly clock?: TempoClock;
  /** Default 1. */
  readonly quant?: Quant;
}

/** How a proxy stands once all the changes that wait have been made. */
interface ProxyState {
  readonly settings: Readonly<Record<string, unknown>>;
  readonly layer?: Layer;
  readonly monitor?: Fader;
  /** When the last monitor has faded out. */
  readonly silentFrom: number;
  /** The number of the latest `setSource` that has taken effect. */
  readonly turn: number;
  /** The time of its `free`. */
  readonly freedAt: number;
}

/** A signal on a bus of its own, whose source can be replaced while it sounds, as with sclang's `Ndef`. */
export class NodeProxy {
  readonly bus: Bus;
  readonly #sequencer: Sequencer;
  readonly #placement: Placement;
  readonly #isEqualPower: boolean;
  readonly #changes: ChangeList;
  /** Those that load, wait, play or fade, in the order asked. */
  readonly #sources = new Set<ProxySource>();
  readonly #layers = new Set<Layer>();
  #state: ProxyState = { settings: {}, silentFrom: 0, turn: 0, freedAt: Infinity };
  #fadeTime = 0;
  #nodes: ProxyNodes | undefined;
  #turns = 0;
  /** Resolve the promises of `free`. */
  readonly #onFreed: (() => void)[] = [];
  #freed: Promise<void> | undefined;

  constructor(server: Server, options: NodeProxyOptions = {}) {
    this.#sequencer = Sequencer.of(server, 'NodeProxy');
    checkOptions('NodeProxy', options, ['rate', 'channels', 'fadeTime', 'fadeCurve', 'target', 'addAction']);
    const rate = checkChoice('rate', options.rate ?? 'audio', ['audio', 'control']);
    const channels = checkInteger('channels', options.channels ?? (rate === 'audio' ? 2 : 1), 1, MAX_CHANNELS);
    const fadeCurve = checkChoice('fadeCurve', options.fadeCurve ?? 'equalGain', ['equalGain', 'equalPower']);
    this.fadeTime = options.fadeTime ?? 0.02;
    this.#isEqualPower = fadeCurve === 'equalPower';
    this.#placement = { target: options.target, addAction: options.addAction ?? 'tail' };
    this.#changes = new ChangeList(this.#sequencer);
    const { group } = this.#ownNodes();
    try {
      this.bus = rate === 'audio' ? server.audioBus(channels) : server.controlBus(channels);
    } catch (error) {
      this.#sequencer.access.outsideBundle(() => group.free());
      throw error;
    }
    if (rate === 'control') this.#silence();
    prepareInstrument(this.#sequencer, linkDefinition(rate, channels, this.#isEqualPower));
    this.#sequencer.clearListeners.add(this.#onClear);
  }

  get fadeTime(): number {
    return this.#fadeTime;
  }

  set fadeTime(seconds: number) {
    this.#fadeTime = checkNumber('fadeTime', seconds, 0);
  }

  /** Its signal, inside a graph function. A proxy that runs later, or the reader itself, is heard a block late. */
  signal(): Signal {
    this.#assertUsable();
    const { rate, index, channels } = this.bus;
    return rate === 'audio' ? InFeedback.ar(index, channels) : In.kr(index, channels);
  }

  /**
   * Cross-fades to a function that returns a signal, a definition with an `out` control, a pattern, a number, or
   * `null` for nothing. Resolves once the change is scheduled. If the engine refuses the source, the old one stays.
   */
  setSource<Values extends ProxyValues = Record<never, never>>(
    source:
      | ((controls: { readonly [Name in keyof Values]: Signal }) => Input)
      | SynthDef
      | Pattern<NoteEvent>
      | number
      | null,
    options: ProxySourceOptions<Values> = {},
  ): Promise<void> {
    this.#assertUsable();
    checkOptions('setSource', options, ['controls', 'fadeTime', 'clock', 'quant']);
    const { controls = {}, clock, quant } = options;
    const fadeTime = checkNumber('fadeTime', options.fadeTime ?? this.#fadeTime, 0);
    if (!(clock instanceof TempoClock) && (clock !== undefined || quant !== undefined || source instanceof Pattern)) {
      throw invalidArgument('clock, which a pattern or a quant needs,', 'a TempoClock', clock);
    }
    const beat = clock?.nextTimeOnGrid(...checkQuant(quant ?? 1));
    const values = valuesOf(controls);
    const def = this.#definitionOf(source, values);
    checkControls(this.#sequencer.access, def, values);

    const sequencer = this.#sequencer;
    const asked = new ProxySource(sequencer, def, def !== source);
    this.#sources.add(asked);
    const forget = (): void => this.#forget(asked);
    const isInBundle = sequencer.access.bundleTime !== undefined;
    const turn = ++this.#turns;
    const start = (layer: Layer): void => {
      if (def) return this.#startSynth(layer, def, values);
      const event = { ...values, group: layer.group, out: layer.bus };
      layer.player = clock?.play(source as Pattern<NoteEvent>, { event });
    };
    const make = (): void => {
      // One that has waited for its definition or its beat gives way to a later call that did not.
      const isOvertaken = turn < this.#state.turn && !(isInBundle && clock === undefined);
      if (isOvertaken || this.#state.freedAt < Infinity || !this.#sources.has(asked)) {
        return sequencer.access.whenRun(forget);
      }
      this.#replace(source === null ? undefined : this.#addLayer(asked, fadeTime, start), fadeTime);
      this.#alter({ turn: Math.max(turn, this.#state.turn) });
      if (source === null) sequencer.access.whenRun(forget);
    };
    const swap = (): void => {
      try {
        if (this.#sources.has(asked)) asked.callOff = this.#changes.add({ make, onWithdrawn: forget }, true);
      } catch (error) {
        forget();
        throw error;
      }
    };
    asked.loaded.catch(() => {
      asked.callOff();
      forget();
    });
    // Only a change without a time of its own can wait for the engine's verdict on the definition.
    if (clock) asked.callOff = clock.addTask({ beat: beat as number, run: swap, onCalledOff: forget }).cancel;
    else if (isInBundle) swap();
    const scheduled = asked.loaded.then(clock || isInBundle ? ignore : swap);
    sequencer.holdTimeFor(scheduled);
    return harmlessOnQuit(scheduled);
  }

  /** Sets controls of this source and of later ones that have them. `undefined` forgets a value. */
  set(controls: ProxyValues): void {
    this.#assertUsable();
    const values = valuesOf(controls);
    // They may be meant for the source that plays, or for one that waits.
    const defs = [...this.#sources].map(({ def }) => def);
    const meant = defs.findLast((def) => Object.keys(values).every((name) => def?.control(name)));
    checkControls(this.#sequencer.access, meant ?? defs.at(-1), values);
    const names = Object.keys(controls);
    this.#change(() => {
      const kept = Object.entries(this.#state.settings).filter(([name]) => !names.includes(name));
      this.#state.layer?.set(values);
      this.#alter({ settings: { ...Object.fromEntries(kept), ...values } });
    });
  }

  /** Lets it be heard, on the device's outputs unless `out` is given. A second call cross-fades to the new options. */
  play(options: { readonly out?: Bus | number; readonly amp?: number; readonly fadeTime?: number } = {}): void {
    this.#assertUsable();
    checkOptions('play', options, ['out', 'amp', 'fadeTime']);
    if (this.bus.rate === 'control' && options.out === undefined) {
      throw new ScsynthError(
        'INVALID_STATE',
        "A control proxy cannot be heard. Give 'out' to copy it to a control bus.",
      );
    }
    const fadeTime = checkNumber('fadeTime', options.fadeTime ?? this.#fadeTime, 0);
    const controls = { out: options.out ?? 0, amp: checkNumber('amp', options.amp ?? 1), fadeTime };
    this.#change(() =>
      this.#setMonitor(new Fader(this.#sequencer, this.bus, controls, this.#ownNodes().group), fadeTime),
    );
  }

  /** Undoes `play`. The source runs on, and other proxies still hear it. */
  stop(fadeTime: number = this.#fadeTime): void {
    checkNumber('fadeTime', fadeTime, 0);
    this.#change(() => this.#setMonitor(undefined, fadeTime));
  }

  /** Fades out, and resolves when its nodes and buses are freed. It may be called twice. */
  free(fadeTime: number = this.#fadeTime): Promise<void> {
    checkNumber('fadeTime', fadeTime, 0);
    const sequencer = this.#sequencer;
    const { access } = sequencer;
    if (this.#freed) return this.#freed;
    if (!access.isOpen) return Promise.resolve();
    const { promise, resolve, reject } = deferred();
    const make = (): void => {
      if (this.#state.freedAt < Infinity) return;
      this.#replace(undefined, fadeTime);
      this.#alter({ freedAt: sequencer.time });
      sequencer.atLatest(this.#finishTime, () => this.#finishIfDue());
    };
    this.#changes.add({ make }, true);
    this.#onFreed.push(resolve);
    access.whenRun(() => (this.#freed ??= promise), reject);
    return handled(promise);
  }

  #definitionOf(source: unknown, values: Record<string, unknown>): SynthDef | undefined {
    if (source === null || source instanceof Pattern) return undefined;
    if (typeof source === 'number') return wrapGraph(() => source, values, this.bus);
    if (typeof source === 'function') return wrapGraph(source as Graph, values, this.bus);
    if (source instanceof SynthDef && source.control('out')) return source;
    const expected = "a function, a SynthDef with a control 'out', a pattern, a number or null";
    throw invalidArgument('the source of a proxy', expected, source instanceof SynthDef ? source.name : source);
  }

  #startSynth(layer: Layer, def: SynthDef, values: Record<string, unknown>): void {
    const controls = { ...controlsFor(def, { ...values, ...this.#state.settings }), out: layer.bus };
    layer.def = def;
    layer.synth = this.#sequencer.server.synth(def, controls, { target: layer.group });
  }

  #change(make: () => void): void {
    if (!this.#sequencer.access.isOpen) return;
    this.#changes.add({ make: () => void (this.#state.freedAt === Infinity && make()) });
  }

  #alter(change: Partial<ProxyState>): void {
    const sequencer = this.#sequencer;
    const { clearCount } = sequencer;
    const before = this.#state;
    this.#state = { ...before, ...change };
    sequencer.access.ifDropped(() => {
      if (clearCount === sequencer.clearCount) this.#state = before;
    });
  }

  #setMonitor(monitor: Fader | undefined, fadeTime: number): void {
    const silentFrom = Math.max(this.#state.silentFrom, this.#state.monitor?.fadeOut(fadeTime) ?? 0);
    this.#alter({ monitor, silentFrom });
  }

  #addLayer(source: ProxySource, fadeTime: number, start: (layer: Layer) => void): Layer {
    const onFaded = (): void => {
      this.#layers.delete(layer);
      layer.bus.free();
      this.#forget(source);
      this.#finishIfDue();
    };
    const plan = { nodes: this.#ownNodes(), out: this.bus, fadeTime, isEqualPower: this.#isEqualPower, onFaded };
    const layer = new Layer(this.#sequencer, plan);
    this.#layers.add(layer);
    this.#sequencer.access.ifDropped(() => this.#layers.delete(layer));
    source.keepForBundle();
    start(layer);
    return layer;
  }

  #replace(layer: Layer | undefined, fadeTime: number): void {
    this.#state.layer?.fadeOut(fadeTime);
    this.#alter({ layer });
  }

  #forget(source: ProxySource): void {
    if (this.#sources.delete(source)) source.unload();
  }

  #forgetAll(): void {
    for (const source of [...this.#sources]) {
      source.callOff();
      this.#forget(source);
    }
  }

  /** By then every bundle that needs its group has run. */
  get #finishTime(): number {
    return Math.max(this.#state.freedAt, this.#state.silentFrom) + this.#sequencer.blockSeconds;
  }

  #finishIfDue(): void {
    if (this.#sequencer.now >= this.#finishTime && this.#layers.size === 0) this.#finish();
  }

  #finish(): void {
    this.#freed ??= Promise.resolve();
    this.#sequencer.clearListeners.delete(this.#onClear);
    this.#nodes?.group.free();
    this.#nodes = undefined;
    this.bus.free();
    this.#forgetAll();
    for (const resolve of this.#onFreed.splice(0)) resolve();
  }

  /** A control bus keeps its last value, which may be a former user's. */
  #silence(): void {
    const { server, access } = this.#sequencer;
    access.outsideBundle(() => server.send(['/c_fill', this.bus.index, this.bus.channels, 0]));
  }

  #ownNodes(): ProxyNodes {
    const { server, access } = this.#sequencer;
    return (this.#nodes ??= access.outsideBundle(() => {
      const group = server.group(this.#placement);
      return { group, faders: server.group({ target: group }), sources: server.group({ target: group }) };
    }));
  }

  readonly #onClear = (): void => {
    this.#changes.clear();
    for (const layer of this.#layers) layer.bus.free();
    this.#layers.clear();
    this.#forgetAll();
    this.#nodes = undefined;
    this.#state = { settings: this.#state.settings, silentFrom: 0, turn: 0, freedAt: this.#freed ? 0 : Infinity };
    if (this.#freed) this.#finish();
  };

  #assertUsable(): void {
    this.#sequencer.access.assertOpen();
    if (this.#freed || this.#state.freedAt <= this.#sequencer.time)
      throw new ScsynthError('INVALID_STATE', 'The proxy has been freed');
  }
}

function follow({ bus }: NodeProxy): unknown {
  return bus.channels === 1 ? bus.asMap() : Array.from({ length: bus.channels }, (_, channel) => bus.asMap(channel));
}

function valuesOf(controls: ProxyValues): Record<string, unknown> {
  checkControlsObject(controls);
  if ('out' in controls)
    throw invalidArgument("a proxy's controls", "no 'out', which the proxy sets itself,", controls);
  const given = Object.entries(controls).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, value instanceof NodeProxy ? follow(value) : value]));
}
