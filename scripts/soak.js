// `node scripts/soak.js [--boots 1000] [--hours 24] [--notes 1000000] [--rounds 1000]`: memory, threads and descriptors
// must stay flat. `rounds` is for the streams, the proxies and the players, each; the clients, which are slower, get half.
import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import vm from 'node:vm';
import { boot } from 'node-scsynth';
import { connect, serve } from 'node-scsynth/net';
import { NodeProxy, Pbind, Pbus, Pseq, TempoClock, Voices } from 'node-scsynth/patterns';
import { DelayN, Env, EnvGen, Impulse, Out, SendTrig, SinOsc, synthDef } from 'node-scsynth/synthdef';
import { check, finish } from './checks/tally.js';

/** The heap and malloc's arenas breathe by several megabytes. A leak of 32 bytes a note is far past this. */
const ALLOWED_GROWTH_MB = 16;
/** Left to itself, the collector also lets the young generation and dead arrays grow. One kept ring is 2 MB. */
const ALLOWED_UNCOLLECTED_GROWTH_MB = 48;
const SAMPLES = 10;
const STEP_SECONDS = 10;

const { values } = parseArgs({
  options: {
    boots: { type: 'string', default: '1000' },
    hours: { type: 'string', default: '24' },
    notes: { type: 'string', default: '1000000' },
    rounds: { type: 'string', default: '1000' },
  },
});
v8.setFlagsFromString('--expose-gc');
const collectGarbage = vm.runInNewContext('gc');

const note = synthDef('note', { freq: 440 }, ({ freq }) => {
  SendTrig.kr(Impulse.kr(0));
  const envelope = EnvGen.kr({ envelope: Env.perc(0.005, 0.05), doneAction: 'freeSelf' });
  Out.ar(0, DelayN.ar(SinOsc.ar(freq), 0.01, 0.01).mul(envelope));
});

async function measure(collects) {
  if (collects) collectGarbage();
  // Array buffers are freed, and joined threads leave /proc, a moment later.
  await sleep(100);
  const count = (name) => fs.readdirSync(`/proc/self/${name}`).length;
  return { megabytes: process.memoryUsage.rss() / 2 ** 20, threads: count('task'), descriptors: count('fd') };
}

/** Runs `step` `count` times. The first fifth is warm-up; the least of each half of the rest is compared. */
async function expectFlat(count, step, { collects = true } = {}) {
  const samples = [];
  for (let index = 0; index < count; index++) {
    await step(index);
    if (index + 1 >= (count * (samples.length + 1)) / SAMPLES) samples.push(await measure(collects));
  }
  const least = (from, name) => Math.min(...samples.slice(from, from + 2).map((sample) => sample[name]));
  const [early, late] = [2, SAMPLES - 2].map((from) => (name) => least(from, name));
  const report = ['megabytes', 'threads', 'descriptors']
    .map((name) => `${name} ${Math.round(early(name))} -> ${Math.round(late(name))}`)
    .join(', ');
  const grew = (name, allowed = 0) => !(late(name) <= early(name) + allowed);
  const allowed = collects ? ALLOWED_GROWTH_MB : ALLOWED_UNCOLLECTED_GROWTH_MB;
  if (grew('megabytes', allowed) || grew('threads') || grew('descriptors')) throw new Error(report);
  return report;
}

/** Rounds on one server, as an application would run them: nothing forces a collection, and the engine ends as it began. */
function checkRounds(what, { rounds = Number(values.rounds), ...options }, prepare) {
  return check(`${rounds} rounds of ${what}`, async () => {
    const server = await boot({ driver: 'offline', ...options });
    const failures = [];
    const holdings = async () => {
      const { synths, groups, synthDefs } = await server.status();
      return { synths, groups, synthDefs, failures: failures.map(({ message }) => message) };
    };
    try {
      await server.on('fail', (error) => failures.push(error)).load(note);
      const round = await prepare(server);
      // The first round loads the definitions that stay.
      await round(0);
      const atStart = await holdings();
      const report = await expectFlat(rounds, round, { collects: false });
      deepStrictEqual(await holdings(), { ...atStart, failures: [] });
      return report;
    } finally {
      await server.quit();
    }
  });
}

function expectSound(samples) {
  if (!samples.some((sample) => Math.abs(sample) > 0.01)) throw new Error('A round was silent');
}

// These come first, so that no forced collection has made room for them.
const folder = fs.mkdtempSync(join(tmpdir(), 'soak-'));
await checkRounds('streams', { outputs: 8 }, (server) => async (index) => {
  const [tap, meter, feed] = [server.tap(), server.meter(), server.feed(server.outputBus.channel(0))];
  const snapshot = server.snapshot(undefined, { duration: 0.01 });
  const recording = index % 50 === 0 ? await server.record(join(folder, 'take.wav')) : undefined;
  const closed = once(feed.end(new Float32Array(480).fill(0.5)), 'close');
  await server.advance(0.02);
  await Promise.all([tap.close(), meter.close(), closed, snapshot, recording?.stop()]);
  expectSound((await tap.toArray())[0][0]);
});
fs.rmSync(folder, { recursive: true });

await checkRounds('proxies', {}, (server) => {
  const clock = new TempoClock(server);
  return async (index) => {
    const proxy = new NodeProxy(server, { fadeTime: 0.002 });
    proxy.play();
    await proxy.setSource(() => SinOsc.ar(200 + index));
    await proxy.setSource(() => SinOsc.ar(100), { clock, quant: 1000 });
    expectSound((await server.advance(0.02)).channels[0]);
    clock.clear();
    await Promise.all([proxy.free(), server.advance(0.05)]);
  };
});

await checkRounds('players', {}, (server) => async () => {
  const notes = Pbind({ instrument: note, dur: 0.01, degree: Pseq([0, 2, 4], Infinity) });
  const player = new TempoClock(server).play(Pbus(notes, 0.01, 0.01), { quant: 0 });
  new Voices(server, note).noteOn(60);
  expectSound((await server.advance(0.05)).channels[0]);
  player.stop();
  await Promise.all([player.ended, server.advance(0.2)]);
});

await checkRounds('clients', { rounds: Math.ceil(values.rounds / 2) }, async (server) => {
  const { port } = await serve(server, { port: 0, protocol: 'tcp' });
  return async () => {
    const guest = await connect({ port, protocol: 'tcp' });
    const [buffer] = await Promise.all([guest.buffer({ frames: 4800 }), guest.load(note)]);
    await guest.synth(note).started;
    expectSound((await server.advance(0.02)).channels[0]);
    await Promise.all([buffer.free(), guest.reset()]);
    guest.send(['/n_free', guest.defaultGroup.id]);
    await guest.quit();
  };
});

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
