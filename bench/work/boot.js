// From the call of boot to the first reply, with jackd already running. Importing the library is timed apart.
import { OURS, PEER } from '../contenders/index.js';
import { callInNewProcess } from '../support/processes.js';
import { mapValues, onStage } from '../support/stage.js';
import { inTurns } from '../support/timing.js';

const NEWCOMER = new URL('../support/newcomer.js', import.meta.url);
const FIGURES = {
  import: { pick: ({ importing }) => importing },
  'first boot': { pick: ({ boots }) => boots[0], target: { atLeast: 8 } },
  'import and first boot': { pick: ({ importing, boots }) => importing + boots[0] },
  'later boots': { pick: ({ boots }) => boots.slice(1), target: { atLeast: 40 } },
};

export default async function (report, { quick }) {
  const ours = quick ? [OURS.jack] : Object.values(OURS);
  const runs = await onStage(256, ({ settings }) => {
    const run = (name) => [name, () => callInNewProcess(NEWCOMER, 'timeBoots', name, settings, quick ? 2 : 6)];
    return inTurns(quick ? 1 : 5, Object.fromEntries([...ours, PEER].map(run)));
  });
  report.check(
    'every engine told its status',
    Object.values(runs)
      .flat()
      .every(({ empty }) => empty),
  );
  for (const [title, { pick, target }] of Object.entries(FIGURES)) {
    const rows = report.table(
      title,
      'ms',
      mapValues(runs, (each) => each.flatMap(pick)),
    );
    for (const name of ours) report.ratio(`${title}: ${PEER} / ${name}`, rows[PEER].median / rows[name].median, target);
  }
}
