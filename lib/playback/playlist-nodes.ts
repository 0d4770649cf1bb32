import type { AudioBus, ControlBus, Group, Server, Synth } from '../server/index.js';
import { In, Out, synthDef, type SynthDef } from '../synthdef/index.js';
import { loadOnce } from './definitions.js';
import { ramp, releaseGain } from './levels.js';
import type { PlaybackSettings } from './options.js';

function outputDefinition(name: string, channels: number): SynthDef {
  const controls = { source: 0, out: 0, amp: 1, from_amp: 1, fade: 0, release: -1 };
  return synthDef(name, controls, ({ source, out, amp, from_amp, fade, release }) => {
    Out.ar(out, In.ar(source, channels).mul(ramp(from_amp, amp, fade).mul(releaseGain(release))));
  }) as SynthDef;
}

export function loadOutputDefinition(server: Server, channels: number): Promise<string> {
  return loadOnce(server, `node-scsynth:playlist-${channels}`, (name) => outputDefinition(name, channels));
}

/** What a playlist keeps in the engine. Its level, pause and stop are here, so that they reach tracks yet to come. */
export interface PlaylistNodes {
  /** Holds the tracks, and then the output. */
  readonly group: Group;
  readonly tracks: Group;
  readonly output: Synth;
  /** Where the tracks play. */
  readonly mix: AudioBus;
  /** What the `running` of every track follows. */
  readonly running: ControlBus<number>;
}

/** The group is freed when the output ends, and the buses when the group does. */
export function startPlaylistNodes(server: Server, definition: string, settings: PlaybackSettings): PlaylistNodes {
  const { destination, amp, paused, placement } = settings;
  const group = server.group(placement);
  try {
    const mix = server.audioBus(destination.width);
    group.whenEnded(() => mix.free());
    const running = server.controlBus();
    group.whenEnded(() => running.free());
    running.set(paused ? 0 : 1);
    const controls = { source: mix, out: destination.out, amp, from_amp: amp };
    const output = server.synth(definition, controls, { target: group });
    const tracks = server.group({ target: group });
    for (const node of [output, tracks]) node.whenEnded(() => group.free());
    return { group, tracks, output, mix, running };
  } catch (error) {
    group.free();
    throw error;
  }
}
