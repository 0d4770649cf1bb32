// The time from a request, made at a random moment, to its reply.
import { OURS, PEER, SOCKET } from '../contenders/index.js';
import { tone } from '../support/instruments.js';
import { mapValues, onStage } from '../support/stage.js';
import { repeat, sleepToRandomMoment, timed } from '../support/timing.js';

const TARGETS = { median: { atLeast: 20 }, p99: { atLeast: 4 } };

async function sample(contender, request, periodSize, quick) {
  await repeat(quick ? 1 : 30, () => Promise.all(Array.from({ length: 50 }, request)));
  // In supercolliderjs one reply settles every waiting get, and the rest would answer later ones too soon.
  await contender.sync();
  // A burst wakes us once, so it leaves the path of a lone reply for V8 to compile during the measurement.
  for (const end = performance.now() + (quick ? 0 : 500); performance.now() < end;) await request();
  return repeat(quick ? 3 : 400, async () => {
    sleepToRandomMoment(periodSize);
    return 1000 * (await timed(request));
  });
}

export default async function (report, { quick, periods }) {
  for (const periodSize of periods) {
    const samples = await onStage(periodSize, ({ each }) =>
      each([...Object.values(OURS), PEER, SOCKET], [tone], async (contender, name) => {
        const voice = await contender.start(tone);
        const sync = await sample(contender, contender.sync, periodSize, quick);
        const get = await sample(contender, voice.get, periodSize, quick);
        voice.set(660);
        report.check(`${name}: get is answered by its own reply`, (await voice.get()) === 660);
        return { sync, get };
      }),
    );
    for (const request of ['sync', 'get']) {
      const title = `${request} round trip, ${periodSize} frames`;
      const rows = report.table(
        title,
        'µs',
        mapValues(samples, (each) => each[request]),
      );
      for (const ours of Object.values(OURS)) {
        // Under JACK the engine runs only when the server calls it, so a reply waits for the next period.
        const hasTarget = periodSize === 256 && ours !== OURS.jack;
        for (const figure of quick ? ['median'] : ['median', 'p99']) {
          const ratio = rows[PEER][figure] / rows[ours][figure];
          report.ratio(`${title}, ${figure}: ${PEER} / ${ours}`, ratio, hasTarget ? TARGETS[figure] : undefined);
        }
      }
    }
  }
}
