import type { Scheduled } from '../../server/index.js';
import { BEAT_TOLERANCE } from '../values/arithmetic.js';
import type { Timeline, TimelineListener } from './timeline.js';

export interface ClockTaskPlan {
  /** As users count. */
  readonly beat: number;
  /** Whether it keeps its place among the players, rather than its number, when the song position moves. */
  readonly isRelative?: boolean;
  readonly run: (beat: number) => unknown;
  /** Called in place of `run` if it is called off. */
  readonly onCalledOff?: () => void;
}

/** A function that waits for a beat, and whose commands are one bundle. */
export class ClockTask implements TimelineListener {
  readonly #timeline: Timeline;
  readonly #plan: ClockTaskPlan;
  readonly #onIdle: () => void;
  #beat = 0;
  #scheduled: Scheduled;
  /** How many bundles that have yet to run will clear it. */
  #clearings = 0;

  constructor(timeline: Timeline, plan: ClockTaskPlan, onIdle: () => void) {
    this.#timeline = timeline;
    this.#plan = plan;
    this.#onIdle = () => {
      timeline.listeners.delete(this);
      onIdle();
    };
    this.#scheduled = this.#schedule();
    if (!plan.isRelative) timeline.listeners.add(this);
    // A task that sets its successor and then throws goes on repeating.
    if (!timeline.isInTask) timeline.sequencer.access.ifDropped(() => this.cancel());
  }

  cancel(): boolean {
    const wasWaiting = this.#scheduled.cancel();
    if (!wasWaiting) return false;
    this.#onIdle();
    this.#plan.onCalledOff?.();
    return true;
  }

  /** As `cancel`, but inside a bundle only from that moment on, and only if the bundle runs. */
  clear(): void {
    const { sequencer, beats } = this.#timeline;
    if (sequencer.access.bundle !== undefined && this.#beat < beats - BEAT_TOLERANCE) return;
    this.#clearings++;
    sequencer.access.whenRun(
      () => this.cancel(),
      () => this.#clearings--,
    );
  }

  moved(): void {
    if (this.#scheduled.cancel()) this.#scheduled = this.#schedule();
  }

  #schedule(): Scheduled {
    const timeline = this.#timeline;
    const { sequencer } = timeline;
    const beat = this.#plan.beat + timeline.origin;
    const hasPassed = timeline.frameAt(beat) < sequencer.frameAt(sequencer.time) || timeline.isPaused;
    this.#beat = hasPassed ? Math.max(beat, timeline.beats) : beat;
    timeline.checkProgress(this.#beat);
    return timeline.add(this.#beat, (seconds) => {
      this.#onIdle();
      if (this.#clearings > 0) this.#plan.onCalledOff?.();
      else sequencer.access.schedule(seconds, () => this.#plan.run(this.#beat - timeline.origin));
    });
  }
}
