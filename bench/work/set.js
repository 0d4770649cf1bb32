// What `synth.set({ freq })` costs the JavaScript thread, up to the moment that the message has left it.
import { setImmediate } from 'node:timers/promises';
import { OURS, PEER, SOCKET } from '../contenders/index.js';
import { tone } from '../support/instruments.js';
import { mapValues, onStage } from '../support/stage.js';
import { inTurns, quantile, repeat, sent, sleepToRandomMoment } from '../support/timing.js';

const BURSTS = { 'in bursts of 100': 100, 'one at a time': 1 };

async function nanosecondsFor(voice, calls) {
  const start = performance.now();
  for (let call = 0; call < calls; call++) voice.set(200.5 + call);
  await sent();
  return (performance.now() - start) * 1e6;
}

async function afterSleep(voice, calls) {
  await setImmediate();
  sleepToRandomMoment(64);
  return nanosecondsFor(voice, calls);
}

/** Code that runs once a tick takes V8 thousands of ticks to compile, which would count against the first contender. */
async function warmUp(contender, voice, rounds) {
  await repeat(rounds, async () => {
    await repeat(100, () => nanosecondsFor(voice, 1));
    await contender.sync();
  });
}

/** With caches cold from the sleep, timing no call at all takes microseconds. That is taken off for everyone. */
async function costsOfCall(voice, calls, count) {
  const works = { empty: () => afterSleep(voice, 0), full: () => afterSleep(voice, calls) };
  await inTurns(count / 2, works);
  const { empty, full } = await inTurns(count, works);
  const stopwatch = quantile(empty, 0.5);
  return { stopwatch, net: full.map((time) => (time - stopwatch) / calls) };
}

export default async function (report, { quick }) {
  const samples = await onStage(256, ({ each }) =>
    each([...Object.values(OURS), PEER, SOCKET], [tone], async (contender, name) => {
      const voice = await contender.start(tone);
      await warmUp(contender, voice, quick ? 1 : 100);
      const costs = {};
      for (const [manner, calls] of Object.entries(BURSTS))
        costs[manner] = await costsOfCall(voice, calls, quick ? 4 : 400);
      report.check(`${name}: the last value arrived`, (await voice.get()) === 200.5);
      return costs;
    }),
  );
  for (const manner of Object.keys(BURSTS)) {
    const title = `set, ${manner}`;
    const rows = report.table(title, 'ns a call', {
      ...mapValues(samples, (costs) => costs[manner].net),
      'the stopwatch, taken off the above': Object.values(samples).map(
        (costs) => costs[manner].stopwatch / BURSTS[manner],
      ),
    });
    for (const ours of Object.values(OURS)) {
      const times = (other) => rows[other].median / rows[ours].median;
      report.ratio(`${title}: ${PEER} / ${ours}`, times(PEER), { atLeast: 50 });
      report.ratio(`${title}: ${SOCKET} / ${ours}`, times(SOCKET), { atLeast: 1 });
    }
  }
}
