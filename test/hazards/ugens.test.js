// UGens given buffers that are missing or change, and numbers that their arithmetic cannot take.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import * as u from 'node-scsynth/synthdef';
import { writeWave } from './hand-made.js';
import { hazards } from './harness.js';

const steady = () => u.DC.ar(0.25);

/** Plays the signal that `make(x)` gives for a control `x`. */
async function start(bench, make, x = 0) {
  const [def] = await bench.server.load(u.synthDef('tried', { x: 0 }, (controls) => u.Out.ar(0, make(controls.x))));
  return bench.server.synth(def, { x });
}

const near = (value, expected) => assert.ok(Math.abs(value - expected) < 0.01, `${value} is near ${expected}`);
const load = (bench, frames = 4096) =>
  bench.server.request(['/b_allocRead', 0, writeWave(bench.folder, 'a.wav', frames)]);

const EARLY = {
  'BufRd on a Phasor': () => u.BufRd.ar(1, 0, u.Phasor.ar(0, u.BufRateScale.kr(0), 0, u.BufFrames.kr(0))),
  'BufRd on a phase that divides by the duration': () =>
    u.BufRd.ar(1, 0, u.LFSaw.ar(u.BufDur.kr(0).reciprocal()).range(0, 100)),
  'BufRd on a duration that is read once': () =>
    u.BufRd.ar(1, 0, u.LFSaw.ar(u.BufDur.ir(0).reciprocal()).range(0, 100)),
  'PlayBuf with a done action': () => u.PlayBuf.ar({ numChannels: 1, bufnum: 0, loop: 1, doneAction: 'freeSelf' }),
  'FFT and IFFT': () => u.IFFT.ar(u.PV_MagAbove.new(u.FFT.new(0, steady()), 0)),
};

/** The UGen, the input that is named, the value, and the signal. */
const WRONG_AT_START = [
  ['DelayN', 'maxdelaytime', -1, (x) => u.DelayN.ar(steady(), x, 0)],
  ['CombC', 'maxdelaytime', 1e6, (x) => u.CombC.ar(steady(), x)],
  ['PitchShift', 'windowSize', Infinity, (x) => u.PitchShift.ar(steady(), x)],
  ['Limiter', 'dur', 0, (x) => u.Limiter.ar(steady(), 1, x)],
  ['RunningSum', 'numsamp', 0, (x) => u.RunningSum.ar(steady(), x)],
  ['GVerb', 'roomsize', 400, (x) => u.GVerb.ar(steady(), x)],
  ['Convolution', 'framesize', 1000, (x) => u.Convolution.ar(steady(), steady(), x)],
  ['GrainSin', 'maxGrains', -4, (x) => u.GrainSin.ar({ trigger: u.Impulse.kr(100), maxGrains: x })],
  ['PlayBuf', 'buffer', 4096, (x) => u.PlayBuf.ar(1, x)],
  ['PlayBuf', 'buffer', -1, (x) => u.PlayBuf.ar(1, x)],
  ['Dswitch', 'index', 2, (x) => u.Duty.ar(0.001, 0, u.Dswitch.new([1, 2], x))],
];

