// What the first 50,000 calls of `group.set({ freq })` cost a new process, while V8 has yet to compile them.
import { OURS, PEER } from '../contenders/index.js';
import { callInNewProcess } from '../support/processes.js';
import { mapValues, onStage } from '../support/stage.js';
import { inTurns, pairedRatio } from '../support/timing.js';

const NEWCOMER = new URL('../support/newcomer.js', import.meta.url);
const CALLS_IN_BURST = 100;
const FIGURES = {
  'first sets': { pick: ({ milliseconds, stopwatch }) => milliseconds - stopwatch, target: { atLeast: 50 } },
  'first sets, with the stopwatch left in': { pick: ({ milliseconds }) => milliseconds },
};

export default async function (report, { quick }) {
  const bursts = quick ? 2 : 500;
  const runs = await onStage(256, ({ settings }) => {
    const run = (name) => () => callInNewProcess(NEWCOMER, 'timeFirstSets', name, settings, bursts, CALLS_IN_BURST);
    return inTurns(quick ? 1 : 3, Object.fromEntries([OURS.null, OURS.jack, PEER].map((name) => [name, run(name)])));
  });
  const all = Object.values(runs).flat();
  report.check(
    'the last value arrived',
    all.every(({ arrived }) => arrived),
  );
  for (const [title, { pick, target }] of Object.entries(FIGURES)) {
    const costs = mapValues(runs, (each) => each.map((run) => (pick(run) * 1e6) / bursts / CALLS_IN_BURST));
    report.table(title, 'ns a call', costs);
    for (const ours of [OURS.null, OURS.jack]) {
      report.ratio(`${title}: ${PEER} / ${ours}`, pairedRatio(costs[PEER], costs[ours]), target);
    }
  }
}
