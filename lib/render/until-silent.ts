// Finds where a piece of unknown length ends.
import type { TreeGroup } from '../commands/index.js';
import { ScsynthError } from '../errors/index.js';
import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';
import type { SoundSink } from '../soundfile/sink.js';
import type { Passage } from './passage.js';
import type { SilenceOptions } from './types.js';

/** Between looks at what is still to come. */
const STEP_FRAMES = 4096;

/** Keeps quiet sound back until something follows it. What is still kept at the end is left out. */
export class SilenceTrimmer {
  /** Whether all sound is passed on as it comes. */
  isOpen = true;
  quietFrames = 0;
  /** Seconds of silence that end the piece. */
  readonly hold: number;
  readonly #sink: Pick<SoundSink, 'write'>;
  readonly #threshold: number;
  readonly #quiet: Float32Array[][] = [];

  constructor(sink: Pick<SoundSink, 'write'>, { db, hold }: Required<SilenceOptions>) {
    this.hold = hold;
    this.#sink = sink;
    this.#threshold = 10 ** (db / 20);
  }

  async write(channels: readonly Float32Array[]): Promise<void> {
    const frames = channels[0]?.length ?? 0;
    const loud = this.isOpen ? frames : Math.max(0, ...channels.map((samples) => this.#endOfSound(samples)));
    if (loud > 0) {
      await this.release();
      await this.#sink.write(channels.map((samples) => samples.subarray(0, loud)));
    }
    if (loud === frames) return;
    this.#quiet.push(channels.map((samples) => samples.slice(loud)));
    this.quietFrames += frames - loud;
  }

  /** Passes on the silence so far, as a part of the piece. */
  async release(): Promise<void> {
    this.quietFrames = 0;
    for (const channels of this.#quiet.splice(0)) await this.#sink.write(channels);
  }

  #endOfSound(samples: Float32Array): number {
    let end = samples.length;
    while (end > 0 && Math.abs(samples[end - 1]) <= this.#threshold) end--;
    return end;
  }
}

/** Whether a clock or a bundle waits for its time. */
function hasEventsToCome(server: Server): boolean {
  const { nextTimerTime, offline } = accessOf(server);
  if (nextTimerTime < Infinity || [...offline.hooks].some((hook) => hook.hasTasks)) return true;
  return server.metrics().scheduledBundles > 0;
}

/** Whether some synth is on its way to an end of its own. One with a gate may wait for ever, as an effect does. */
async function hasUnfinishedSynth(server: Server): Promise<boolean> {
  const access = accessOf(server);
  const { canFreeSynth } = await import('../synthdef/can-free-synth.js');
  const nodes: TreeGroup['children'] = [await server.rootGroup.tree()];
  // The list grows as it is read, since groups may be nested too deeply to recurse.
  for (const node of nodes) {
    if (node.type === 'group') node.children.forEach((child) => nodes.push(child));
    const def = node.type === 'synth' ? access.definition(node.name) : undefined;
    if (def && !def.control('gate') && canFreeSynth(def)) return true;
  }
  return false;
}

/** Gives false if the limit came first. */
export async function runUntilSilent(server: Server, passage: Passage, trimmer: SilenceTrimmer): Promise<boolean> {
  const { offline, info } = accessOf(server);
  const step = Math.ceil(STEP_FRAMES / info.blockSize) * info.blockSize;
  trimmer.isOpen = false;
  while (passage.position < passage.frames) {
    await offline.run(Math.min(step, passage.frames - passage.position));
    const isQuiet = trimmer.quietFrames > trimmer.hold * info.sampleRate;
    // The query comes first, since it brings the engine the bundles that have only just been made.
    if ((isQuiet && (await hasUnfinishedSynth(server))) || hasEventsToCome(server)) await trimmer.release();
    else if (isQuiet) return true;
  }
  return false;
}

export function warnOfLimit(seconds: number): void {
  const message = `The render was cut after ${seconds} s, since the piece had not ended. Give a duration as the limit.`;
  process.emitWarning(new ScsynthError('LIMIT_EXCEEDED', message));
}
