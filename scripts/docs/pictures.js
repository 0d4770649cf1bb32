// Draws the tutorial's pictures into docs/images. The definitions and the pattern are read from the page itself.
import { readFile, writeFile } from 'node:fs/promises';
import { render, snapshot } from 'node-scsynth';
import * as patterns from 'node-scsynth/patterns';
import * as synthdef from 'node-scsynth/synthdef';
import { drawGraph, drawOrders } from './diagrams.js';

const SIZE = { width: 720, height: 200 };

const inRoot = (path) => new URL(`../../${path}`, import.meta.url);
const tutorial = await readFile(inRoot('docs/tutorial.md'), 'utf8');
const save = (name, svg) => writeFile(inRoot(`docs/images/${name}.svg`), svg);

/** The value of the page's last `const name = ...`, which must end in `});`. */
function fromTutorial(name) {
  const [, source] = [...tutorial.matchAll(new RegExp(`^const ${name} = (.*\\}\\)|[^]*?^\\}\\));$`, 'gm'))].at(-1);
  const scope = { ...patterns, ...synthdef };
  return new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));
}

const [tone, ping, buzz, pluck, room, blip] = ['tone', 'ping', 'buzz', 'pluck', 'room', 'blip'].map(fromTutorial);

/** The left channel of what `play` makes. */
async function listen(duration, play) {
  const { sampleRate, channels } = await render({ duration, seed: 1, strict: true }, async (server) => {
    await server.load([tone, ping, buzz, pluck, room, blip]);
    play(server);
  });
  return snapshot({ sampleRate, channels: [channels[0]] });
}

const saveWaveform = (name, title, sound) => save(name, sound.waveform({ points: 480 }).toSVG({ ...SIZE, title }));

await saveWaveform('bell', 'The bell', await snapshot(inRoot('examples/assets/bell.flac')));
await saveWaveform('tone', 'A sine wave of 440 Hz', await listen(0.01, (server) => server.synth(tone)));
await saveWaveform('ping', 'The tone times Env.perc(0.01, 1)', await listen(1.1, (server) => server.synth(ping)));
await save('ping-graph', drawGraph(ping, SIZE.width));

for (const [name, cutoff] of Object.entries({ dull: 400, bright: 4000 })) {
  const sound = await listen(1, (server) => server.synth(buzz, { freq: 220, cutoff }));
  await save(name, sound.spectrum().toSVG({ ...SIZE, title: `cutoff: ${cutoff}` }));
}

const held = await listen(1.5, (server) => {
  const synth = server.synth(buzz, { freq: 220 });
  server.at(0.5, () => synth.set({ cutoff: 4000 }));
  server.at(1, () => synth.release());
});
await saveWaveform('gate', 'The gate closes at 1 s', held);

async function tryOrder(addAction, names, remark) {
  const { channels } = await listen(1, (server) => {
    const bus = server.audioBus();
    server.synth(pluck, { out: bus }, { target: server.synth(room, { input: bus }), addAction });
  });
  const peak = channels[0].reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  // Anything below -120 dB counts as silence.
  return { title: `'${addAction}': ${remark}`, names, peak: peak < 1e-6 ? 0 : peak };
}
const orders = [
  await tryOrder('before', ['pluck', 'room'], 'pluck writes to the bus, and then room reads it'),
  await tryOrder('after', ['room', 'pluck'], 'room reads an empty bus, and pluck writes too late'),
];
await save('order', drawOrders(orders, SIZE.width));

const notes = await listen(1.2, (server) => {
  for (const [step, note] of [60, 64, 67, 72].entries()) {
    server.at(0.1 + step * 0.25, () => server.synth(blip, { freq: synthdef.midiCps(note) }));
  }
});
await saveWaveform('timing', 'Four bundles, 0.25 s apart', notes);

const melody = await listen(2, (server) => new patterns.TempoClock(server).play(fromTutorial('melody')));
await save('melody', melody.spectrogram({ points: 160 }).toSVG({ ...SIZE, height: 280, title: 'melody.wav' }));
