import { ignore } from '../async/promises.js';
import { accessOf, type ServerAccess } from '../server/access.js';
import type { ControlBus, Server } from '../server/index.js';
import type { FileStreams, OpenedFile } from '../server/protocol/embedded-engine.js';
import { defineUGen, FreeSelfWhenDone, Out, synthDef, type SynthDef } from '../synthdef/index.js';
import { loadOnce } from './definitions.js';
import { spread, widthOf } from './destination.js';
import { ramp } from './levels.js';
import {
  type Move,
  NOT_SOON,
  type OpenSound,
  type OpenTrack,
  SOUND_CONTROLS,
  type SoundRequest,
} from './open-sound.js';

/** The control buses that the UGen writes. */
const POSITION = 0;
const FOLLOWERS_WAIT = 1;
const SEEKS_DONE = 2;
const STATUS_BUSES = 3;

/**
 * The UGen of native/engine/plugin_api/file_player.cpp. It begins in the block where `wait`, in frames, runs out, and
 * is done at the end of the file or of its release.
 */
const FilePlayer = defineUGen('NodeScsynthFilePlayer', {
  methods: ['ar'],
  args: {
    channels: 1,
    buffer: 0,
    statusBus: 0,
    wait: 0,
    running: 1,
    release: -1,
    fadeIn: 0,
    fadeOut: 0,
    seeks: 0,
    seekWhole: 0,
    seekPart: 0,
  },
  outputs: 'channels',
});

function streamDefinition(name: string, channels: number, width: number): SynthDef {
  return synthDef(name, { ...SOUND_CONTROLS, statusBus: 0, wait: 0 }, ({ out, amp, from_amp, fade, ...inputs }) => {
    const sound = FilePlayer.ar({ channels, ...inputs });
    FreeSelfWhenDone.kr(sound.channels[0]);
    Out.ar(out, spread(sound.mul(ramp(from_amp, amp, fade)), width));
  }) as SynthDef;
}

/** How a file joins its neighbours in a playlist. */
export interface Joining {
  /** The `nextLead` of the file before. */
  readonly lead: number;
  readonly joinsNext: boolean;
}

/** What our own engine needs to stream files. Any other has none. */
export function fileStreamsOf(access: ServerAccess): FileStreams | undefined {
  return access.info.driver === 'remote' ? undefined : access.engine('Streaming a file').files;
}

/** A file that our own engine reads and converts as it plays. */
export class StreamedSound implements OpenSound, OpenTrack {
  readonly path: string;
  readonly #access: ServerAccess;
  readonly #buffer: number;
  readonly #status: ControlBus;
  #values: Float32Array;
  #file!: OpenedFile;
  #definition = '';
  /** Stands for the engine's position until that has taken a seek in. */
  #sought: { position: number; seeksBefore: number } | undefined;

  private constructor(server: Server, { path, start }: SoundRequest) {
    this.path = path;
    this.#access = accessOf(server);
    this.#status = server.controlBus(STATUS_BUSES);
    try {
      this.#buffer = this.#access.buffers.allocate(1);
    } catch (error) {
      this.#status.free();
      throw error;
    }
    this.#values = this.#status.values;
    this.#values.set([start, NOT_SOON, 0]);
  }

  static async open(server: Server, request: SoundRequest, joining?: Joining): Promise<StreamedSound> {
    const { path, destination, loop, start } = request;
    const files = fileStreamsOf(accessOf(server))!;
    const sound = new StreamedSound(server, request);
    try {
      const options = { path, maxChannels: destination.width, loop, start, lead: 0, joinsNext: false, ...joining };
      const { channels } = (sound.#file = await files.open(sound.#buffer, options));
      sound.#access.assertOpen();
      const width = widthOf(channels, destination);
      sound.#definition = await loadOnce(server, `node-scsynth:stream-${channels}-${width}`, (name) =>
        streamDefinition(name, channels, width),
      );
      return sound;
    } catch (error) {
      await sound.close().catch(ignore);
      throw error;
    }
  }

  get duration(): number {
    return this.#file.frames / this.#file.sampleRate;
  }

  get definition(): string {
    return this.#definition;
  }

  get controls(): Record<string, number> {
    return { buffer: this.#buffer, statusBus: this.#status.index };
  }

  get nextLead(): number {
    return this.#file.nextLead;
  }

  get followersWait(): `${'a' | 'c'}${number}` {
    return this.#status.asMap(FOLLOWERS_WAIT);
  }

  get position(): number {
    if (this.#sought?.seeksBefore !== this.#values[SEEKS_DONE]) this.#sought = undefined;
    return this.#sought?.position ?? Math.min(this.#values[POSITION], this.duration);
  }

  moved({ position, time }: Move): void {
    // The engine may be past a seek from a bundle by the time that this side hears of it.
    if (position === undefined || time !== undefined) return;
    this.#sought = { position, seeksBefore: this.#values[SEEKS_DONE] };
  }

  async close(): Promise<void> {
    const access = this.#access;
    this.#values = this.#values.slice();
    try {
      if (access.isOpen) await access.outsideBundle(() => fileStreamsOf(access)!.close(this.#buffer));
    } catch (error) {
      if (access.isOpen) throw error;
    } finally {
      access.buffers.release(this.#buffer, 1);
      access.outsideBundle(() => this.#status.free());
    }
  }
}