await hazards(import.meta.url, {
  ...Object.fromEntries(
    Object.entries(EARLY).map(([name, make]) => [
      `${name}, started before its buffer has loaded, plays once it has`,
      {
        drivers: ['offline'],
        async run(bench) {
          await start(bench, make);
          assert.equal(await bench.listen(0.1), 0);
          await load(bench);
          await bench.play(0.3);
          near(await bench.listen(0.1), 0.25);
        },
      },
    ]),
  ),

  async 'a buffer that never comes is reported, also by a synth that ends first'(bench) {
    await start(bench, () => u.PlayBuf.ar(1, 3));
    await bench.play(0.4);
    await bench.failed(/^INVALID_STATE: .*'tried'.*buffer of PlayBuf is 3, which is not allocated/);
    const synth = await start(bench, () => u.IFFT.ar(u.FFT.new(3, steady())));
    await bench.play();
    synth.free();
    await bench.failed(/^INVALID_STATE: .*buffer of FFT is 3/);
  },

  async 'a size or an index that would crash a constructor is named'(bench) {
    for (const [ugen, input, value, make] of WRONG_AT_START) {
      const synth = await start(bench, make, value);
      assert.equal(await bench.listen(), 0, ugen);
      await bench.failed(new RegExp(`^OUT_OF_RANGE: .*the ${input} of ${ugen} is`));
      synth.free();
    }
  },

  async 'a phase or rate that is not finite silences the reader only while it lasts'(bench) {
    await load(bench);
    const readers = [
      (x) => u.BufRd.ar(1, 0, u.K2A.ar(x.div(x))),
      (x) => u.PlayBuf.ar({ numChannels: 1, rate: x.reciprocal(), loop: 1 }),
    ];
    for (const make of readers) {
      const synth = await start(bench, make, 1);
      for (const x of [1, 0, 1]) {
        synth.set({ x });
        await bench.play();
        near(await bench.listen(), x / 4);
      }
      await bench.failed(/^OUT_OF_RANGE: .*(phase of BufRd is nan|rate of PlayBuf is (nan|inf))/);
      synth.free();
    }
  },

  async 'a writer with a wrong position or shape leaves the buffer alone'(bench) {
    await bench.server.request(['/b_alloc', 0, 64]);
    const writers = [
      [(x) => u.BufWr.ar([steady()], 0, u.K2A.ar(x.div(x))), /phase of BufWr/],
      [() => u.BufWr.ar([steady(), steady()], 0, steady()), /buffer of BufWr.*a channel for each input/],
      [() => u.RecordBuf.ar({ inputArray: [steady()], offset: -20, loop: 0 }), /offset of RecordBuf/],
      [() => u.DiskOut.ar(0, [steady()]), /buffer of DiskOut.*two blocks/],
    ];
    for (const [make, pattern] of writers) {
      await start(bench, (x) => (make(x), steady()));
      await bench.play();
      await bench.failed(pattern);
    }
    assert.deepEqual((await bench.answer(['/b_getn', 0, 0, 64])).slice(4), Array(64).fill(0));
  },

  async 'a running FFT follows its buffer as that is freed and replaced'(bench) {
    await bench.server.request(['/b_alloc', 0, 1024]);
    await start(bench, () => u.IFFT.ar(u.PV_MagFreeze.new(u.FFT.new(0, steady()), 0)));
    for (const frames of [1024, 256, 2048]) {
      await bench.play();
      bench.send(['/b_free', 0], ['/b_alloc', 1, 1024], ['/b_alloc', 0, frames]);
      await bench.play(0.1);
      near(await bench.listen(0.05), 0.25);
    }
    bench.send(['/b_alloc', 0, 1000]);
    await bench.play();
    await bench.failed(/^INVALID_STATE: .*1000 frames.*power of two/);
  },

  async 'an endless list of empty streams ends its synth'(bench) {
    for (const list of [u.Drand, u.Dser, u.Dxrand]) {
      const synth = await start(bench, (x) =>
        u.Duty.ar(0.01, 0, list.new([u.Dseries.new(0, 1, x), u.Dwhite.new(0, 1, x)], Infinity)),
      );
      await bench.play();
      await synth.ended;
      await bench.failed(/^UGEN_FAULT: .*'tried'.*did not return/);
    }
  },

  async 'streaming an empty file, or closing a file under its writer, is safe'(bench) {
    const path = join(bench.folder, 'take.wav');
    bench.send(['/b_alloc', 0, 1024], ['/b_read', 0, writeWave(bench.folder, 'empty.wav', 0), 0, -1, 0, 1]);
    bench.send(['/b_alloc', 1, 1024], ['/b_write', 1, path, 'wav', 'int16', 0, 0, 1]);
    await bench.server.sync();
    const synth = await start(bench, () => (u.DiskOut.ar(1, [steady()]), u.DiskIn.ar(1, 0, 1)));
    assert.equal(await bench.listen(0.05), 0);
    bench.send({
      packets: [
        ['/n_free', synth.id],
        ['/b_close', 1],
        ['/b_free', 1],
        ['/b_free', 0],
      ],
    });
    await bench.server.sync();
    assert.ok(statSync(path).size >= 2 * 0.05 * 48000);
  },

  async 'an input that is read on a trigger may hold anything in between'(bench) {
    await load(bench, 48000);
    const onlyAt = (trigger, right, wrong) => u.Select.kr(trigger, [wrong, right]);
    const graphs = {
      TGrains: (tick) => u.TGrains.ar(2, tick, onlyAt(tick, 0, -7), 1, 0.5, 0.1, -1, 1).out(0),
      GrainBuf: (tick) => u.GrainBuf.ar(1, tick, 0.1, onlyAt(tick, 0, 9), 1, 0.5, 2, 0, onlyAt(tick, -1, 9)),
      GrainIn: (tick) => u.GrainIn.ar(1, tick, 0.1, steady(), 0, onlyAt(tick, -1, 9)),
      PlayBuf: (tick) => u.PlayBuf.ar(1, 0, 1, tick, tick.div(tick)),
    };
    for (const make of Object.values(graphs)) {
      const synth = await start(bench, () => make(u.Impulse.kr(10)));
      near(await bench.listen(0.35), 0.25);
      synth.free();
    }
  },

  async 'a grain whose buffer is missing is left out, and the others play on'(bench) {
    await load(bench, 48000);
    await start(bench, () => {
      const tick = u.Impulse.kr(100);
      return u.TGrains.ar(2, tick, u.PulseCount.kr(tick).gt(1).mul(9), 1, 0.5, 0.6, -1, 1).out(0);
    });
    const peak = await bench.listen(0.5);
    assert.ok(peak > 0.2);
    await bench.failed(/^INVALID_STATE: .*buffer of TGrains is 9.*grains are left out/);
  },

  async 'a tap that lies outside its buffer is silent'(bench) {
    await bench.server.request(['/b_alloc', 0, 480]);
    const synth = await start(bench, (x) => u.DelTapRd.ar(0, u.DelTapWr.ar(0, steady()), x), 0.01);
    near(await bench.listen(0.05), 0.25);
    synth.set({ x: 0.5 });
    assert.equal(await bench.listen(), 0);
    await bench.failed(/^OUT_OF_RANGE: .*delTime of DelTapRd is 0.5, but must be no longer than the buffer/);
  },

  async 'a convolution keeps its kernel when the buffer is freed'(bench) {
    for (const make of [
      () => u.Convolution2.ar(steady(), 0, 0, 64),
      () => u.Convolution2L.ar(steady(), 0, 0, 64),
      () => u.Convolution3.ar(steady(), 0, 0, 64),
    ]) {
      await bench.server.request(['/b_alloc', 0, 64, 1]);
      bench.send(['/b_set', 0, 0, 1]);
      const synth = await start(bench, make);
      await bench.play();
      await bench.server.request(['/b_free', 0]);
      await bench.play(0.3);
      assert.ok((await bench.listen()) > 0.2);
      synth.free();
    }
  },

  async 'a delay stays inside a buffer that is or was cued'(bench) {
    const path = writeWave(bench.folder, 'cue.wav', 48000);
    for (const delay of [u.BufDelayN, u.BufDelayC, u.BufCombL]) {
      for (const closing of [[], [['/b_close', 0]]]) {
        bench.send(['/b_alloc', 0, 256], ['/b_read', 0, path, 0, -1, 0, 1], ...closing, ['/b_alloc', 1, 256]);
        await bench.server.sync();
        const synth = await start(bench, () => delay.ar(0, steady(), 0.001, ...(delay === u.BufCombL ? [0] : [])));
        await bench.play(0.05);
        near(await bench.listen(), 0.25);
        assert.deepEqual((await bench.answer(['/b_getn', 1, 0, 256])).slice(4), Array(256).fill(0));
        synth.free();
      }
    }
  },

  'SoundIn of a channel that does not exist is silent, and names the option': {
    inputs: 1,
    async run(bench) {
      const firstPrivate = () => u.NumOutputBuses.ir().add(u.NumInputBuses.ir());
      const behind = (read) => (x) => (u.Out.ar(firstPrivate(), steady()), read(x));
      for (const read of [() => u.SoundIn.ar([0, 1]).out(1), (x) => u.SoundIn.ar(x), () => u.AudioIn.ar(2)]) {
        const synth = await start(bench, behind(read), 1);
        assert.equal(await bench.listen(), 0);
        await bench.failed(/^OUT_OF_RANGE: .*SoundIn reads input 1, but the engine has 1 inputs.*inputs option/);
        synth.free();
      }
      await start(
        bench,
        behind(() => u.In.ar(firstPrivate())),
      );
      assert.equal(await bench.listen(), 0.25);
    },
  },

  async 'Peak.kr follows an audio signal with no trigger'(bench) {
    await start(bench, () => u.K2A.ar(u.Peak.kr(u.SinOsc.ar(1000).mul(0.25))));
    near(await bench.listen(), 0.25);
  },

  async 'UGens that need a partner or an IDE are harmless without'(bench) {
    await start(bench, () => (u.LocalOut.ar(steady()), u.ScopeOut2.ar([steady()]), steady()));
    assert.equal(await bench.listen(), 0.25);
  },
});
