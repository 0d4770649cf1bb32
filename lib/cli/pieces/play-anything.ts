import { stat } from 'node:fs/promises';
import { ignore } from '../../async/promises.js';
import { invalidArgument } from '../../errors/index.js';
import { type NoteEvent, Pattern, type TempoClock } from '../../patterns/index.js';
import { playFile, playFiles } from '../../playback/index.js';
import type { ControlValues, Server, Synth } from '../../server/index.js';
import { type Input, Out, Signal, SynthDef, synthDef } from '../../synthdef/index.js';

type Graph = (controls: Record<string, Signal>) => Input | undefined;

let count = 0;

/** What the function gives goes to the outputs, and one channel to both. */
async function playGraph(server: Server, write: Graph, controls: Record<string, number>): Promise<Synth> {
  const def = synthDef(`repl-${++count}`, controls, (signals) => {
    const given = write(signals);
    if (given === undefined) return;
    const sound = Signal.from(given);
    Out.ar(0, sound.numChannels === 1 && server.info.outputs > 1 ? sound.flatten().out([0, 0]) : sound);
  });
  await server.load(def);
  const synth = server.synth(def as SynthDef);
  synth.whenEnded(() => server.state === 'running' && server.unload(def));
  return synth;
}

/** The REPL's `play`. */
export function playerOf(server: Server, clock: () => TempoClock): (what: unknown, options?: object) => unknown {
  return (what, options = {}) => {
    if (what instanceof Pattern) return clock().play(what as Pattern<NoteEvent>, options);
    if (what instanceof SynthDef) return server.load(what).then(() => server.synth(what, options as ControlValues));
    if (typeof what === 'function') return playGraph(server, what as Graph, options as Record<string, number>);
    if (Array.isArray(what)) return playFiles(server, what as string[], options);
    if (typeof what === 'string' || what instanceof URL) {
      return stat(what)
        .catch(ignore)
        .then<unknown>((found) => (found?.isDirectory() ? playFiles : playFile)(server, what, options));
    }
    throw invalidArgument('play', 'a function, a SynthDef, a pattern, or the path of a file or folder', what);
  };
}
