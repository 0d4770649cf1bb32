import { checkNumber, checkOptions, checkPositive, invalidArgument } from '../errors/index.js';
import type { Player } from '../patterns/play/player.js';
import { Sequencer } from '../patterns/time/sequencer.js';
import { TempoClock } from '../patterns/time/tempo-clock.js';
import type { Server } from '../server/index.js';
import type { MidiFile } from './file.js';
import { HeldNotes } from './held-notes.js';
import type { MidiMessage } from './message.js';
import { MidiOutput } from './output.js';
import { separateNotes } from './pair-notes.js';
import { Router, type MidiVoices } from './routing.js';

/** Options of `playMidiFile`. */
export interface PlayMidiFileOptions {
  /** A factor on the file's tempo. Default 1. */
  readonly speed?: number;
  /** Seconds into the file at which to start. Earlier controllers apply; earlier notes do not sound. */
  readonly from?: number;
  /** As for a `TempoClock`. */
  readonly lookAhead?: number;
  readonly signal?: AbortSignal;
}

interface Sink {
  send(message: MidiMessage): void;
  reset(): void;
}

function outputSink({ access }: Sequencer, output: MidiOutput): Sink {
  const held = new HeldNotes();
  return {
    send(message) {
      output.send(message);
      held.note(message);
    },
    reset() {
      // Outside a bundle the cause is a reset or a quit, on which the output ends its notes by itself.
      if (access.bundle && !output.isClosed) for (const message of held.takeEndings()) output.send(message);
    },
  };
}

/** Plays a file on instruments, each message on its sample, or through an output. Inside `render`, that renders it. */
export function playMidiFile(
  server: Server,
  file: MidiFile,
  target: MidiVoices | MidiOutput,
  options: PlayMidiFileOptions = {},
): Player {
  const sequencer = Sequencer.of(server, 'playMidiFile');
  if (!Array.isArray(file?.events)) throw invalidArgument('the file of playMidiFile', 'what readMidiFile gives', file);
  checkOptions('playMidiFile', options, ['speed', 'from', 'lookAhead', 'signal']);
  const { speed = 1, from = 0, lookAhead, signal } = options;
  checkNumber('from', from, 0);
  const sink = target instanceof MidiOutput ? outputSink(sequencer, target) : new Router(target);
  const clock = new TempoClock(server, { tempo: checkPositive('speed', speed), lookAhead });

  const events = separateNotes(file.events);

  function* routine(): Generator<number> {
    let reached = from;
    try {
      for (const { time, message } of events) {
        if (time > reached) yield time - reached;
        reached = Math.max(reached, time);
        if (time >= from || !('note' in message)) sink.send(message);
      }
      yield Math.max(0, file.duration - reached);
    } finally {
      sink.reset();
    }
  }
  return clock.play(routine, { signal });
}
