// What helper threads cost a live engine: in replies while it is under load, and in CPU time once it is idle.
import { boot } from 'node-scsynth';
import { pad } from '../support/instruments.js';
import { watchUsage } from '../support/processes.js';
import { mapValues } from '../support/stage.js';
import { inTurns, repeat, SAMPLE_RATE, sleepToRandomMoment, timed } from '../support/timing.js';

const PERIOD_SIZE = 256;
const [SHARED, ALONE] = ["threads: 'auto'", 'threads: 1'];

async function sample(threads, { voices, requests, seconds }) {
  const server = await boot({ driver: 'null', sampleRate: SAMPLE_RATE, periodSize: PERIOD_SIZE, threads });
  try {
    await server.load(pad);
    const group = server.group();
    for (let count = 0; count < voices; count++) server.synth(pad, {}, { target: group });
    await repeat(10 * requests, () => server.sync());
    const replies = await repeat(requests, async () => {
      sleepToRandomMoment(PERIOD_SIZE);
      return 1000 * (await timed(() => server.sync()));
    });
    const played = (await server.status()).synths === voices;
    group.free();
    // Until V8 has finished compiling and collecting.
    await watchUsage([process.pid], seconds);
    return { replies, played, ...(await watchUsage([process.pid], seconds)) };
  } finally {
    await server.quit();
  }
}

export default async function (report, { quick }) {
  const effort = quick ? { voices: 20, requests: 3, seconds: 0.05 } : { voices: 1000, requests: 200, seconds: 1 };
  const runs = await inTurns(quick ? 1 : 5, {
    [SHARED]: () => sample('auto', effort),
    [ALONE]: () => sample(1, effort),
  });
  report.check(
    'every engine played the voices asked for',
    Object.values(runs).every((each) => each.every(({ played }) => played)),
  );
  const compare = (title, unit, figure, target) => {
    const rows = report.table(
      title,
      unit,
      mapValues(runs, (each) => each.flatMap((run) => run[figure])),
    );
    report.ratio(`${title}: ${SHARED} / ${ALONE}`, rows[SHARED].median / rows[ALONE].median, target);
  };
  compare(`sync round trip beside ${effort.voices} voices`, 'µs', 'replies', { atMost: 1 });
  compare('idle CPU afterwards', '% of a core', 'cpu', { atMost: 1 });
  compare('idle wake-ups afterwards', 'a second', 'wakeUps');
}
