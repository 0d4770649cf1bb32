import { ScsynthError } from '../../errors/index.js';
import type { Signal } from '../../synthdef/index.js';

export function requireChannels(owner: string, input: Signal, ...counts: number[]): Signal[] {
  if (counts.includes(input.numChannels)) return input.channels;
  const wanted = `${counts.join(' or ')} channel${counts.at(-1) === 1 ? '' : 's'}`;
  throw new ScsynthError('INVALID_ARGUMENT', `${owner} takes ${wanted}, and got ${input.numChannels}`);
}

/** A single channel goes with any number. Other counts must agree, since wrapping them round is never what was meant. */
export function checkMixable(owner: string, counts: readonly number[]): void {
  if (new Set(counts.filter((count) => count > 1)).size <= 1) return;
  throw new ScsynthError('INVALID_ARGUMENT', `${owner} cannot match signals of ${counts.join(' and ')} channels`);
}
