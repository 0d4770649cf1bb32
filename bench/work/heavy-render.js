// A long, dense piece: alone, and two at once.
import { checkSameSound, OURS, RENDERERS, STOCK, writeScore } from '../support/scores.js';
import { inTurns, timed } from '../support/timing.js';

export default async function (report, { quick }) {
  const piece = quick ? { notes: 20, duration: 0.5, length: 0.1 } : { notes: 1500, duration: 32, length: 2 };
  const score = await writeScore(piece);
  const empty = await writeScore({ notes: 0, duration: 0.01 });
  await checkSameSound(report, score);

  const works = {};
  for (const [name, render] of Object.entries(RENDERERS)) {
    works[name] = () => timed(() => render(score));
    works[`${name}, two at once`] = () => timed(() => Promise.all([render(score), render(score)]));
    works[`${name}, empty score`] = () => timed(() => render(empty));
  }
  const title = `render of ${piece.notes} notes in ${piece.duration} s`;
  const rows = report.table(title, 'ms', await inTurns(quick ? 1 : 3, works));

  const net = (name) => rows[name].median - rows[`${name}, empty score`].median;
  const gain = (name) => (2 * rows[name].median) / rows[`${name}, two at once`].median;
  report.ratio(`${title}: ${OURS} / ${STOCK}`, rows[OURS].median / rows[STOCK].median, { atMost: 1.03 });
  report.ratio(`${title}, less the time of an empty score: ${OURS} / ${STOCK}`, net(OURS) / net(STOCK));
  report.ratio(`throughput of two renders at once / one: ${OURS}`, gain(OURS), { atLeast: 1.8 });
  report.ratio(`throughput of two renders at once / one: ${STOCK}`, gain(STOCK));
}
