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
import { deferred, handled } from '../../async/promises.js';
import { In, InFeedback, SynthDef, type Input, type Signal } from '../../synthdef/index.js';
import type { NoteEvent } from '../events/event.js';
import { MAX_CHANNELS } from '../events/scope-patterns.js';
import { linkDefinition } from '../play/link.js';
import { loadNow, prepareInstrument } from '../play/definitions.js';
import { Sequencer } from '../time/sequencer.js';
import { checkQuant, type Quant } from '../time/quant.js';
import { TempoClock } from '../time/tempo-clock.js';
import { Pattern } from '../values/pattern.js';
import { controlsFor, Fader, Layer, type ProxyNodes } from './proxy-layer.js';
import { wrapGraph, type Graph } from './proxy-source.js';

/** Options of a `NodeProxy`. It goes to the tail of the default group unless placed. */
export interface NodeProxyOptions extends Placement {
  /** Default `'audio'`. */
  readonly rate?: 'audio' | 'control';
  /** Default 2 for audio and 1 for control. */
  readonly channels?: number;
  /** Seconds of each cross-fade. Default 0.02. */
  readonly fadeTime?: number;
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

/** A signal on a bus of its own, whose source can be replaced while it sounds, as with sclang's `Ndef`. */
export class NodeProxy {
  readonly bus: Bus;
  readonly #sequencer: Sequencer;
  readonly #placement: Placement;
  readonly #settings: Record<string, unknown> = {};
  #fadeTime = 0;
  #nodes: ProxyNodes | undefined;
  #layer: Layer | undefined;
  #monitor: Fader | undefined;
  /** The definition that was asked for last, whether or not it plays yet. */
  #def: SynthDef | undefined;
  #asked = 0;
  #applied = 0;
  #goneAt = 0;
  /** Sources that play or fade, and what waits for the last of them to go. */
  #layers = 0;
  #onEmpty: (() => void) | undefined;
  #freed: Promise<void> | undefined;

  constructor(server: Server, options: NodeProxyOptions = {}) {
    this.#sequencer = Sequencer.of(server, 'NodeProxy');
    checkOptions('NodeProxy', options, ['rate', 'channels', 'fadeTime', 'target', 'addAction']);
    const rate = checkChoice('rate', options.rate ?? 'audio', ['audio', 'control']);
    const channels = checkInteger('channels', options.channels ?? (rate === 'audio' ? 2 : 1), 1, MAX_CHANNELS);
    this.fadeTime = options.fadeTime ?? 0.02;
    this.#placement = { target: options.target, addAction: options.addAction ?? 'tail' };
    this.#ownNodes();
    this.bus = rate === 'audio' ? server.audioBus(channels) : server.controlBus(channels);
    if (rate === 'control') this.#silence();
    prepareInstrument(this.#sequencer, linkDefinition(rate, channels));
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
    this.#def = def;

    const sequencer = this.#sequencer;
    const turn = ++this.#asked;
    const unload = (): void => {
      if (def === undefined || def === source || sequencer.access.hasEnded) return;
      sequencer.access.outsideBundle(() => sequencer.server.unload(def));
    };
    let isRefused = false;
    const swap = (): void => {
      if (isRefused || turn < this.#applied) return unload();
      this.#applied = turn;
      if (source === null) return this.#replace(fadeTime);
      this.#replace(fadeTime, unload, (layer) => {
        if (def) this.#startSynth(layer, def, values);
        else
          layer.player = clock?.play(source as Pattern<NoteEvent>, {
            event: { ...values, group: layer.group, out: layer.bus },
          });
      });
    };
    const loaded = def ? loadNow(sequencer, def) : Promise.resolve();
    loaded.catch(() => (isRefused = true));
    // Only a change without a time of its own can wait for the engine's verdict on the definition.
    const hasTime = clock !== undefined || sequencer.access.bundleTime !== undefined;
    if (clock) clock.at(beat as number, swap);
    else if (hasTime) swap();
    const scheduled = loaded.then(hasTime ? () => {} : swap);
    sequencer.holdTimeFor(scheduled);
    return scheduled;
  }

