// The addon interprets node, control and bus commands itself. Random scores must sound exactly as on stock scsynth.
import * as fc from 'fast-check';
import { TimeTag } from 'node-scsynth/osc';
import { In, K2A, Line, ReplaceOut, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, maxDifference } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';

const STEP = 0.004;

// Each scales what came before it, so the output shows which synths run, in which order, with which values.
const stage = synthDef('stage', { add: 0.1, mix: [0.5, 0.1], life: 99, action: 0 }, ({ add, mix, life, action }) => {
  Line.kr(0, 1, life, action);
  ReplaceOut.ar(
    0,
    In.ar(0)
      .mul(mix.out(0))
      .add(K2A.ar(add.add(mix.out(1)))),
  );
});

/** Turns random numbers into commands that stock scsynth survives: groups never move, and only one level nests. */
function makeScore(numbers) {
  let used = 0;
  const below = (count) => numbers[used++ % numbers.length] % count;
  const pick = (choices) => choices[below(choices.length)];
  const value = () => (below(180) - 89.5) / 100;
  const groups = [2, 3, 4];
  const synths = [];
  const node = () => pick([...groups, ...synths.slice(-5)]);
  const create = (...controls) => {
    const action = synths.length === 0 ? 0 : below(4);
    const target = action < 2 ? pick(groups) : pick(synths.slice(-5));
    synths.push(1000 + synths.length);
    return ['/s_new', 'stage', synths.at(-1), action, target, 'add', value(), ...controls];
  };
  const twoSynths = (address) => () => (synths.length < 2 ? create() : [address, synths.at(-1), synths.at(-2)]);
  const makers = [
    () => create(),
    () => create('mix', [value(), value()]),
    () => create('mix', [`c${below(4)}`, value()]),
    // Between steps, so that no synth ends in its first block: stock would run destructors on unmade UGens.
    () => create('life', STEP * (below(5) + 1.5), 'action', pick([1, 2, 3, 4, 7, 8, 9, 10, 13, 15])),
    () => ['/n_set', node(), pick(['add', 'mix', 0, 1, 2]), value()],
    () => ['/n_setn', node(), pick(['mix', 0, 1]), 2, value(), value()],
    () => ['/n_map', node(), 'add', below(5) - 1],
    () => ['/n_mapn', node(), 'mix', below(3), 2],
    () => ['/c_set', below(4), value()],
    () => ['/c_setn', below(3), 2, value(), value()],
    () => ['/c_fill', below(2), 3, value()],
    () => ['/n_run', pick(groups), below(3) && 1],
    () => ['/n_free', synths.at(-1 - below(6)) ?? 999],
    () => [pick(['/g_head', '/g_tail']), pick(groups), synths.at(-1) ?? 999],
    () => ['/n_order', below(2), pick(groups), ...synths.slice(-2), 999],
    () => (below(4) ? create() : [pick(['/g_freeAll', '/g_deepFree']), pick(groups.slice(1))]),
    twoSynths('/n_before'),
    twoSynths('/n_after'),
  ];
  const score = [[0, ['/g_new', 2, 0, 0, 3, 1, 0, 4, 2, 3]]];
  for (let step = 1; step <= 150; step++) score.push([step * STEP + below(64) / 48000, pick(makers)()]);
  return score;
}

const samples = await fc.sample(fc.array(fc.noBias(fc.nat(1e6)), { minLength: 997, maxLength: 997 }), {
  seed: 313,
  numRuns: 12,
});
for (const [index, numbers] of samples.entries()) {
  t.test(`score ${index}`, async (t) => {
    const score = makeScore(numbers);
    const stock = await renderWithScsynth(score, { duration: 0.7, defs: [stage], outputs: 1 });
    const server = await bootFor(t, { outputs: 1, defs: [stage] });
    for (const [time, ...packets] of score) server.send({ time: TimeTag.fromSeconds(time), packets });
    const [ours] = (await server.advance(0.7)).channels;
    t.ok(new Set(ours).size > 100, 'it keeps changing');
    t.equal(maxDifference(ours, stock.channels[0].subarray(0, ours.length)), 0, 'bit-identical');
    // Commands for synths that have ended are part of the test.
    t.same(
      server.failures.splice(0).filter((error) => error.code !== 'NODE_NOT_FOUND'),
      [],
    );
  });
}
