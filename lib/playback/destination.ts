import { checkInteger, invalidArgument } from '../errors/index.js';
import { accessOf } from '../server/access.js';
import { AudioBus, type Server } from '../server/index.js';
import { type Signal } from '../synthdef/index.js';

/** The buses that a sound may use, so that it never spills into the inputs or into another's bus. */
export interface Destination {
  readonly out: number;
  readonly width: number;
}

/** A number stands for the outputs from there on or, past the outputs, for a pair of buses. */
export function destinationOf(server: Server, out: unknown = 0): Destination {
  const { outputs, audioBuses } = server.info;
  if (out instanceof AudioBus && out.channels > 0) return { out: out.numberIn(accessOf(server)), width: out.channels };
  if (typeof out !== 'number') throw invalidArgument('out', 'an audio bus or its index', out);
  checkInteger('out', out, 0, audioBuses - 1);
  return { out, width: out < outputs ? outputs - out : Math.min(2, audioBuses - out) };
}

/** How many buses a sound of this many channels fills. */
export function widthOf(channels: number, { width }: Destination): number {
  return Math.min(width, Math.max(2, channels));
}

/** One channel goes to both sides, and those past the width are added to the others in turn. */
export function spread(sound: Signal, width: number): Signal[] {
  const { channels } = sound;
  return Array.from({ length: width }, (_, bus) =>
    channels.length === 1
      ? channels[0]
      : channels.filter((_, channel) => channel % width === bus).reduce((sum, channel) => sum.add(channel)),
  );
}
