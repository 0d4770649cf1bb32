// A long, dense piece: alone, and two at once.
import { checkSameSound, OURS, RENDERERS, STOCK, writeScore } from '../support/scores.js';
import { inTurns, pairedRatio, timed } from '../support/timing.js';

const twice = (name) => `${name}, two at once`;

export default async function (report, { quick }) {
  const piece = quick ? { notes: 20, duration: 0.5, length: 0.1 } : { notes: 1500, duration: 32, length: 2 };
  const score = await writeScore(piece);
  const empty = await writeScore({ notes: 0, duration: 0.01 });
  await checkSameSound(report, score);

  const time = (name, ...scores) => timed(() => Promise.all(scores.map((score) => RENDERERS[name](score))));
  // In this order, each that is compared with another runs right beside it.
  const samples = await inTurns(quick ? 1 : 9, {
    [twice(OURS)]: () => time(OURS, score, score),
    [OURS]: () => time(OURS, score),
    [STOCK]: () => time(STOCK, score),
    [twice(STOCK)]: () => time(STOCK, score, score),
    [`${OURS}, empty score`]: () => time(OURS, empty),
    [`${STOCK}, empty score`]: () => time(STOCK, empty),
  });
  const title = `render of ${piece.notes} notes in ${piece.duration} s`;
  report.table(title, 'ms', samples);

  const net = (name) => samples[name].map((total, round) => total - samples[`${name}, empty score`][round]);
  const gain = (name) => 2 * pairedRatio(samples[name], samples[twice(name)]);
  report.ratio(`${title}: ${OURS} / ${STOCK}`, pairedRatio(samples[OURS], samples[STOCK]), { atMost: 1 / 1.5 });
  report.ratio(`${title}, less the time of an empty score: ${OURS} / ${STOCK}`, pairedRatio(net(OURS), net(STOCK)));
  report.ratio(`throughput of two renders at once / one: ${OURS}`, gain(OURS));
  report.ratio(`throughput of two renders at once / one: ${STOCK}`, gain(STOCK));
}
