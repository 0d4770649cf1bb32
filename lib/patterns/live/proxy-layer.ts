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
  ) {
    this.#sequencer = sequencer;
    const { name } = prepareInstrument(sequencer, linkDefinition(from.rate, from.channels));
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

/** One source of a proxy, on a bus of its own, so that any definition or pattern can be faded. */
export class Layer {
  readonly #sequencer: Sequencer;
  readonly #onGone: () => void;
  readonly bus: Bus;
  readonly group: Group;
  synth: Synth | undefined;
  def: SynthDef | undefined;
  player: Player | undefined;
  readonly #fader: Fader;

  /** `onGone` gives back what else the source needed. */
  constructor(sequencer: Sequencer, nodes: ProxyNodes, out: Bus, fadeTime: number, onGone: () => void) {
    this.#sequencer = sequencer;
    this.#onGone = onGone;
    const { server } = sequencer;
    this.group = server.group({ target: nodes.sources, addAction: 'tail' });
    this.bus = out.rate === 'audio' ? server.audioBus(out.channels) : server.controlBus(out.channels);
    this.#fader = new Fader(sequencer, this.bus, { out, fadeTime }, nodes.faders);
  }

  /** Sets those of the controls that its definition has. */
  set(controls: Readonly<Record<string, unknown>>): void {
    this.synth?.set(controlsFor(this.def as SynthDef, controls));
  }

  fadeOut(fadeTime: number): void {
    const { player, group } = this;
    const sequencer = this.#sequencer;
    const end = this.#fader.fadeOut(fadeTime);
    const free = (): void => {
      if (!sequencer.access.hasEnded) group.free();
      this.discard();
    };
    if (player === undefined) {
      sequencer.sendAt(end, () => group.free());
      sequencer.atLatest(end + sequencer.blockSeconds, () => this.discard());
    } else {
      // Its notes need the group for as long as it plays.
      player.stopAtTime(end);
      player.whenOver(() => sequencer.atLatest(end, free));
    }
  }

  discard(): void {
    this.bus.free();
    this.#onGone();
  }
}

export function controlsFor(def: SynthDef, controls: Readonly<Record<string, unknown>>): ControlValues {
  return Object.fromEntries(Object.entries(controls).filter(([name]) => def.control(name))) as ControlValues;
}
