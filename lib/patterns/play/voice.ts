import type { ControlValues, Placement, Synth } from '../../server/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import type { Conductor } from '../time/conductor.js';

/**
 * A synth that is sure to hear its release. An envelope whose gate closes before its first block never starts, and so
 * never ends: that is the stuck note of a very short key press, or of two bundles that both come late.
 */
export class Voice {
  readonly synth: Synth;
  /** The time that it was started for. */
  readonly onset: number;
  private readonly audibleFrom: number;

  /** Starts at the time of the open bundle, or at once. */
  constructor(
    private readonly conductor: Conductor,
    instrument: SynthDef | string,
    controls: object,
    placement: Placement,
  ) {
    this.synth = conductor.server.synth(instrument, controls as ControlValues, placement);
    this.onset = conductor.time;
    this.audibleFrom = Math.max(this.onset, conductor.now + conductor.margin) + conductor.blockSeconds;
  }

  /** Closes the gate at `time`, or as soon after as is safe. Gives the time chosen. */
  release(time: number, seconds?: number): number {
    const { conductor, synth } = this;
    const { session, margin } = conductor;
    const when = Math.max(time, this.audibleFrom);
    const release = (): void => synth.set({ gate: seconds === undefined ? 0 : -1 - seconds });
    if (conductor.isOffline || synth.state !== 'pending' || when > session.now + 2 * margin) {
      conductor.sendAt(when, release);
    } else {
      const whenStarted = (): void => conductor.sendAt(Math.max(when, session.now + margin), release);
      synth.started.then(whenStarted).catch((error: { code?: string }) => {
        if (error.code !== 'ABORTED') conductor.report(error);
      });
    }
    return when;
  }

  free(time: number): void {
    this.conductor.sendAt(time, () => this.synth.free());
  }
}
