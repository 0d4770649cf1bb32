// The time from `set`, at a random moment, to the first changed sample reaching the device. Replies play no part in it.
import { OURS, PEER, SOCKET } from '../contenders/index.js';
import { level } from '../support/instruments.js';
import { withProbe } from '../support/probe.js';
import { onStage } from '../support/stage.js';
import { repeat, sleepToRandomMoment } from '../support/timing.js';

async function sample(contender, probe, periodSize, count) {
  const voice = await contender.start(level);
  await probe.listen();
  return repeat(count, async () => {
    const heard = probe.nextSound();
    sleepToRandomMoment(periodSize);
    const called = process.hrtime.bigint();
    voice.set(0.5);
    const milliseconds = Number((await heard) - called) / 1e6;
    voice.set(0);
    // The second reply comes from a later period than the change, so the probe has had some silence by then.
    await voice.get();
    await voice.get();
    return milliseconds;
  });
}

export default async function (report, { quick, periods }) {
  for (const periodSize of periods) {
    const samples = await onStage(periodSize, ({ jack, each }) =>
      withProbe(jack, (probe) =>
        each([OURS.jack, PEER, SOCKET], [level], (contender) => sample(contender, probe, periodSize, quick ? 3 : 250)),
      ),
    );
    const title = `call to first changed sample, ${periodSize} frames`;
    const rows = report.table(title, 'ms', samples);
    report.check(
      'every sound came after its call',
      Object.values(rows).every(({ least }) => least > 0),
    );
    report.ratio(`${title}: ${PEER} / ${OURS.jack}`, rows[PEER].median / rows[OURS.jack].median);
  }
}
