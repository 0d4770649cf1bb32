// Through a loopback card, the input hears the output, as late as `server.info` says.
import assert from 'node:assert/strict';
import { boot } from 'node-scsynth';
import { In, Out, Phasor, RecordBuf, synthDef } from 'node-scsynth/synthdef';
import { addLoopbackCard, assertTones, playTones, watch } from '../inside/cards.js';
import { sleep } from '../inside/guest.js';
import { describeTone } from '../tones.js';

const CYCLE = 16384;
const TOLERANCE_SECONDS = 0.001;

async function record(server, signals) {
  const buffer = await server.buffer({ frames: 12000, channels: 2 });
  const recorder = synthDef('recorder', () => {
    RecordBuf.ar({ inputArray: signals(In.ar(server.inputBus.index, 2)), bufnum: buffer.id });
  });
  await server.load(recorder);
  const synth = server.synth(recorder);
  await sleep(800);
  synth.free();
  return buffer.getData();
}

function countAndEcho([echo]) {
  const count = Phasor.ar({ rate: 1, start: 0, end: CYCLE });
  Out.ar(0, count.div(CYCLE));
  return [count, echo.mul(CYCLE)];
}

await addLoopbackCard();
const trips = [];
for (const options of [
  { device: 'hw:Loopback,0', inputDevice: 'hw:Loopback,1' },
  { device: 'hw:Loopback,0', inputDevice: 'hw:Loopback,1', periodSize: 512, periods: 4 },
  { device: 'dmix:Loopback,0', inputDevice: 'dsnoop:Loopback,1' },
]) {
  const server = await boot({ ...options, inputs: 2 });
  const seen = watch(server);
  const [counts, echoes] = await record(server, countAndEcho);
  const delays = new Set(counts.map((count, frame) => Math.round(count - echoes[frame] + CYCLE) % CYCLE));
  assert.equal(delays.size, 1, 'the round trip is steady');
  const [frames] = delays;
  const { inputLatency, outputLatency, sampleRate } = server.info;
  const told = Math.round((inputLatency + outputLatency) * sampleRate);
  assert.ok(inputLatency > 0 && outputLatency > 0);
  assert.ok(
    Math.abs(told - frames) <= TOLERANCE_SECONDS * sampleRate,
    `${options.device}: ${frames} frames, told as ${told}`,
  );
  trips.push(`${frames} told as ${told}`);

  await playTones(server);
  assertTones((await record(server, (inputs) => inputs)).map((samples) => describeTone(samples, sampleRate)));
  assert.deepEqual([seen.xrun, seen.fail], [[], []]);
  await server.quit();
}
console.log(`round trips in frames: ${trips.join(', ')}`);
