import type { Bus, ControlValues, Group, Synth } from '../../server/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import { linkDefinition } from '../play/link.js';
import { prepareInstrument } from '../play/definitions.js';
import type { Player } from '../play/player.js';
import { Voice } from '../play/voice.js';
import type { Sequencer } from '../time/sequencer.js';

/** Copies one bus to another, fading in from the time of the open bundle. */
export class Fader {
  readonly #sequencer: Sequencer;
  readonly #voice: Voice;

  constructor(
    sequencer: Sequencer,
    from: Bus,
    controls: { out: unknown; fadeTime: number; amp?: number },
    target: Group,
    isEqualPower = false,
  ) {
    this.#sequencer = sequencer;
    const { name } = prepareInstrument(sequencer, linkDefinition(from.rate, from.channels, isEqualPower));
    const start = controls.fadeTime > 0 ? 0 : 1;
    this.#voice = new Voice(sequencer, name, { ...controls, in: from, from: start }, { target, addAction: 'tail' });
  }

  /** Gives the time at which it is gone. */
  fadeOut(fadeTime: number): number {
    const sequencer = this.#sequencer;
    const voice = this.#voice;
    let end = sequencer.time;
    if (fadeTime > 0) {
      voice.synth.set({ fadeTime });
      end = voice.release(end) + fadeTime + 2 * sequencer.blockSeconds + sequencer.margin;
    }
    voice.free(end);
    return end;
  }
}

/** Where a proxy's nodes are. All sources run before all faders, so that a source that reads its own proxy hears a whole block. */
export interface ProxyNodes {
  readonly group: Group;
  readonly sources: Group;
  readonly faders: Group;
}

export interface LayerPlan {
  readonly nodes: ProxyNodes;
  readonly out: Bus;
  readonly fadeTime: number;
  readonly isEqualPower: boolean;
  /** Called when it has faded out, and its nodes are gone. */
  readonly onFaded: () => void;
}

/** One source of a proxy, on a bus of its own, so that any definition or pattern can be faded. */
export class Layer {
  readonly #sequencer: Sequencer;
  readonly #onFaded: () => void;
  readonly bus: Bus;
  readonly group: Group;
  synth: Synth | undefined;
  def: SynthDef | undefined;
  player: Player | undefined;
  readonly #fader: Fader;

  /** Call inside a bundle. Its owner frees its bus, unless that bundle is dropped. */
  constructor(sequencer: Sequencer, { nodes, out, fadeTime, isEqualPower, onFaded }: LayerPlan) {
    this.#sequencer = sequencer;
    this.#onFaded = onFaded;
    const { server, access } = sequencer;
    this.group = server.group({ target: nodes.sources, addAction: 'tail' });
    this.bus = out.rate === 'audio' ? server.audioBus(out.channels) : server.controlBus(out.channels);
    access.ifDropped(() => this.bus.free());
    this.#fader = new Fader(sequencer, this.bus, { out, fadeTime }, nodes.faders, isEqualPower);
  }

  /** Sets those of the controls that its definition has. */
  set(controls: Readonly<Record<string, unknown>>): void {
    this.synth?.set(controlsFor(this.def as SynthDef, controls));
  }

  fadeOut(fadeTime: number): void {
    const { player, group } = this;
    const sequencer = this.#sequencer;
    const end = this.#fader.fadeOut(fadeTime);
    let isCalledOff = false;
    sequencer.access.ifDropped(() => (isCalledOff = true));
    const finish = (): void => {
      if (isCalledOff) return;
      group.free();
      this.#onFaded();
    };
    if (player === undefined) {
      sequencer.sendAt(end, () => group.free());
      sequencer.atLatest(end + sequencer.blockSeconds, finish);
    } else {
      // Its notes need the group for as long as it plays.
      player.stopAtTime(end);
      player.whenOver(() => sequencer.atLatest(end, finish));
    }
  }
}

export function controlsFor(def: SynthDef, controls: Readonly<Record<string, unknown>>): ControlValues {
  return Object.fromEntries(Object.entries(controls).filter(([name]) => def.control(name))) as ControlValues;
}
