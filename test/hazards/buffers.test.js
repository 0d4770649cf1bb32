// Buffer commands with the wrong number, size or shape. A buffer that a command fails on stays as it was.
import assert from 'node:assert/strict';
import { Out, PlayBuf, synthDef } from 'node-scsynth/synthdef';
import { writeWave } from './hand-made.js';
import { hazards } from './harness.js';

const looper = synthDef('looper', {}, () => Out.ar(0, PlayBuf.ar({ numChannels: 1, bufnum: 0, loop: 1 })));

await hazards(import.meta.url, {
  'numbers past the last buffer never reach buffer 0': {
    buffers: 100,
    async run(bench) {
      await bench.server.request(['/b_alloc', 0, 8]);
      bench.send(['/b_set', 0, 0, 1]);
      for (const [address, ...rest] of [
        ['/b_zero'],
        ['/b_free'],
        ['/b_close'],
        ['/b_query'],
        ['/b_alloc', 4],
        ['/b_set', 0, 0],
        ['/b_gen', 'sine1', 7, 1],
      ]) {
        for (const id of [100, 54321]) await bench.refuses([address, id, ...rest], /^OUT_OF_RANGE: .*buffers option/);
        await bench.refuses([address, -1, ...rest], /^INVALID_ARGUMENT/, /^OUT_OF_RANGE/);
      }
      assert.deepEqual(await bench.answer(['/b_get', 0, 0]), ['/b_set', 0, 0, 1]);
    },
  },

  async 'impossible sizes are refused'(bench) {
    for (const size of [
      [0, 1],
      [8, 0],
      [-8, -1],
    ])
      await bench.refuses(['/b_alloc', 0, ...size], /^INVALID_ARGUMENT/);
    for (const size of [
      [2 ** 31 - 1, 1],
      [2 ** 16, 2 ** 16],
      [2 ** 28, 17],
    ])
      await bench.refuses(['/b_alloc', 0, ...size], /^LIMIT_EXCEEDED/);
  },

  async 'a buffer that was never allocated takes and gives nothing'(bench) {
    const path = writeWave(bench.folder, 'a.wav', 10);
    for (const [address, ...rest] of [
      ['/b_set', 0, 1],
      ['/b_fill', 0, 64, 1],
      ['/b_getn', 0, 1],
      ['/b_zero'],
      ['/b_read', path],
      ['/b_write', path],
      ['/b_gen', 'normalize', 1],
    ]) {
      const pattern = /^INVALID_STATE: .*Buffer 3 is not allocated/;
      const asBytes = { '/b_set': /has 0 samples/, '/b_getn': /has 0 samples/, '/b_write': pattern }[address] ?? null;
      await bench.refuses([address, 3, ...rest], pattern, asBytes);
    }
  },

  async 'ranges are checked against the real size'(bench) {
    await bench.server.request(['/b_alloc', 0, 8, 2]);
    for (const [address, ...rest] of [
      ['/b_set', 16, 1],
      ['/b_get', 16],
      ['/b_getn', 8, 9],
    ]) {
      await bench.refuses([address, 0, ...rest], /^OUT_OF_RANGE: .*has 16 samples/);
    }
    const samples = async () => (await bench.answer(['/b_getn', 0, 0, 16])).slice(4);
    for (const message of [
      ['/b_setn', 0, 15, 2, 1, 1],
      ['/b_fill', 0, 1, 2 ** 29 - 1, 1],
    ])
      bench.send(message);
    await bench.failed(/has 16 samples/, /has 16 samples/);
    assert.deepEqual(await samples(), Array(16).fill(0));
    await bench.refuses(['/b_fill', 0, 2, 2 ** 29 - 1, 1], /^OUT_OF_RANGE/, null);
    await bench.refuses(['/b_setn', 0, 15, 2, 2, 3], /^OUT_OF_RANGE/, null);
    assert.deepEqual(await samples(), [0, 0, ...Array(13).fill(1), 2], 'bytes write the part that fits');
  },

  async 'a file that does not fit leaves a playing buffer alone'(bench) {
    const [mono, stereo, empty] = [[500], [500, 2], [0]].map((size, i) => writeWave(bench.folder, `${i}.wav`, ...size));
    await bench.server.request(['/b_allocRead', 0, mono]);
    bench.server.synth((await bench.server.load(looper))[0]);
    await bench.refuses(['/b_allocRead', 0, empty], /^INVALID_FILE: .*0 frames/);
    await bench.refuses(['/b_allocRead', 0, mono, 500], /^OUT_OF_RANGE: .*no frame 500/);
    await bench.refuses(['/b_allocReadChannel', 0, stereo, 0, 0, 2], /^OUT_OF_RANGE: .*no channel 2/);
    await bench.refuses(['/b_read', 0, stereo], /^INVALID_ARGUMENT: .*2 channels/);
    await bench.refuses(['/b_readChannel', 0, stereo, 0, -1, 0, 0, 1, 0], /^INVALID_ARGUMENT: .*2 channels/);
    await bench.refuses(['/b_read', 0, mono, 0, -1, 500], /^OUT_OF_RANGE: .*no frame 500/, null);
    assert.equal(await bench.listen(), 0.25);
  },

  async 'generators check what they write into'(bench) {
    bench.send(['/b_alloc', 0, 5000], ['/b_alloc', 1, 512], ['/b_alloc', 2, 512, 2]);
    await bench.server.sync();
    await bench.refuses(['/b_gen', 1, 'PreparePartConv', 0, 512], /^OUT_OF_RANGE: .*needs 10240 samples/);
    await bench.refuses(['/b_gen', 1, 'PreparePartConv', 0, 500], /power of two/);
    await bench.refuses(['/b_gen', 1, 'copy', 0, 2, 0, -1], /^INVALID_ARGUMENT: .*channels/, null);
    await bench.refuses(['/b_gen', 1, 'copy', 512, 0, 0, -1], /^OUT_OF_RANGE/, null);
    await bench.refuses(['/b_gen', 2, 'sine1', 7, 1], /^INVALID_ARGUMENT: .*one channel/, null);
    await bench.refuses(['/b_gen', 1, 'sine9', 7, 1], /^UNKNOWN_COMMAND: .*'sine9'/);
  },

  'a fill that is spread over periods is whole before later commands run': {
    drivers: ['null'],
    periodSize: 64,
    async run(bench) {
      const frames = 2 ** 24;
      const values = Array.from({ length: 50000 }, (_, i) => i);
      await bench.server.request(['/b_alloc', 0, frames]);
      bench.send(['/b_fill', 0, 1, frames - 2, 0.5, 7, 1, 3], ['/b_setn', 0, 100, values.length, ...values]);
      const got = await bench.answer(['/b_get', 0, 0, 1, 7, frames - 2, frames - 1]);
      assert.deepEqual(got.slice(2), [0, 0, 1, 0.5, 7, 3, frames - 2, 0.5, frames - 1, 0]);
      assert.deepEqual((await bench.answer(['/b_getn', 0, 100, values.length + 1])).slice(4), [...values, 0.5]);
    },
  },
});
