import { boot } from 'node-scsynth';
import { MidiInput, MidiOutput, playMidiFile, readMidiFile } from 'node-scsynth/midi';
import {
  eventValue,
  NodeProxy,
  PatternProxy,
  Rest,
  Scale,
  TempoClock,
  Voices,
  type Pattern,
} from 'node-scsynth/patterns';
import { Pbind, Pcollect, Pconst, Pdup, Pfsm, Pfunc, Pfx, Pkey, Place, Plazy, Pmono, Pn } from 'node-scsynth/patterns';
import { Ppar, Prand, Pseg, Pseq, Pstep, Ptpar, Ptuple, Pwhite, Pwrap } from 'node-scsynth/patterns';
import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';

const server = await boot();
const clock = new TempoClock(server);
const tone = synthDef('tone', { freq: 440, cutoff: 900, partials: [1, 2], gate: 1 }, (c) =>
  Out.ar(0, SinOsc.ar(c.freq)),
);

function* count(): Generator<number> {
  yield 1;
}

export const numbers: Pattern<number>[] = [
  Pseq([1, Pseq([2, 3]), count, count()]),
  Pn(1).add(Pwhite()).midiCps(),
  Pdup(2, Prand([1, 2])),
  Place([1, [2, Pn(3, 1)]]),
  Pconst(4, Pwhite()),
  Pwrap(Pwhite(), 0, 1),
  Pseg([0, 1], [2], 'sin'),
  Pstep([1, 2]),
  Pfsm([[0], 1, [0, 1], null, null]),
  Plazy(() => Pseq([1])),
  Pcollect((word) => word.length, Pseq(['a'])),
];
export const mixed: (number | number[] | Rest)[] = [...Pseq([1, Pseq([[2, 3]]), Rest()])];
export const pairs: [number, string][] = Ptuple([Pwhite(), Pseq(['a'])]).take(2);
// @ts-expect-error the values are strings
export const wrong: Pattern<number> = Pseq(['a']);
// @ts-expect-error a rest is no number
export const resting: Pattern<number> = Pseq([1, Rest()]).mul(2);

const melody = Pbind({
  instrument: tone,
  scale: Prand([Scale.at('minor'), Scale.at('lydian')]),
  degree: Pseq([0, [2, Rest()], Rest()]).add(1),
  dur: Pseq([1, Rest(2)]),
  _depth: Pwhite(),
  cutoff: Pkey('freq').mul(Pkey('_depth')),
  partials: Pseq([[1, 2]]),
  amp: (event) => (event.dur === 1 ? 0.2 : 0.1),
  pan: Pfunc((event) => eventValue(event, 'amp')),
  out: server.audioBus(2),
  legato: count,
});
// @ts-expect-error a misspelled control
Pbind({ instrument: tone, cutof: 1 });
// @ts-expect-error a control takes numbers
Pbind({ instrument: tone, cutoff: Pseq(['high']) });
// @ts-expect-error so does the model
Pbind({ dur: 'long' });
// @ts-expect-error a misspelled control
Pmono(tone, { cutof: 1 });
// @ts-expect-error a misspelled control
Pfx(melody, tone, { cutof: 1 });
// @ts-expect-error no such scale
Scale.at('minr');

const voices = new Voices(server, tone, { mapNote: (note) => ({ cutoff: note * 10 }) });
const output = new MidiOutput(() => {});
clock.play(Ppar([melody, Pbind({ instrument: 'any', whatever: (event) => event.dur }), Pbind({ instrument: voices })]));
clock.play(Ptpar([0, Pbind({ instrument: Pseq([tone, 'other']) }), 1, Pbind({ instrument: output, channel: 2 })]));
clock.play(Pseq([{ degree: 1 }, Rest(1), new PatternProxy(melody)]), { quant: [4, 1] });
clock.play(function* () {
  yield 1;
  yield { degree: 2 };
  yield* melody;
});
// @ts-expect-error not events
clock.play(Pseq(['a']));
// @ts-expect-error a misspelled control
voices.set({ cutof: 1 });

const amounts = new PatternProxy(0.5);
amounts.source = Pwhite();
new PatternProxy().source = melody;
const proxy = new NodeProxy(server);
await proxy.setSource(({ freq }) => SinOsc.ar(freq), { controls: { freq: 200 } });
await proxy.setSource(tone, { controls: { freq: proxy } });
// @ts-expect-error an undeclared control
await proxy.setSource(({ frq }) => SinOsc.ar(frq), { controls: { freq: 200 } });

const input = new MidiInput().on('noteOn', ({ velocity }) => velocity.toFixed());
// @ts-expect-error a bend has no note
input.on('pitchBend', ({ note }) => note);
input.connect(voices);
playMidiFile(server, await readMidiFile('song.mid'), { 0: voices });
