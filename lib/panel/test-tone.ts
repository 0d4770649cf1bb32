import type { Server, Synth } from '../server/index.js';
import { Env, Out, SinOsc, synthDef } from '../synthdef/index.js';

const TONE_HZ = 440;
const TONE_GAIN = 0.125;

const tone = synthDef('node-scsynth:test-tone', { out: 0 }, ({ out }) => {
  Out.ar(out, SinOsc.ar(TONE_HZ).mul(Env.linen(0.02, 0.9, 0.08, TONE_GAIN).kr('freeSelf')));
});

/** A second of tone on one output. An output plays one at a time, so impatient taps do not add up. */
export class TestTones {
  readonly #server: Server;
  readonly #playing = new Map<number, Synth>();

  constructor(server: Server) {
    this.#server = server;
  }

  async play(output: number): Promise<void> {
    await this.#server.load(tone, { timeout: 2 });
    if ((this.#playing.get(output)?.state ?? 'ended') !== 'ended') return;
    this.#playing.set(output, this.#server.synth(tone, { out: output }, { addAction: 'tail' }));
  }
}