  /** Sets controls of this source and of later ones that have them. `undefined` forgets a value. */
  set(controls: ProxyValues): void {
    this.#assertUsable();
    const values = valuesOf(controls);
    checkControls(this.#sequencer.access, this.#def, values);
    this.#layer?.set(values);
    for (const name of Object.keys(controls)) delete this.#settings[name];
    Object.assign(this.#settings, values);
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
    const monitor = new Fader(this.#sequencer, this.bus, controls, this.#ownNodes().group);
    this.stop(fadeTime);
    this.#monitor = monitor;
  }

  /** Undoes `play`. The source runs on, and other proxies still hear it. */
  stop(fadeTime: number = this.#fadeTime): void {
    checkNumber('fadeTime', fadeTime, 0);
    this.#goneAt = Math.max(this.#goneAt, this.#monitor?.fadeOut(fadeTime) ?? 0);
    this.#monitor = undefined;
  }

  /** Fades out, and resolves when its nodes and buses are freed. It may be called twice. */
  free(fadeTime: number = this.#fadeTime): Promise<void> {
    checkNumber('fadeTime', fadeTime, 0);
    if (this.#freed) return this.#freed;
    const sequencer = this.#sequencer;
    const { promise, resolve } = deferred();
    this.#freed = handled(promise);
    this.#applied = Infinity;
    this.#replace(fadeTime);
    const finish = (): void => {
      sequencer.clearListeners.delete(this.#onClear);
      this.#nodes?.group.free();
      this.bus.free();
      resolve();
    };
    this.#onEmpty = () => sequencer.atLatest(Math.max(this.#goneAt, sequencer.time), finish);
    if (this.#layers === 0) this.#onEmpty();
    return this.#freed;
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
    const controls = { ...controlsFor(def, { ...values, ...this.#settings }), out: layer.bus };
    layer.def = def;
    layer.synth = this.#sequencer.server.synth(def, controls, { target: layer.group });
  }

  /** One bundle, so that both fades begin in the same block. */
  #replace(fadeTime: number, unload?: () => void, start?: (layer: Layer) => void): void {
    const sequencer = this.#sequencer;
    if (sequencer.access.hasEnded) return;
    const old = this.#layer;
    let next: Layer | undefined;
    const onGone = (): void => {
      unload?.();
      if (--this.#layers === 0) this.#onEmpty?.();
    };
    try {
      sequencer.access.schedule(Math.max(sequencer.time, sequencer.now + sequencer.margin), () => {
        if (start) {
          next = new Layer(sequencer, this.#ownNodes(), this.bus, fadeTime, onGone);
          this.#layers++;
          start(next);
        }
        old?.fadeOut(fadeTime);
      });
    } catch (error) {
      sequencer.access.outsideBundle(() => next?.discard());
      throw error;
    }
    this.#layer = next;
  }

  /** A control bus keeps its last value, which may be a former user's. */
  #silence(): void {
    this.#sequencer.server.send(['/c_fill', this.bus.index, this.bus.channels, 0]);
  }

  #ownNodes(): ProxyNodes {
    const { server, access } = this.#sequencer;
    return (this.#nodes ??= access.outsideBundle(() => {
      const group = server.group(this.#placement);
      return { group, faders: server.group({ target: group }), sources: server.group({ target: group }) };
    }));
  }

  readonly #onClear = (): void => {
    this.#layer?.discard();
    this.#nodes = this.#layer = this.#monitor = this.#def = undefined;
    this.#applied = Math.max(this.#applied, ++this.#asked);
  };

  #assertUsable(): void {
    this.#sequencer.access.assertOpen();
    if (this.#freed) throw new ScsynthError('INVALID_STATE', 'The proxy has been freed');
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
