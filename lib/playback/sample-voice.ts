// How one sample is held in the engine, and played.
import { midiCps } from '../patterns/pitch/units.js';
import type { Server, SoundBuffer } from '../server/index.js';
import {
  Env,
  EnvGen,
  OffsetOut,
  PlayBuf,
  SampleRate,
  Select,
  Signal,
  sub,
  Sweep,
  synthDef,
  type SynthDef,
} from '../synthdef/index.js';
import { loadOnce } from './definitions.js';
import { type Destination, spread, widthOf } from './destination.js';
import type { Sample } from './sample-map.js';

/** `PlayBuf` holds a buffer's last frame until the block ends, so that frame has to be silent. */
const SILENT_FRAMES = 4;

const CONTROLS = {
  out: 0,
  freq: 440,
  amp: 1,
  pan: 0,
  gate: 1,
  attack: 0,
  release: 0,
  buffer: 0,
  rootFreq: 440,
  /** The file's sample rate over the engine's. */
  rateScale: 1,
  sampleAmp: 1,
  samplePan: 0,
  loopBuffer: 0,
  /** The frame of the loop that corresponds to the file's first. */
  loopOffset: 0,
  /** From this frame of the file on, the loop's buffer is heard. */
  loopFrom: 0,
};

function voiceDefinition(name: string, channels: number, width: number, loops: boolean): SynthDef {
  return synthDef(name, CONTROLS, (controls) => {
    const { out, freq, amp, pan, gate, attack, release, buffer, rootFreq, rateScale } = controls;
    const reading = { numChannels: channels, rate: freq.div(rootFreq).mul(rateScale) };
    let sound = PlayBuf.ar({ ...reading, bufnum: buffer, doneAction: loops ? 'none' : 'freeSelf' });
    if (loops) {
      // Two readers in step, since only PlayBuf keeps its place in double precision, and it loops only whole buffers.
      const loop = PlayBuf.ar({ ...reading, bufnum: controls.loopBuffer, startPos: controls.loopOffset, loop: 1 });
      const isLooping = Sweep.ar(0, reading.rate.mul(SampleRate.ir())).gt(controls.loopFrom);
      sound = Signal.from(sound.channels.map((start, i) => Select.ar(isLooping, [start, loop.channels[i]])));
    }
    const envelope = new Env([attack.le(0), 1, 0], [attack, release], ['lin', -4], 1);
    const level = EnvGen.kr({ envelope, gate, doneAction: 'freeSelf' }).mul(amp.lag(0.01)).mul(controls.sampleAmp);
    // A balance, so that a sample in the middle keeps its own level on both sides.
    const position = pan.add(controls.samplePan).clip(-1, 1);
    const sides = width === 2 ? [sub(1, position).min(1), position.add(1).min(1)] : 1;
    OffsetOut.ar(out, Signal.from(spread(sound, width)).mul(level.mul(sides)));
  }) as SynthDef;
}

export interface LoadedSample {
  readonly sample: Sample;
  readonly instrument: string;
  readonly controls: Readonly<Record<string, number>>;
}

/** Each buffer goes into `buffers` as soon as it is made, so that the caller can free it whatever happens next. */
export async function loadSample(
  server: Server,
  sample: Sample,
  destination: Destination,
  buffers: SoundBuffer[],
): Promise<LoadedSample> {
  const { path, info } = sample;
  const { channels } = info;
  const loop = sample.oneShot ? undefined : sample.loop;
  const frames = loop?.endFrame ?? info.frames;
  const buffer = await server.buffer({ frames: frames + SILENT_FRAMES, channels });
  buffers.push(buffer);
  await buffer.read(path, { frames });
  const controls = {
    out: destination.out,
    buffer: buffer.id,
    rootFreq: midiCps(sample.rootNote),
    rateScale: info.sampleRate / server.info.sampleRate,
    sampleAmp: sample.amp,
    samplePan: sample.pan,
  };
  if (loop) {
    const { startFrame } = loop;
    const length = loop.endFrame - startFrame;
    const loopBuffer = await server.buffer({ path, startFrame, frames: length });
    buffers.push(loopBuffer);
    const loopOffset = (length - (startFrame % length)) % length;
    Object.assign(controls, { loopBuffer: loopBuffer.id, loopOffset, loopFrom: startFrame + length / 2 });
  }
  const width = widthOf(channels, destination);
  const instrument = await loadOnce(server, `node-scsynth:${loop ? 'loop' : 'sample'}-${channels}-${width}`, (name) =>
    voiceDefinition(name, channels, width, loop !== undefined),
  );
  return { sample, instrument, controls };
}
