// Plays every kind of pattern that holds something, and prints how much the heap grew. Run with --expose-gc.
import { boot } from 'node-scsynth';
import * as patterns from 'node-scsynth/patterns';
import { click, gain, level } from './instruments.js';

const { PatternProxy, Pbind, Pbus, Pfindur, Pfx, Pgroup, Pmono, Pn, Ppar, Pseq, Pwhite, TempoClock, Voices } = patterns;

const server = await boot({ driver: 'offline', sampleRate: 8000 });
const clock = new TempoClock(server, { lookAhead: 1 });
const phrase = Pbind({ instrument: level, degree: Pseq([0, [2, 4], 1]), dur: 0.02, tempo: Pwhite(0.9, 1.1) });
const proxy = new PatternProxy(phrase, { quant: 0.1 });
clock.play(
  Ppar([
    Pn(Pbus(Pfx(Pgroup(phrase), gain), 0)),
    Pn(Pfindur(0.1, Pmono(level, { dur: 0.03 }))),
    Pbind({ instrument: new Voices(server, level, { maxVoices: 2 }), degree: Pwhite(0, 7), dur: 0.03, legato: 3 }),
    Pn(proxy),
  ]),
);
clock.play(function* () {
  for (;;) {
    proxy.source = phrase;
    clock.play({ instrument: click });
    clock.after(1e6, () => {}).cancel();
    yield 0.05;
  }
});

let notes = 0;
server.on('node', ({ type }) => type === 'started' && notes++);

async function heapAfter(seconds) {
  for (let done = 0; done < seconds; done += 10) await server.advance(10);
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = await heapAfter(60);
notes = 0;
const growth = (await heapAfter(100)) - before;
console.log(JSON.stringify({ notes, growth }));
await server.quit();
