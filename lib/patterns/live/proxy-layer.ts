import type { Bus, ControlValues, Group, Synth } from '../../server/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import { linkDefinition } from '../play/link.js';
import { prepareInstrument } from '../play/definitions.js';
import type { Player } from '../play/player.js';
import { Voice } from '../play/voice.js';
import type { Conductor } from '../time/conductor.js';

/** Copies one bus to another, fading in from the time of the open bundle. */
export class Fader {
  private readonly voice: Voice;

  constructor(
    private readonly conductor: Conductor,
    from: Bus,
    controls: { out: unknown; fadeTime: number; amp?: number },
    target: Group,
  ) {
    const { name } = prepareInstrument(conductor, linkDefinition(from.rate, from.channels));
    const start = controls.fadeTime > 0 ? 0 : 1;
    this.voice = new Voice(conductor, name, { ...controls, in: from, from: start }, { target, addAction: 'tail' });
  }

  /** Gives the time at which it is gone. */
  fadeOut(fadeTime: number): number {
    const { conductor, voice } = this;
    let end = conductor.time;
    if (fadeTime > 0) {
      voice.synth.set({ fadeTime });
      end = voice.release(end) + fadeTime + 2 * conductor.blockSeconds + conductor.margin;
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
  readonly bus: Bus;
  readonly group: Group;
  synth: Synth | undefined;
  def: SynthDef | undefined;
  player: Player | undefined;
  private readonly fader: Fader;

  /** `onGone` gives back what else the source needed. */
  constructor(
    private readonly conductor: Conductor,
    nodes: ProxyNodes,
    out: Bus,
    fadeTime: number,
    private readonly onGone: () => void,
  ) {
    const { server } = conductor;
    this.group = server.group({ target: nodes.sources, addAction: 'tail' });
    this.bus = out.rate === 'audio' ? server.audioBus(out.channels) : server.controlBus(out.channels);
    this.fader = new Fader(conductor, this.bus, { out, fadeTime }, nodes.faders);
  }

  /** Sets those of the controls that its definition has. */
  set(controls: Readonly<Record<string, unknown>>): void {
    this.synth?.set(controlsFor(this.def as SynthDef, controls));
  }

  fadeOut(fadeTime: number): void {
    const { conductor, player, group } = this;
    const end = this.fader.fadeOut(fadeTime);
    const free = (): void => {
      if (!conductor.session.hasEnded) group.free();
      this.discard();
    };
    if (player === undefined) {
      conductor.sendAt(end, () => group.free());
      conductor.atLatest(end + conductor.blockSeconds, () => this.discard());
    } else {
      // Its notes need the group for as long as it plays.
      player.stopAtTime(end);
      player.whenOver(() => conductor.atLatest(end, free));
    }
  }

  discard(): void {
    this.bus.free();
    this.onGone();
  }
}

export function controlsFor(def: SynthDef, controls: Readonly<Record<string, unknown>>): ControlValues {
  return Object.fromEntries(Object.entries(controls).filter(([name]) => def.control(name))) as ControlValues;
}
