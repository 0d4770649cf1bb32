// Through the sequencer, one clock follows another, and a pattern's notes leave on their beats.
import assert from 'node:assert/strict';
import { boot } from 'node-scsynth';
import { followMidiClock, MidiInput, MidiOutput, sendMidiClock } from 'node-scsynth/midi';
import { Pbind, Pseq, TempoClock } from 'node-scsynth/patterns';
import { sh, sleep } from '../inside/guest.js';

const BPM = 150;
const NOTES = [60, 62, 64, 65, 67, 69];

await sh('modprobe snd-seq && udevadm settle');
const server = await boot({ driver: 'null' });
const input = await MidiInput.open({ virtual: 'Follower' });
const output = await MidiOutput.open({ port: 'Follower' });
const heard = [];
input.on('noteOn', ({ note }) => heard.push({ note, time: performance.now() }));

const leader = new TempoClock(server, { bpm: BPM });
const follower = followMidiClock(new TempoClock(server), input);
const sender = sendMidiClock(leader, output, { quant: 1 });
await leader.play(Pbind({ instrument: output, midinote: Pseq(NOTES), dur: 1 })).ended;
await sleep(200);

assert.deepEqual(
  heard.map(({ note }) => note),
  NOTES,
);
// The first note may have been due already.
const gaps = heard.slice(2).map(({ time }, index) => time - heard[index + 1].time);
const worst = Math.max(...gaps.map((gap) => Math.abs(gap - 60_000 / BPM)));
console.log(`followed at ${follower.bpm.toFixed(2)} of ${BPM} bpm, with notes within ${worst.toFixed(2)} ms`);
assert.ok(Math.abs(follower.bpm - BPM) < 0.5 && worst < 5);
for (const each of [sender, follower]) each.stop();
for (const port of [output, input]) port.close();
await server.quit();
