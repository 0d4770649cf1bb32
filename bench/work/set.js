// What `synth.set({ freq })` costs the JavaScript thread, up to the moment that the message has left it.
import { setImmediate } from 'node:timers/promises';
import { OURS, PEER, SOCKET } from '../contenders/index.js';
import { tone } from '../support/instruments.js';
import { mapValues, onStage } from '../support/stage.js';
import { repeat, sleepToRandomMoment } from '../support/timing.js';

const BURSTS = { 'in bursts of 100': 100, 'one at a time': 1 };

/** We send in a microtask and supercolliderjs in a tick. Both have run when this resolves. */
const sent = () => new Promise((resolve) => process.nextTick(resolve));

async function costOfCall(voice, calls) {
  await setImmediate();
  sleepToRandomMoment(64);
  const start = performance.now();
  for (let call = 0; call < calls; call++) voice.set(200.5 + call);
  await sent();
  return ((performance.now() - start) * 1e6) / calls;
}

export default async function (report, { quick }) {
  const count = quick ? 3 : 400;
  const samples = await onStage(256, ({ each }) =>
    each([...Object.values(OURS), PEER, SOCKET], [tone], async (contender, name) => {
      const voice = await contender.start(tone);
      const costs = {};
      for (const [manner, calls] of Object.entries(BURSTS)) {
        costs[manner] = (await repeat(2 * count, () => costOfCall(voice, calls))).slice(count);
      }
      report.check(`${name}: the last value arrived`, (await voice.get()) === 200.5);
      return costs;
    }),
  );
  for (const manner of Object.keys(BURSTS)) {
    const title = `set, ${manner}`;
    const rows = report.table(
      title,
      'ns a call',
      mapValues(samples, (costs) => costs[manner]),
    );
    for (const ours of Object.values(OURS)) {
      const times = (other) => rows[other].median / rows[ours].median;
      report.ratio(`${title}: ${PEER} / ${ours}`, times(PEER), { atLeast: 50 });
      report.ratio(`${title}: ${SOCKET} / ${ours}`, times(SOCKET), { atLeast: 1 });
    }
  }
}
