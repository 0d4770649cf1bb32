// Many half-second pieces, one after another, where the cost of starting an engine is what counts.
import { checkSameSound, ONE_THREAD, OURS, RENDERERS, STOCK, writeScore } from '../support/scores.js';
import { repeat, timed } from '../support/timing.js';

export default async function (report, { quick }) {
  const count = quick ? 1 : 100;
  const score = await writeScore({ notes: 4, duration: 0.5, length: 0.25 });
  await checkSameSound(report, score);

  const totals = {};
  for (const name of [OURS, ONE_THREAD, STOCK])
    totals[name] = await timed(() => repeat(count, () => RENDERERS[name](score)));
  const title = `${count} half-second renders`;
  report.table(title, 'ms', totals);
  report.ratio(`${title}: ${STOCK} / ${OURS}`, totals[STOCK] / totals[OURS], { atLeast: 10 });
}
