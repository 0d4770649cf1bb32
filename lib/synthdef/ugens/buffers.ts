import { checkNumber } from '../../errors/index.js';
import { currentBuilder } from '../graph/builder.js';
import { leavesOf, transpose } from '../graph/expand.js';
import { Signal, type Input } from '../signal.js';
import { LocalIn } from './buses.js';
import { eachChannel } from './call.js';
import { compose } from './compose.js';
import { BufRd, BufWr, ClearBuf, PlayBuf, RecordBuf, SetBuf } from './generated/buffers.js';
import { LocalOut } from './generated/buses.js';
import { BufFrames, BufRateScale, BufSampleRate, ControlDur, SampleRate } from './generated/info.js';
import * as signatures from './generated/signatures.js';
import { Phasor } from './generated/triggers.js';
import { mix } from './mixing.js';

/** A buffer that belongs to one synth. It holds leftovers until it is cleared or set. */
export class LocalBuffer extends Signal {
  /** Writes interleaved `values` when the synth starts. */
  set(values: Input, offset: Input = 0): this {
    SetBuf.new(this, values, offset);
    return this;
  }

  /** Writes zeros when the synth starts. */
  clear(): this {
    ClearBuf.new(this);
    return this;
  }
}

const localBuf = compose(
  signatures.LocalBuf,
  (sizes, call) => {
    for (const [name, size] of Object.entries(sizes)) {
      for (const leaf of leavesOf(size.tree))
        if (typeof leaf === 'number') checkNumber(call.what(name), leaf, 1, 2 ** 28);
    }
    const make = (size: Signal[]): Signal =>
      call.add([...size, currentBuilder(call.owner).countLocalBuf()], 1, { ordered: true });
    return new LocalBuffer(eachChannel([sizes.numChannels, sizes.numFrames], make).tree);
  },
  'scalar',
);

/** `LocalBuf.new(numFrames = 1, numChannels = 1)`, or `LocalBuf.newFrom(values)` with an array for each channel. */
export const LocalBuf = {
  ...localBuf,
  newFrom(values: Input): LocalBuffer {
    const signal = Signal.from(values);
    const isNested = signal.channels.some((item) => Array.isArray(item.tree));
    const frames = transpose(isNested ? signal.channels.map((channel) => channel.channels) : [signal.channels]);
    return localBuf.new(frames.length, frames[0].length).set(frames.flat());
  },
};

/** A tap on a buffer that is being recorded in a loop: `Tap.ar(bufnum = 0, numChannels = 1, delaytime = 0.2)`. */
export const Tap = compose(signatures.Tap, ({ bufnum, numChannels, delaytime }) => {
  const scale = BufRateScale.kr(bufnum);
  return PlayBuf.ar(numChannels, bufnum, scale, 0, delaytime.mul(SampleRate.ir().neg().mul(scale)), 1);
});

/** Several taps on one delay line: `MultiTap.ar(timesArray, levelsArray, in = 0, bufnum)`. */
export const MultiTap = compose(signatures.MultiTap, ({ timesArray, levelsArray, in: input, bufnum }) => {
  RecordBuf.ar({ inputArray: input, bufnum, run: -1 });
  const sampleRate = BufSampleRate.kr(bufnum);
  const levels = levelsArray.channels;
  const tap = (time: Signal): Signal => PlayBuf.ar(input.numChannels, bufnum, -1, 1, time.mul(sampleRate), 1);
  return mix(timesArray.map((time, i) => tap(time).mul(levels[i] ?? 1)));
});

/** Echoes that move from channel to channel: `PingPong.ar(bufnum = 0, inputs, delayTime, feedback = 0.7, rotate = 1)`. */
export const PingPong = compose(signatures.PingPong, ({ bufnum, inputs, delayTime, feedback, rotate }, call) => {
  const count = inputs.numChannels;
  const steps = call.count('rotate', rotate, -Infinity, Infinity);
  const delay = Signal.from(0).max(delayTime.mul(SampleRate.ir()).sub(ControlDur.ir())).roundTo(1);
  const frames = BufFrames.kr(bufnum);
  const phase = Phasor.ar(0, 1, 0, frames);
  const returning = LocalIn.ar(count).mul(feedback);
  const delayed = BufRd.ar(count, bufnum, phase.sub(delay).wrap(0, frames), 0);
  LocalOut.ar(delayed);
  const written = inputs
    .add(returning)
    .out(Array.from({ length: count }, (_, i) => (((i - steps) % count) + count) % count));
  // The old samples must be read before they are overwritten.
  BufWr.ar(written.firstArg(delayed.out(0)), bufnum, phase, 1);
  return delayed;
});
