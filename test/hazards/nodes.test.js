// Commands that would knot the node tree, or lose a node from it.
import assert from 'node:assert/strict';
import { DelayN, Line, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
import { hazards, level } from './harness.js';

const brief = synthDef('brief', { action: 2 }, ({ action }) => {
  Out.ar(1, DelayN.ar(SinOsc.ar(), 0.1).mul(Line.kr(1, 0, 0.003, action)));
});
const shapeOf = async (bench) => (await bench.answer(['/g_queryTree', 0, 0])).slice(2).join(' ');

await hazards(import.meta.url, {
  async 'a node cannot go into or beside itself or its own descendants'(bench) {
    bench.send(['/g_new', 10, 0, 1, 11, 0, 10, 12, 0, 11]);
    const before = await shapeOf(bench);
    for (const inner of [10, 11, 12]) {
      const moves = [
        ['/g_head', inner, 10],
        ['/g_tail', inner, 10],
        ['/n_before', 10, inner],
        ['/n_after', 10, inner],
        ['/n_order', 0, inner, 10],
        ['/g_head', inner, 0],
      ];
      for (const move of moves) {
        const isHarmless = move.join() === '/n_before,10,10';
        await bench.refuses(move, /^INVALID_ARGUMENT/, isHarmless ? null : undefined);
      }
    }
    assert.equal(await shapeOf(bench), before);
  },

  async 'the root group has no neighbours, and a synth no children'(bench) {
    await bench.server.load(level);
    bench.send(['/s_new', 'level', 5, 0, 1]);
    for (const action of [2, 3, 4]) {
      await bench.refuses(['/s_new', 'level', 6, action, 0], /^INVALID_ARGUMENT: .*root group/);
      await bench.refuses(['/g_new', 6, action, 0], /^INVALID_ARGUMENT: .*root group/);
    }
    await bench.refuses(['/n_after', 5, 0], /^INVALID_ARGUMENT: .*root group/);
    await bench.refuses(['/n_free', 0], /^INVALID_ARGUMENT: .*root group/, null);
    for (const message of [
      ['/g_new', 6, 0, 5],
      ['/g_freeAll', 5],
      ['/g_queryTree', 5, 0],
    ])
      await bench.refuses(message, /^INVALID_ARGUMENT: .*is a synth/);
    await bench.refuses(['/s_new', 'level', 5, 0, 1], /^INVALID_STATE: .*Duplicate node ID 5/);
    assert.equal(await shapeOf(bench), '0 1 1 1 5 -1 level');
  },

  async 'a missing node or definition is named'(bench) {
    for (const message of [
      ['/n_before', 1, 77],
      ['/n_after', 77, 1],
      ['/g_tail', 77, 1],
      ['/n_order', 0, 1, 77],
      ['/n_set', 77, 0, 1],
      ['/n_run', 77, 0],
      ['/n_query', 77],
      ['/g_new', 6, 0, 77],
    ]) {
      const asBytes = { '/n_before': null, '/n_after': null, '/n_order': /^NODE_NOT_FOUND/ }[message[0]];
      await bench.refuses(message, /^NODE_NOT_FOUND: .*77/, asBytes);
    }
    await bench.refuses(['/s_new', 'nothing', 6, 0, 1], /^SYNTHDEF_NOT_FOUND: .*'nothing'/);
  },

  async 'a synth that has not run yet can be paused, resumed and freed in any order'(bench) {
    await bench.server.load(brief);
    const steps = { p: ['/n_run', 5, 0], r: ['/n_run', 5, 1], f: ['/n_free', 5], t: ['/n_trace', 5] };
    for (const order of ['ppr', 'pr', 'prpr', 'rr', 'pf', 'ppf', 'prf', 'ptr', 'tf', 'tpr']) {
      bench.send({ packets: [['/s_new', 'brief', 5, 0, 1], ...[...order].map((step) => steps[step])] });
      await bench.play(0.02);
      assert.equal((await bench.server.status()).synths, 0, order);
    }
  },

  async 'every done action is safe in the root group, alone or not'(bench) {
    await bench.server.load(brief);
    for (const action of [-1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 1e9]) {
      bench.send({
        packets: [
          ['/g_freeAll', 0],
          ['/s_new', 'brief', 5, 0, 0, 'action', action],
        ],
      });
      await bench.play(0.02);
      assert.equal((await bench.server.status()).synths, action < 0 || action > 15 ? 1 : 0);
      await bench.failed(...(action === 14 ? [/^INVALID_STATE: .*root group/] : []));
    }
  },

  async 'groups nest to any depth'(bench) {
    await bench.server.load(level);
    const depth = 20000;
    bench.send(['/g_new', ...Array.from({ length: depth }, (_, i) => [i + 2, 0, i + 1]).flat()]);
    bench.send(['/s_new', 'level', -1, 0, depth + 1], ['/n_set', 1, 'value', 0.25]);
    assert.equal(await bench.listen(), 0.25);
    bench.send(['/n_free', 2]);
    assert.equal(await shapeOf(bench), '0 1 1 0');
  },
});
