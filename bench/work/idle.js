// What Node and an engine with nothing to play use together. jackd, which both need here, is not counted.
import { OURS, PEER } from '../contenders/index.js';
import { callInNewProcess } from '../support/processes.js';
import { mapValues, onStage } from '../support/stage.js';
import { inTurns } from '../support/timing.js';

const NEWCOMER = new URL('../support/newcomer.js', import.meta.url);
const UNITS = { cpu: '% of a core', wakeUps: 'a second', memory: 'MiB' };
const TITLES = { cpu: 'idle CPU', wakeUps: 'idle wake-ups', memory: 'idle memory' };

export default async function (report, { quick, periods }) {
  for (const periodSize of periods) {
    const runs = await onStage(periodSize, ({ settings }) => {
      const run = (name) => [name, () => callInNewProcess(NEWCOMER, 'watchIdle', name, settings, quick ? 0.05 : 2)];
      return inTurns(1, Object.fromEntries([OURS.jack, PEER].map(run)));
    });
    report.check(
      'every engine was running and empty',
      Object.values(runs)
        .flat()
        .every(({ empty }) => empty),
    );
    for (const [figure, unit] of Object.entries(UNITS)) {
      const title = `${TITLES[figure]}, ${periodSize} frames`;
      const rows = report.table(
        title,
        unit,
        mapValues(runs, (each) => each.map((run) => run[figure])),
      );
      report.ratio(`${title}: ${OURS.jack} / ${PEER}`, rows[OURS.jack].median / rows[PEER].median, { atMost: 1 });
    }
  }
}
