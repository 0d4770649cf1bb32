import type { ControlValues, Placement, Synth } from '../../server/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import type { Sequencer } from '../time/sequencer.js';

/** A synth that is ended at given times. */
export class Voice {
  readonly #sequencer: Sequencer;
  readonly synth: Synth;
  /** The time that it was started for. */
  readonly onset: number;

  /** Starts at the time of the open bundle, or at once. */
  constructor(sequencer: Sequencer, instrument: SynthDef | string, controls: object, placement: Placement) {
    // After a reboot the server would take it, for an engine that the rest of this knows nothing of.
    sequencer.access.assertOpen();
    this.#sequencer = sequencer;
    this.synth = sequencer.server.synth(instrument, controls as ControlValues, placement);
    this.onset = sequencer.time;
  }

  /** Closes the gate. Gives the time at which the release begins, which is never within the synth's first block. */
  release(time: number, seconds?: number): number {
    this.#sequencer.sendAt(time, () => this.synth.release(seconds));
    return Math.max(time, this.onset + this.#sequencer.blockSeconds);
  }

  free(time: number): void {
    this.#sequencer.sendAt(time, () => this.synth.free());
  }
}
