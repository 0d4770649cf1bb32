import { accessOf, type ServerAccess } from '../server/access.js';
import type { Server, SoundBuffer } from '../server/index.js';
import {
  BufDur,
  BufRateScale,
  BufSampleRate,
  Changed,
  OffsetOut,
  PlayBuf,
  Slew,
  Sweep,
  synthDef,
  type SynthDef,
} from '../synthdef/index.js';
import { loadOnce } from './definitions.js';
import { spread, widthOf } from './destination.js';
import { fadeGain, ramp, releaseGain, SHORT_FADE } from './levels.js';
import { type Move, type OpenSound, SOUND_CONTROLS, type SoundRequest } from './open-sound.js';
import { ReckonedPosition } from './reckoned-position.js';

function bufferDefinition(name: string, channels: number, width: number): SynthDef {
  return synthDef(name, { ...SOUND_CONTROLS, loop: 0 }, (controls) => {
    const { out, buffer, amp, from_amp, fade, running, release, fadeIn, fadeOut, loop } = controls;
    const presence = Slew.kr(running, 1 / SHORT_FADE, 1 / SHORT_FADE);
    const isMoving = presence.gt(1e-4);
    const [jump, start] = [Changed.kr(controls.seeks), controls.seekWhole.add(controls.seekPart)];
    const sound = PlayBuf.ar({
      numChannels: channels,
      bufnum: buffer,
      rate: BufRateScale.ir(buffer).mul(isMoving),
      trigger: jump,
      startPos: start.mul(BufSampleRate.ir(buffer)),
      loop,
      doneAction: 'freeSelf',
    });
    const secondsLeft = BufDur.ir(buffer).sub(start).sub(Sweep.kr(jump, isMoving));
    const level = ramp(from_amp, amp, fade)
      .mul(presence)
      .mul(fadeGain(Sweep.kr(0, isMoving), fadeIn))
      .mul(fadeGain(secondsLeft, fadeOut.mul(loop.not())))
      .mul(releaseGain(release));
    OffsetOut.ar(out, spread(sound.mul(level), width));
  }) as SynthDef;
}

/** A file that is loaded whole, and played by stock UGens: for a server that is reached by OSC, or a score. */
export class BufferedSound implements OpenSound {
  readonly path: string;
  readonly definition: string;
  readonly controls: Record<string, number>;
  readonly #access: ServerAccess;
  readonly #buffer: SoundBuffer;
  readonly #position: ReckonedPosition;

  private constructor(access: ServerAccess, { path, loop, start }: SoundRequest, buffer: SoundBuffer, name: string) {
    this.path = path;
    this.definition = name;
    this.controls = { buffer: buffer.id, loop: Number(loop), seekWhole: Math.floor(start), seekPart: start % 1 };
    this.#access = access;
    this.#buffer = buffer;
    this.#position = new ReckonedPosition(access, buffer.duration, { start, loop });
  }

  static async open(server: Server, request: SoundRequest): Promise<BufferedSound> {
    const access = accessOf(server);
    const buffer = await server.buffer({ path: request.path });
    try {
      const width = widthOf(buffer.channels, request.destination);
      const definition = await loadOnce(server, `node-scsynth:buffer-${buffer.channels}-${width}`, (name) =>
        bufferDefinition(name, buffer.channels, width),
      );
      return new BufferedSound(access, request, buffer, definition);
    } catch (error) {
      await buffer.free();
      throw error;
    }
  }

  get duration(): number {
    return this.#buffer.duration;
  }

  get position(): number {
    return this.#position.at();
  }

  moved(move: Move): void {
    this.#position.moved(move);
  }

  async close(): Promise<void> {
    this.moved({ time: undefined, isRunning: false });
    await this.#buffer.free().catch((error) => this.#access.isOpen && Promise.reject(error));
  }
}
