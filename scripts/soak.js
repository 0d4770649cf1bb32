// `node scripts/soak.js [--boots 1000] [--hours 24] [--notes 1000000]`: memory, threads and descriptors must stay flat.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import vm from 'node:vm';
import { boot } from 'node-scsynth';
import { DelayN, Env, EnvGen, Impulse, Out, SendTrig, SinOsc, synthDef } from 'node-scsynth/synthdef';
import { check, finish } from './checks/tally.js';

/** The heap and malloc's arenas breathe by several megabytes. A leak of 32 bytes a note is far past this. */
const ALLOWED_GROWTH_MB = 16;
const SAMPLES = 10;
const STEP_SECONDS = 10;

const { values } = parseArgs({
  options: {
    boots: { type: 'string', default: '1000' },
    hours: { type: 'string', default: '24' },
    notes: { type: 'string', default: '1000000' },
  },
});
v8.setFlagsFromString('--expose-gc');
const collectGarbage = vm.runInNewContext('gc');

const note = synthDef('note', { freq: 440 }, ({ freq }) => {
  SendTrig.kr(Impulse.kr(0));
  const envelope = EnvGen.kr({ envelope: Env.perc(0.005, 0.05), doneAction: 'freeSelf' });
  Out.ar(0, DelayN.ar(SinOsc.ar(freq), 0.01, 0.01).mul(envelope));
});

async function measure() {
  collectGarbage();
  // Array buffers are freed, and joined threads leave /proc, a moment later.
  await sleep(100);
  const count = (name) => fs.readdirSync(`/proc/self/${name}`).length;
  return { megabytes: process.memoryUsage.rss() / 2 ** 20, threads: count('task'), descriptors: count('fd') };
}

/** Runs `step` `count` times. The first fifth is warm-up; the least of each half of the rest is compared. */
async function expectFlat(count, step) {
  const samples = [];
  for (let index = 0; index < count; index++) {
    await step(index);
    if (index + 1 >= (count * (samples.length + 1)) / SAMPLES) samples.push(await measure());
  }
  const least = (from, name) => Math.min(...samples.slice(from, from + 2).map((sample) => sample[name]));
  const [early, late] = [2, SAMPLES - 2].map((from) => (name) => least(from, name));
  const report = ['megabytes', 'threads', 'descriptors']
    .map((name) => `${name} ${Math.round(early(name))} -> ${Math.round(late(name))}`)
    .join(', ');
  const grew = (name, allowed = 0) => !(late(name) <= early(name) + allowed);
  if (grew('megabytes', ALLOWED_GROWTH_MB) || grew('threads') || grew('descriptors')) throw new Error(report);
  return report;
}

await check(`${values.boots} boots`, () =>
  expectFlat(Number(values.boots), async (index) => {
    const server = await boot({ driver: index % 2 ? 'null' : 'offline' });
    await Promise.all([server.load(note), server.buffer({ frames: 48000 })]);
    server.at(100, () => server.synth(note));
    await server.synth(note).started;
    await server.quit();
  }),
);

await check(`${values.hours} hours of engine time with ${values.notes} notes`, async () => {
  const steps = Math.ceil((values.hours * 3600) / STEP_SECONDS);
  const notesInStep = Math.ceil(values.notes / steps);
  const server = await boot({ driver: 'offline', outputs: 1 });
  const seen = { ended: 0, triggers: 0, failures: 0, silentSteps: 0 };
  server.on('trigger', () => seen.triggers++).on('fail', () => seen.failures++);
  try {
    const report = await expectFlat(steps, async () => {
      const [buffer] = await Promise.all([server.buffer({ frames: 4800 }), server.load(note)]);
      for (let i = 0; i < notesInStep; i++) {
        const time = server.now + (i * (STEP_SECONDS - 1)) / notesInStep;
        server.at(time, () => void server.synth(note, { freq: 200 + (i % 500) }).ended.then(() => seen.ended++));
      }
      server.at(1e8, () => server.synth(note)).cancel();
      const { channels } = await server.advance(STEP_SECONDS);
      if (!channels[0].some((sample) => sample > 0.1)) seen.silentSteps++;
      await buffer.free();
    });
    const notes = steps * notesInStep;
    if (seen.ended !== notes || seen.triggers !== notes || seen.failures + seen.silentSteps > 0) {
      throw new Error(`Of ${notes} notes: ${JSON.stringify(seen)}`);
    }
    return report;
  } finally {
    await server.quit();
  }
});

finish();
