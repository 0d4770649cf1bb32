// Reading and writing control buses through `bus.values`, beside a Float32Array of our own.
import { boot } from 'node-scsynth';
import { mapValues } from '../support/stage.js';
import { inTurns, timed } from '../support/timing.js';

const CHANNELS = 16;

// A loop for each, since one that had met both kinds of array would be slower for both.
const LOOPS = {
  'plain write'({ plain }, count) {
    for (let index = 0; index < count; index++) plain[index % CHANNELS] = index;
  },
  'bus write'({ bus }, count) {
    for (let index = 0; index < count; index++) bus.values[index % CHANNELS] = index;
  },
  'plain read'({ plain }, count) {
    let sum = 0;
    for (let index = 0; index < count; index++) sum += plain[index % CHANNELS];
    return sum;
  },
  'bus read'({ bus }, count) {
    let sum = 0;
    for (let index = 0; index < count; index++) sum += bus.values[index % CHANNELS];
    return sum;
  },
};

export default async function (report, { quick }) {
  const count = quick ? 10_000 : 5_000_000;
  const server = await boot({ driver: 'null' });
  const memory = { bus: server.controlBus(CHANNELS), plain: new Float32Array(CHANNELS) };
  const sums = {};
  const sample = (loop, name) => async () => ((await timed(() => (sums[name] = loop(memory, count)))) * 1e6) / count;
  const rows = report.table('control bus', 'ns an access', await inTurns(quick ? 1 : 21, mapValues(LOOPS, sample)));

  report.check('the engine has what was written', String(await memory.bus.get()) === String(memory.plain));
  report.check('both read the same', sums['bus read'] > 0 && sums['bus read'] === sums['plain read']);
  await server.quit();
  for (const access of ['read', 'write']) {
    const ratio = rows[`bus ${access}`].median / rows[`plain ${access}`].median;
    report.ratio(`control bus ${access} / typed-array ${access}`, ratio, { atMost: 3 });
  }
}
