import type { ControlValues, Placement, Synth } from '../../server/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import type { Sequencer } from '../time/sequencer.js';

/**
 * A synth that is sure to hear its release. An envelope whose gate closes before its first block never starts, and so
 * never ends: that is the stuck note of a very short key press, or of two bundles that both come late.
 */
export class Voice {
  readonly #sequencer: Sequencer;
  readonly synth: Synth;
  /** The time that it was started for. */
  readonly onset: number;
  readonly #audibleFrom: number;

  /** Starts at the time of the open bundle, or at once. */
  constructor(sequencer: Sequencer, instrument: SynthDef | string, controls: object, placement: Placement) {
    this.#sequencer = sequencer;
    this.synth = sequencer.server.synth(instrument, controls as ControlValues, placement);
    this.onset = sequencer.time;
    this.#audibleFrom = Math.max(this.onset, sequencer.now + sequencer.margin) + sequencer.blockSeconds;
  }

  /** Closes the gate at `time`, or as soon after as is safe. Gives the time chosen. */
  release(time: number, seconds?: number): number {
    const { synth } = this;
    const sequencer = this.#sequencer;
    const { access, margin } = sequencer;
    const when = Math.max(time, this.#audibleFrom);
    const release = (): void => synth.set({ gate: seconds === undefined ? 0 : -1 - seconds });
    if (sequencer.isOffline || synth.state !== 'pending' || when > access.now + 2 * margin) {
      sequencer.sendAt(when, release);
    } else {
      const whenStarted = (): void => sequencer.sendAt(Math.max(when, access.now + margin), release);
      synth.started.then(whenStarted).catch((error: { code?: string }) => {
        if (error.code !== 'ABORTED') sequencer.report(error);
      });
    }
    return when;
  }

  free(time: number): void {
    this.#sequencer.sendAt(time, () => this.synth.free());
  }
}
