import { ignore } from '../async/promises.js';
import { accessOf, type ServerAccess } from '../server/access.js';
import type { ControlBus, Server, SoundBuffer } from '../server/index.js';
import {
  BufRateScale,
  Demand,
  FreeSelf,
  Latch,
  Out,
  Phasor,
  PlayBuf,
  ReplaceOut,
  SampleRate,
  Select,
  SetResetFF,
  type Signal,
  Slew,
  synthDef,
  type SynthDef,
} from '../synthdef/index.js';
import { loadOnce } from './definitions.js';
import { spread, widthOf } from './destination.js';
import { releaseGain, SHORT_FADE } from './levels.js';
import { type Move, NOT_SOON, type OpenTrack, type SoundRequest } from './open-sound.js';
import { ReckonedPosition } from './reckoned-position.js';

/** The length is in two parts, since one control could not name a frame of a long file. */
const CONTROLS = { out: 0, buffer: 0, statusBus: 0, wholeBlocks: 0, restFrames: 0 };
const PLAYLIST_CONTROLS = { wait: 0, running: 1, release: -1, fadeIn: 0, fadeOut: 0 };

/** Rises as a quarter of a sine over `fade` frames. With none, it is 1 from the first. */
function frameFade(frames: Signal, fade: Signal): Signal {
  const part = frames.sub(fade).div(fade.max(1)).add(1).clip(0, 1);
  return part.mul(Math.PI / 2).sin();
}

/** It waits, and tells its follower how long to wait, in frames from the block's start, as a streamed file does. */
function trackDefinition(name: string, channels: number, width: number, blockSize: number): SynthDef {
  return synthDef(name, { ...CONTROLS, ...PLAYLIST_CONTROLS }, (controls) => {
    const { out, buffer, statusBus, wholeBlocks, restFrames, wait, running, release } = controls;
    const [fadeIn, fadeOut] = [controls.fadeIn, controls.fadeOut].map((fade) => fade.mul(SampleRate.ir()).roundTo(1));
    const presence = Slew.kr(running, 1 / SHORT_FADE, 1 / SHORT_FADE);
    const hasBegun = SetResetFF.kr(wait.le(blockSize), 0);
    const isMoving = hasBegun.mul(presence.gt(1e-4));
    const firstFrame = Latch.kr(wait.max(0), hasBegun);
    const blocks = Phasor.kr(0, isMoving, 0, NOT_SOON);
    const played = blocks.mul(blockSize).sub(firstFrame);
    const left = wholeBlocks.sub(blocks).mul(blockSize).add(restFrames.add(firstFrame));
    const followersWait = Select.kr(isMoving, [NOT_SOON, left.sub(fadeOut).max(0)]);
    ReplaceOut.kr(statusBus, followersWait.mul(release.lt(0)));
    FreeSelf.kr(isMoving.mul(left.le(blockSize)).add(release.ge(0).mul(isMoving.not())));

    const frame = Phasor.ar(0, 1, 0, blockSize);
    // An audio-rate operator would slide from one block's value to the next. With one frame a block, no trigger repeats.
    const held = (value: Signal): Signal => (blockSize === 1 ? value : Demand.ar(frame.lt(1), 0, value));
    const [before, after] = [held(played).add(frame), held(left).sub(frame)];
    const gate = held(isMoving).mul(before.ge(0)).mul(after.gt(0));
    const sound = PlayBuf.ar({ numChannels: channels, bufnum: buffer, rate: gate.mul(BufRateScale.ir(buffer)) });
    const level = gate.mul(frameFade(before, fadeIn)).mul(frameFade(after, fadeOut));
    Out.ar(out, spread(sound.mul(level.mul(presence.mul(releaseGain(release)))), width));
  }) as SynthDef;
}

/** A file of a playlist that is loaded whole, and played by stock UGens. */
export class BufferedTrack implements OpenTrack {
  readonly path: string;
  readonly definition: string;
  readonly controls: Record<string, number>;
  readonly #access: ServerAccess;
  readonly #buffer: SoundBuffer;
  readonly #status: ControlBus;
  readonly #position: ReckonedPosition;

  private constructor(server: Server, request: SoundRequest, buffer: SoundBuffer, definition: string) {
    const { sampleRate, blockSize } = server.info;
    const frames = Math.round(buffer.duration * sampleRate);
    this.path = request.path;
    this.definition = definition;
    this.#access = accessOf(server);
    this.#buffer = buffer;
    this.#position = new ReckonedPosition(this.#access, buffer.duration, request);
    this.#status = server.controlBus();
    this.#status.fill(NOT_SOON);
    this.controls = {
      buffer: buffer.id,
      statusBus: this.#status.index,
      wholeBlocks: Math.floor(frames / blockSize),
      restFrames: frames % blockSize,
    };
  }

  static async open(server: Server, request: SoundRequest): Promise<BufferedTrack> {
    const buffer = await server.buffer({ path: request.path });
    try {
      const width = widthOf(buffer.channels, request.destination);
      const definition = await loadOnce(server, `node-scsynth:track-${buffer.channels}-${width}`, (name) =>
        trackDefinition(name, buffer.channels, width, server.info.blockSize),
      );
      return new BufferedTrack(server, request, buffer, definition);
    } catch (error) {
      await buffer.free().catch(ignore);
      throw error;
    }
  }

  get duration(): number {
    return this.#buffer.duration;
  }

  get position(): number {
    return this.#position.at();
  }

  get followersWait(): `${'a' | 'c'}${number}` {
    return this.#status.asMap();
  }

  /** A live server's blocks are not in step with its clock, so there it begins with the block. */
  waitFor(time: number): number {
    const { driver, sampleRate, blockSize } = this.#access.info;
    return driver === 'offline' && time >= this.#access.now ? Math.round(time * sampleRate) % blockSize : 0;
  }

  reckon(move: Move): void {
    this.#position.moved(move);
  }

  async close(): Promise<void> {
    this.#access.outsideBundle(() => this.#status.free());
    await this.#buffer.free().catch((error) => this.#access.isOpen && Promise.reject(error));
  }
}
