// Buses that do not exist. Stock scsynth uses bus 0, the loudspeaker, in place of some of them.
import assert from 'node:assert/strict';
import {
  DC,
  In,
  InFeedback,
  InTrig,
  K2A,
  LagIn,
  OffsetOut,
  Out,
  ReplaceOut,
  synthDef,
  XOut,
} from 'node-scsynth/synthdef';
import { hazards, level } from './harness.js';

const BUSES = { audioBuses: 128, controlBuses: 128 };
const pair = (rate) => [DC[rate](0.25), DC[rate](0.25)];
const USES = {
  'Out.ar': (bus) => Out.ar(bus, pair('ar')),
  'Out.kr': (bus) => Out.kr(bus, pair('kr')),
  'ReplaceOut.ar': (bus) => ReplaceOut.ar(bus, pair('ar')),
  'ReplaceOut.kr': (bus) => ReplaceOut.kr(bus, pair('kr')),
  'OffsetOut.ar': (bus) => OffsetOut.ar(bus, pair('ar')),
  'XOut.ar': (bus) => XOut.ar(bus, 1, pair('ar')),
  'In.ar': (bus) => Out.ar(0, In.ar(bus, 2)),
  'In.kr': (bus) => Out.ar(0, K2A.ar(In.kr(bus, 2))),
  'InFeedback.ar': (bus) => Out.ar(0, InFeedback.ar(bus, 2)),
  'InTrig.kr': (bus) => Out.ar(0, K2A.ar(InTrig.kr(bus, 2))),
  'LagIn.kr': (bus) => Out.ar(0, K2A.ar(LagIn.kr(bus, 2))),
};

await hazards(import.meta.url, {
  'a UGen on a missing bus is silent, and says so once': {
    ...BUSES,
    drivers: ['offline'],
    async run(bench) {
      for (const [name, use] of Object.entries(USES)) {
        const [def] = await bench.server.load(synthDef('user', { bus: 0 }, ({ bus }) => use(bus)));
        const option = name.endsWith('ar') ? 'audioBuses' : 'controlBuses';
        for (const bus of [-1, 127, 128, 1e7, 3e9, Infinity]) {
          const synths = [bench.server.synth(def, { bus }), bench.server.synth(def, { bus: 126 })];
          await bench.play();
          synths[1].set({ bus });
          assert.equal(await bench.listen(), 0);
          assert.deepEqual(await bench.answer(['/c_get', 0]), ['/c_set', 0, 0]);
          const pattern = new RegExp(`^OUT_OF_RANGE: .*'user'.*bus of ${name.slice(0, -3)} .*${option}`);
          await bench.failed(pattern, pattern);
          bench.send(['/g_freeAll', 1], ['/c_fill', 126, 2, 0]);
        }
      }
    },
  },

  async 'it sounds once it has a bus'(bench) {
    await bench.server.load(level);
    const synth = bench.server.synth(level, { out: -1 });
    for (const [out, peak] of [
      [0, 0.5],
      [1e6, 0],
      [0, 0.5],
    ]) {
      await bench.play();
      synth.set({ out });
      assert.equal(await bench.listen(), peak);
    }
    await bench.failed(/^OUT_OF_RANGE/);
  },

  'commands name the option': {
    ...BUSES,
    async run(bench) {
      for (const message of [
        ['/c_set', 128, 1],
        ['/c_setn', 127, 2, 1, 1],
        ['/c_fill', 100, 29, 1],
        ['/c_get', 128],
        ['/c_getn', 1, 128],
        ['/n_map', 1, 0, 128],
        ['/n_mapn', 1, 0, 127, 2],
        ['/n_set', 1, 0, 'c128'],
      ]) {
        const pattern = /^OUT_OF_RANGE: .*controlBuses/;
        await bench.refuses(message, pattern, /^\/c_[sg]et/.test(message[0]) ? pattern : null);
      }
      for (const message of [
        ['/n_mapa', 1, 0, 128],
        ['/n_mapan', 1, 0, 127, 2],
        ['/n_set', 1, 0, 'a128'],
      ]) {
        await bench.refuses(message, /^OUT_OF_RANGE: .*audioBuses/, null);
      }
    },
  },
});
