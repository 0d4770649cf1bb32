// `npm start`: a short piece from a SynthDef written here, one that sclang compiled, and a sound file.
// With no audio device it plays on the null driver, and records to the path given (out/start.wav).
import { mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { boot } from 'node-scsynth';
import { loadSampler } from 'node-scsynth/playback';
import { Env, EnvGen, LPF, midiCps, Out, Saw, synthDef } from 'node-scsynth/synthdef';

const BEAT = 0.2;
const MELODY = [57, 64, 69, 72, 71, 69, 64, 67, 53, 60, 65, 69, 67, 65, 64, 69];

const drone = synthDef('drone', { freq: 110, gate: 1 }, ({ freq, gate }) => {
  const swell = EnvGen.kr({ envelope: Env.asr(0.5, 0.08, 1.5), gate, doneAction: 'freeSelf' });
  Out.ar(0, LPF.ar(Saw.ar(freq.mul([0.998, 1.002])), 500).mul(swell));
});

const server = await boot().catch((error) => {
  if (error.code !== 'DEVICE_UNAVAILABLE') throw error;
  console.log(`${error.message}\n\nThere is no audio device, so the piece plays on the null driver.`);
  return boot({ driver: 'null' });
});
const { driver, device, sampleRate } = server.info;

await server.load(drone);
await server.load(new URL('assets/pluck.scsyndef', import.meta.url));
const bell = await loadSampler(server, { A4: new URL('assets/bell.flac', import.meta.url) }, { db: -5, oneShot: true });

const path = resolve(process.argv[2] ?? 'out/start.wav');
if (driver === 'null') {
  await mkdir(dirname(path), { recursive: true });
  await server.record(path, { sampleFormat: 'int16' });
}

console.log(`Playing on ${driver}${device && ` (${device})`} at ${sampleRate} Hz.`);
const start = server.now + 0.1;
const atBeat = (beat, send) => server.at(start + beat * BEAT, send);
const synths = [];

let bass;
atBeat(0, () => synths.push((bass = server.synth(drone))));
atBeat(8, () => bass.set({ freq: midiCps(41) }));
atBeat(16, () => bass.release());
MELODY.forEach((note, beat) => {
  atBeat(beat, () => synths.push(server.synth('pluck', { freq: midiCps(note), pan: beat % 2 ? 0.5 : -0.5 })));
});
[69, 65, 81].forEach((note, bar) => atBeat(8 * bar, () => synths.push(bell.noteOn(note))));

await Promise.all(synths.map((synth) => synth.ended));
await server.quit();
if (driver === 'null') console.log(`What it played is in ${path}.`);
