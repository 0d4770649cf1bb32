// A JavaScript thread that stalls, a wall clock that jumps, and signals that no device should get.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { boot } from 'node-scsynth';
import { DC, Impulse, K2A, Line, OffsetOut, Out, RecordBuf, In, synthDef } from 'node-scsynth/synthdef';
import { stall } from '../support/waiting.js';
import { privateAlsa } from '../support/alsa.js';
import { soundingFrames, temporaryFolder } from '../support/engine.js';
import { compileFixture } from '../support/native-fixtures.js';
import { hazards, level } from './harness.js';

const click = synthDef('click', {}, () => {
  OffsetOut.ar(0, Impulse.ar(0));
  Line.kr({ dur: 0.005, doneAction: 'freeSelf' });
});
const taker = synthDef('taker', { buffer: 0 }, ({ buffer }) => {
  RecordBuf.ar({ inputArray: [In.ar(0)], bufnum: buffer, loop: 0, doneAction: 'freeSelf' });
});

/** Schedules a click every 0.1 s, calls `meanwhile(end)`, and asserts that each fell on its sample. */
async function clicksThrough({ server }, seconds, meanwhile) {
  await server.load([click, taker]);
  const buffer = await server.buffer({ frames: seconds * 48000 });
  const frames = Array.from({ length: seconds * 10 }, (_, i) => 4800 * i + i);
  const start = 64 * Math.ceil(((server.now + 1) * 48000) / 64);
  let recorder;
  server.at(start / 48000, () => (recorder = server.synth(taker, { buffer }, { addAction: 'tail' })));
  for (const frame of frames) server.at((start + frame) / 48000, () => server.synth(click, {}, { addAction: 'head' }));
  await server.sync();
  await meanwhile(start / 48000 + seconds);
  await recorder.ended;
  assert.deepEqual(soundingFrames((await buffer.getData())[0]), frames);
}

function setClockOffset(hours) {
  writeFileSync(process.env.CLOCK_OFFSET_FILE, Int32Array.of(hours * 3600), { flag: 'r+' });
}

async function playedBy(options, signals) {
  const alsa = privateAlsa();
  const card = alsa.defineCard('card', { format: 'FLOAT_LE', channels: signals.length });
  const server = await boot({ driver: 'alsa', device: card.name, outputs: signals.length, ...options });
  const [wild] = await server.load(
    synthDef('wild', { zero: 0 }, ({ zero }) =>
      Out.ar(
        0,
        signals.map((make) => make(K2A.ar(zero))),
      ),
    ),
  );
  await server.synth(wild).started;
  for (const end = server.now + 0.1; server.now < end;) await sleep(5);
  const metrics = server.metrics();
  await server.quit();
  const values = card.takePlayed().map((channel) => [...new Set(channel)]);
  alsa.remove();
  return { metrics, values };
}

await hazards(
  import.meta.url,
  {
    'sound and bundles go on while JavaScript stalls for 2 s': {
      drivers: ['null'],
      run: (bench) =>
        clicksThrough(bench, 2, (end) => {
          stall(bench.server, end - bench.server.now);
        }),
    },

    'a wall clock that jumps by hours changes nothing': {
      drivers: ['null'],
      async run(bench) {
        const { server } = bench;
        const events = [];
        for (const event of ['stall', 'deviceLost']) server.on(event, () => events.push(event));
        await clicksThrough(bench, 1, async (end) => {
          for (const [step, hours] of [5, -7, 30].entries()) {
            while (server.now < end - 0.9 + 0.3 * step) await sleep(5);
            setClockOffset(hours);
          }
        });
        assert.ok(Date.now() - (performance.timeOrigin + performance.now()) > 29 * 3600e3, 'the clock did jump');

        // A tag means what the wall clock said when it was sent.
        await server.load(level);
        bench.send({ time: new Date(Date.now() + 300), packets: [['/s_new', 'level', -1, 0, 1]] });
        bench.send({ time: new Date(Date.now() + 3600e3), packets: [['/s_new', 'level', -1, 0, 1]] });
        await server.sync();
        setClockOffset(40);
        await bench.play(0.5);
        setClockOffset(0);
        assert.equal(await bench.listen(), 0.5);
        assert.deepEqual(events, []);
      },
    },

    'NaN and infinity never reach the device, and the rest is clipped unless asked': {
      drivers: ['offline'],
      async run() {
        const signals = [
          (zero) => zero.div(zero),
          (zero) => DC.ar(1).div(zero),
          (zero) => DC.ar(-1).div(zero),
          () => DC.ar(-3),
          () => DC.ar(0.5),
        ];
        for (const [options, loud] of [
          [{}, -1],
          [{ clip: false }, -3],
        ]) {
          const { metrics, values } = await playedBy(options, signals);
          assert.deepEqual(
            values.map((seen) => seen.filter((value) => value !== 0)),
            [[], [], [], [loud], [0.5]],
          );
          assert.ok(metrics.invalidSamples >= 3 * 4000);
          assert.equal(metrics.clippedSamples > 0, loud === -1);
        }
      },
    },

    'metrics() shows load, late bundles and what waits': {
      drivers: ['null'],
      async run(bench) {
        const { server } = bench;
        await server.load(level);
        for (let i = 0; i < 50; i++) server.synth(level);
        await bench.play(0.1);
        server.at(0, () => server.send(['/c_set', 0, 1]));
        const waiting = [1, 2].map((hours) => server.at(hours * 3600, () => server.send(['/c_set', 0, 2])));
        await server.sync();
        const { load, peakLoad, xruns, lateBundles, scheduledBundles, pendingJobs, queuedBytes } = server.metrics();
        assert.ok(load > 0 && peakLoad > 0 && Number.isInteger(xruns));
        assert.deepEqual(
          { lateBundles, scheduledBundles, pendingJobs, queuedBytes },
          { lateBundles: 1, scheduledBundles: 2, pendingJobs: 0, queuedBytes: 0 },
        );
        waiting[0].cancel();
        await bench.play();
        assert.equal(server.metrics().scheduledBundles, 1);
      },
    },
  },
  (t) => {
    const folder = temporaryFolder(t);
    const CLOCK_OFFSET_FILE = join(folder, 'offset');
    writeFileSync(CLOCK_OFFSET_FILE, Int32Array.of(0));
    return {
      env: {
        CLOCK_OFFSET_FILE,
        LD_PRELOAD: `${process.env.LD_PRELOAD ?? ''} ${compileFixture('jumping_clock', folder)}`,
      },
    };
  },
);
