// The other renderers play the piece that they are timed on.
import t from 'tap';
import { checkAsLoud, SUPERNOVA, WEB_AUDIO, writeScore } from '../../bench/support/scores.js';

const piece = { notes: 30, duration: 1, length: 0.25 };

async function passes(name, score) {
  let result;
  await checkAsLoud({ check: (_, passed) => (result = passed) }, name, score, 'plucks');
  return result;
}

t.test('each is as loud as scsynth -N, and would not be with notes left out', async (t) => {
  const score = await writeScore(piece);
  for (const name of [SUPERNOVA, WEB_AUDIO]) t.equal(await passes(name, score), true, name);
  t.equal(await passes(WEB_AUDIO, { ...score, plucks: score.plucks.slice(0, 15) }), false);
});
