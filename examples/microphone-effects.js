// A microphone through EQ and reverb, with a meter. Wear headphones: loudspeakers feed back.
// node examples/microphone-effects.js [seconds]
import { setTimeout as sleep } from 'node:timers/promises';
import { boot } from 'node-scsynth';
import * as dsp from 'node-scsynth/dsp';
import { masterOf } from 'node-scsynth/playback';
import { Out, SendPeakRMS, SoundIn, synthDef } from 'node-scsynth/synthdef';

const seconds = Number(process.argv[2] ?? 30);
const server = await boot({ inputs: 1 });
const { sampleRate } = server.info;
(await masterOf(server)).set({ limit: true });

const voice = (presence) => [
  dsp.highpass({ frequency: 80, sampleRate }),
  dsp.peak({ frequency: 3000, gain: presence, q: 1, sampleRate }),
  dsp.highShelf({ frequency: sampleRate / 5, gain: 2, sampleRate }),
];

const rack = dsp.chain({
  eq: dsp.gainProbe(dsp.filter(voice(0))),
  room: dsp.dryWet(dsp.fdnReverb({ t60: 1.8, damping: 0.6 }), { wet: 0.25 }),
  out: dsp.stereoGain({ left: -3, right: -3 }),
});

const strip = synthDef('strip', rack.controls, () => {
  const output = rack(SoundIn.ar(0));
  SendPeakRMS.kr(output, 10, 1, '/meter');
  Out.ar(0, output);
});
await server.load(strip);
const synth = server.synth(strip);

let eqGain = 0;
dsp.watchGain(server, ({ difference }) => (eqGain = difference));
server.on('reply', ({ address, values: [leftPeak, , rightPeak] }) => {
  if (address !== '/meter') return;
  const db = Math.max(-60, dsp.ampDb(Math.max(leftPeak, rightPeak)));
  const bar = '#'.repeat(Math.round((db + 60) / 2)).padEnd(30, '.');
  process.stdout.write(`\r${bar} peak ${db.toFixed(1)} dB, EQ adds ${eqGain.toFixed(1)} dB   `);
});

// Halfway through, the voice gets brighter and the room larger.
await sleep(seconds * 500);
synth.set({ 'eq.coefficients': dsp.sosCoefficients(voice(6)), 'room.t60': 5, 'room.wet': 0.4 });
await sleep(seconds * 500);
await server.quit();
console.log();
