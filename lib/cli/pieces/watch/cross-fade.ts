import { ramp } from '../../../playback/levels.js';
import { accessOf } from '../../../server/access.js';
import type { AudioBus, Server, Synth } from '../../../server/index.js';
import { In, ReplaceOut, Silent, sub, synthDef, type SynthDef } from '../../../synthdef/index.js';

/**
 * Pieces write straight to the outputs. So the new one runs first, its sound is set aside, and at the end of the tree
 * that is mixed with what the old one has written since.
 */
export class CrossFade {
  readonly #host: Server;
  readonly #setAside: SynthDef;
  readonly #mix: SynthDef;
  #synths: Synth[] = [];

  constructor(host: Server) {
    const { outputs } = host.info;
    const aside: AudioBus = host.audioBus(outputs);
    this.#host = host;
    this.#setAside = synthDef('node-scsynth:watch-aside', () => {
      ReplaceOut.ar(aside, In.ar(0, outputs));
      ReplaceOut.ar(0, Silent.ar(outputs));
    });
    this.#mix = synthDef('node-scsynth:watch-mix', { share: 0, seconds: 0 }, ({ share, seconds }) => {
      const level = ramp(0, share, seconds);
      ReplaceOut.ar(
        0,
        In.ar(aside, outputs)
          .mul(level)
          .add(In.ar(0, outputs).mul(sub(1, level))),
      );
    }) as SynthDef;
  }

  async load(): Promise<void> {
    await this.#host.load([this.#setAside, this.#mix]);
  }

  /** Silences this group, which must be the first of the tree, until `fadeTo` lets it in. */
  async hold(group: number): Promise<void> {
    const host = this.#host;
    // In one bundle, so that no block has only one of them.
    accessOf(host).schedule(0, () => {
      this.#synths = [
        host.synth(this.#setAside, {}, { target: group, addAction: 'after' }),
        host.synth(this.#mix, {}, { target: host.rootGroup, addAction: 'tail' }),
      ];
    });
    await Promise.all(this.#synths.map((synth) => synth.started));
  }

  /** 1 is the new version alone, and 0 the old. Resolves once that is what is heard. */
  fadeTo(share: number, seconds: number): Promise<void> {
    const access = accessOf(this.#host);
    this.#synths[1].set({ share, seconds });
    const margin = (4 * access.info.blockSize) / access.info.sampleRate;
    return this.#host
      .sync()
      .then(() => new Promise((resolve) => access.setTimer(access.now + seconds + margin, resolve)));
  }

  /** Call once only one of the two is left. */
  async release(): Promise<void> {
    accessOf(this.#host).schedule(0, () => this.#synths.forEach((synth) => synth.free()));
    await Promise.all(this.#synths.map((synth) => synth.ended));
  }
}
