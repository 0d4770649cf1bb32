// Definitions that are damaged, hand-made or too much for the engine.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { definitionBytes } from './hand-made.js';
import { hazards, level } from './harness.js';

const SINE = ['SinOsc.ar', [440, 0]];
const QUARTER = ['DC.ar', [0.25]];
const out = (ugen) => ['Out.ar', [0, [ugen]], 0];

/** From memory and from a file, which only the addon reads. */
async function refusesBytes(bench, bytes, pattern) {
  const path = join(bench.folder, 'made.scsyndef');
  writeFileSync(path, bytes);
  await bench.refuses(['/d_recv', bytes], pattern);
  await bench.refuses(['/d_load', path], pattern);
  await assert.rejects(bench.server.load(bytes), ({ code, message }) => pattern.test(`${code}: ${message}`));
  assert.equal((await bench.server.status()).synthDefs, 0);
}

const refuses = (bench, ugens, pattern) => refusesBytes(bench, definitionBytes('made', ugens), pattern);

async function peakOf(bench, ugens, controls) {
  await bench.server.request(['/d_recv', definitionBytes('made', ugens, controls)]);
  bench.send(['/g_freeAll', 1], ['/s_new', 'made', -1, 0, 1]);
  return bench.listen();
}

await hazards(import.meta.url, {
  async 'damaged files are refused'(bench) {
    const good = Buffer.from(level.toBytes());
    const damaged = [
      good.subarray(0, 3),
      good.subarray(0, 30),
      good.subarray(0, -9),
      Buffer.from(good).fill(7, 7, 8),
      Buffer.from(good).fill(0x7f, 16, 20),
      Buffer.from('RIFF....WAVE'),
    ];
    for (const bytes of damaged) await refusesBytes(bench, bytes, /^INVALID_SYNTHDEF/);
    for (const wire of [[9], [1], [0, 1], [-2]])
      await refuses(bench, [SINE, ['Out.ar', [0, wire], 0]], /^INVALID_SYNTHDEF: .*Out/);
    await refuses(bench, [['Control.kr', [], 2]], /^INVALID_SYNTHDEF: .*controls/);
  },

  async 'a missing plugin is named'(bench) {
    await refuses(bench, [['Theremin.ar', []]], /^UNKNOWN_UGEN: .*'Theremin'.*pluginPaths/);
  },

  async 'missing inputs are 0, and missing outputs are added'(bench) {
    const lines = [];
    bench.server.on('log', (line) => lines.push(line));
    assert.equal(await peakOf(bench, [['LFPulse.ar', [1, 0, 1]], ['MulAdd.ar', [[0], 0.25]], out(1)]), 0.25);
    assert.match(lines.join(), /'made', UGen 1 \(MulAdd\) has 2 of its 3 inputs/);
    assert.equal(await peakOf(bench, [QUARTER, ['Pan2.ar', [[0], -1, 1], 1], out(1)]), 0.25);
    assert.equal(await peakOf(bench, [['Dseq.dr', [1]], ['Duty.ar', [1, 0, 0, [0]]], out(1)]), 0);
    for (const ugen of [
      ['SinOsc.ar', []],
      ['Out.kr', [], 0],
      ['Demand.kr', [1, 0, 1, 2], 1],
    ]) {
      assert.equal(await peakOf(bench, [ugen, QUARTER, out(1)]), 0.25, ugen[0]);
    }
  },

  async 'more channels than a UGen has room for are refused'(bench) {
    await refuses(bench, [['Warp1.ar', [0, 0, 1, 0.2, -1, 8, 0, 1], 17]], /Warp1.*16 channels/);
    await refuses(bench, [['TGrains.ar', [0, 0, 1, 0, 0.1, 0, 1, 4], 17]], /TGrains.*16 channels/);
    await refuses(bench, [['LagIn.kr', [0, 0.1], 17]], /LagIn.*16 channels/);
  },

  async 'a slow input that is read as a block holds its value'(bench) {
    assert.equal(await peakOf(bench, [['Out.ar', [0, 0.25], 0]]), 0.25);
    assert.equal(await peakOf(bench, [['Control.kr', []], out(0)], { x: 0.25 }), 0.25);
    // More of them than there are wire buffers.
    const items = Array.from({ length: 200 }, (_, i) => i / 256);
    assert.equal(await peakOf(bench, [['DC.ar', [64]], ['Select.ar', [[0], ...items]], out(1)]), 0.25);
  },

  async 'a UGen that has no code for demand rate gives one sample for each pull'(bench) {
    const ugens = [
      ['LFSaw.ar', [7000, 0]],
      ['Line.dr', [0.25, 0.25, 1, 0]],
      ['Dseq.dr', [Infinity, [1]]],
      ['Demand.ar', [[0], [0], [2]]],
    ];
    assert.equal(await peakOf(bench, [...ugens, out(3)]), 0.25);
    const unpulled = [
      ['Impulse.dr', [10, 0]],
      ['Poll.dr', [[0], 1, -1, 1, 120]],
    ];
    assert.equal(await peakOf(bench, [...unpulled, QUARTER, out(2)]), 0.25);
  },

  async 'UGens that write whole blocks do no harm at control rate'(bench) {
    assert.equal(await peakOf(bench, [SINE, ['Convolution.kr', [[0], [0], 64]], QUARTER, out(2)]), 0.25);
    const echo = [
      ['OffsetOut.kr', [7, 0.25], 0],
      ['InFeedback.kr', [7]],
    ];
    assert.equal(await peakOf(bench, [...echo, out(1)]), 0.25);
  },

  async 'a local buffer that was not counted is -1, and is named'(bench) {
    const local = ['LocalBuf.ir', [1, 64]];
    for (const ugens of [[local], [['MaxLocalBufs.ir', [0]], local], [['MaxLocalBufs.ir', [1]], local, local]]) {
      assert.equal(await peakOf(bench, [...ugens, out(ugens.length - 1)]), 1);
      await bench.failed(/^OUT_OF_RANGE: .*MaxLocalBufs/);
    }
  },

  async 'demand streams nest 1024 deep at most'(bench) {
    const nest = (depth) => Array.from({ length: depth }, (_, i) => ['Dseq.dr', [1, i > 0 ? [i - 1] : 0.25]]);
    const pull = (depth) => [...nest(depth), ['Duty.ar', [1, 0, 0, [depth - 1]]], ['Out.ar', [0, [depth]], 0]];
    await refuses(bench, pull(1025), /^LIMIT_EXCEEDED: .*1024 deep/);
    assert.equal(await peakOf(bench, pull(1024)), 0.25);
  },

  async 'what older and other compilers write plays'(bench) {
    assert.equal(await peakOf(bench, [['LocalIn.ar', []], ['DC.ar', [0.25]], ['LocalOut.ar', [[1]], 0], out(0)]), 0.25);
    assert.equal(
      await peakOf(bench, [
        ['Vibrato.kr', [0.25, 6, 0, 0, 0, 0, 0, 0]],
        ['FreeSelf.kr', [0], 0],
        ['K2A.ar', [[0]]],
        out(2),
      ]),
      0.25,
    );
    assert.equal(await peakOf(bench, [['Rand.kr', [0.25, 0.25]], ['K2A.ar', [[0]]], out(1)]), 0.25);
    assert.equal(
      await peakOf(bench, [['Control.kr', []], ['K2A.ar', [[0]]], out(1)], { ['long'.repeat(20)]: 0.25 }),
      0.25,
    );
  },

  'too few wire buffers names the option': {
    wireBuffers: 8,
    run: (bench) =>
      refuses(
        bench,
        [...Array(9).fill(SINE), ['Out.ar', [0, ...Array.from({ length: 9 }, (_, i) => [i])], 0]],
        /^EXHAUSTED: .*wireBuffers/,
      ),
  },

  'too many definitions names the option': {
    maxSynthDefs: 3,
    async run(bench) {
      for (const name of 'abca') await bench.server.load(definitionBytes(name, [SINE]));
      await bench.refuses(['/d_recv', definitionBytes('d', [SINE])], /^EXHAUSTED: .*maxSynthDefs/);
      bench.send(['/d_freeAll']);
    },
  },

  async 'a synth outlives its definition'(bench) {
    for (const removal of [['/d_free', 'level'], ['/d_freeAll'], ['/d_recv', definitionBytes('level', [SINE])]]) {
      await bench.server.load(level);
      bench.send(['/s_new', 'level', 5, 0, 1], removal);
      for (let i = 0; i < 20; i++) bench.send(['/d_recv', definitionBytes(`other${i}`, [SINE])]);
      await bench.server.sync();
      bench.send(['/n_set', 5, 'value', 0.25]);
      await bench.play();
      assert.equal(await bench.listen(), 0.25);
      bench.send(['/n_free', 5]);
    }
  },
});
