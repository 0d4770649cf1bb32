import { checkChoice, checkInteger, checkNumber, invalidArgument } from '../../errors/index.js';
import type { ControlValues } from '../../server/index.js';
import type { ControlShape, SynthDef } from '../../synthdef/format/index.js';
import type { Pattern } from '../values/pattern.js';
import { isSeries } from '../values/stream.js';
import { checkInstrument, checkKeys } from './bind.js';
import { checkEvents, type EventSource } from './event-stream.js';
import type { NoteEvent } from './event.js';
import { scoped } from './scope.js';

export const MAX_CHANNELS = 256;

/** Plays a pattern in a group of its own, which is freed `groupReleaseTime` (0.1) seconds after its last release. */
export function Pgroup(pattern: EventSource): Pattern<NoteEvent> {
  checkEvents('the pattern of Pgroup', pattern);
  return scoped({ kind: 'group' }, pattern);
}

/** Plays a pattern into a group and a bus of its own. `dur` seconds after its end, they fade out and are freed. */
export function Pbus(
  pattern: EventSource,
  dur = 2,
  fadeTime = 0.02,
  numChannels = 2,
  rate: 'audio' | 'control' = 'audio',
): Pattern<NoteEvent> {
  checkEvents('the pattern of Pbus', pattern);
  return scoped(
    {
      kind: 'bus',
      tail: checkNumber('dur of Pbus', dur, 0),
      fadeTime: checkNumber('fadeTime of Pbus', fadeTime, 0),
      channels: checkInteger('numChannels of Pbus', numChannels, 1, MAX_CHANNELS),
      rate: checkChoice('rate of Pbus', rate, ['audio', 'control']),
    },
    pattern,
  );
}

/** Runs an effect after a pattern's notes, on their `out` bus, for as long as the pattern plays. */
export function Pfx<Controls extends ControlShape = ControlShape>(
  pattern: EventSource,
  effect: SynthDef<Controls> | string,
  controls: ControlValues<NoInfer<Controls>> = {},
): Pattern<NoteEvent> {
  checkEvents('the pattern of Pfx', pattern);
  checkInstrument('Pfx', effect);
  checkKeys('Pfx', controls, effect);
  for (const [name, value] of Object.entries(controls)) {
    if (isSeries(value)) throw invalidArgument(`'${name}' of Pfx`, 'one value, as the effect is started once,', value);
  }
  return scoped({ kind: 'effect', keys: { ...controls, instrument: effect, addAction: 'head' } }, pattern);
}
