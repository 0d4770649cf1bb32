// A drum machine that swings, on a folder of sounds. Each row names a file, less its ending, and has a step for each
// sixteenth: x is a beat, o a soft one, and anything else a rest.
//
//   node examples/drum-machine.js FOLDER kick=x...x... snare=..x...xo hat=xoxo [--bpm 100] [--bars 4] [--output beat.wav]
//
// With --output it renders the bars to a file, in place of playing them.
import { parseArgs } from 'node:util';
import { boot, render } from 'node-scsynth';
import { Pbind, Pfindur, Ppar, Pseq, Rest, TempoClock } from 'node-scsynth/patterns';
import { loadSampler, masterOf } from 'node-scsynth/playback';

const VELOCITIES = { x: 120, o: 70 };
const TAIL_SECONDS = 1;

const { values: options, positionals } = parseArgs({
  options: {
    bpm: { type: 'string', default: '100' },
    bars: { type: 'string', default: '4' },
    output: { type: 'string' },
  },
  allowPositionals: true,
});
const [folder = '.', ...rows] = positionals;
if (rows.length === 0) {
  console.error('Give a folder of sounds and at least one row, as in: drum-machine.js kit kick=x...x...');
  process.exit(2);
}
const [bpm, beats] = [Number(options.bpm), 4 * Number(options.bars)];

async function play(server) {
  (await masterOf(server)).set({ limit: true });
  const kit = await loadSampler(server, folder, { oneShot: true });
  const parts = rows.map((row) => {
    const [name, steps = ''] = row.split('=');
    if (!(name in kit.keys)) throw new Error(`There is no ${name}, only ${Object.keys(kit.keys).join(', ')}`);
    const velocities = [...steps].map((step) => VELOCITIES[step] ?? Rest());
    return Pbind({ instrument: kit, midinote: kit.keys[name], velocity: Pseq(velocities, Infinity), dur: 0.25 });
  });
  await new TempoClock(server, { bpm, swing: 0.2, swingStep: 0.25 }).play(Pfindur(beats, Ppar(parts))).ended;
}

if (options.output) {
  await render({ duration: (beats * 60) / bpm + TAIL_SECONDS, output: options.output }, play);
} else {
  const server = await boot();
  await play(server);
  setTimeout(() => server.quit(), TAIL_SECONDS * 1000);
}
