import {
  Impulse,
  In,
  type Input,
  NamedControl,
  Peak,
  PeakFollower,
  ReplaceOut,
  SampleDur,
  type Signal,
  sub,
  synthDef,
  type SynthDef,
} from '../synthdef/index.js';
import { ramp, SHORT_FADE } from './levels.js';

/** The limiter holds a peak for a cycle of the lowest tone, so that its gain does not follow the wave and distort it. */
const HOLD_SECONDS = 0.025;
const RELEASE_SECONDS = 0.1;

/** `amp` is the volume as a factor, and `audible` and `limiting` are 0 or 1. */
export type MasterControls = Record<'amp' | 'audible' | 'limiting' | 'ceiling', number>;

const UNTOUCHED: MasterControls = { amp: 1, audible: 1, limiting: 0, ceiling: 1 };

/** Never below any channel's present sample, which is what lets the limiter work without delaying the sound. */
function peakLevel(sound: Signal): Signal {
  const loudest = sound
    .sanitize()
    .abs()
    .channels.reduce((most, channel) => most.max(channel));
  const [early, late] = Peak.ar(loudest, Impulse.kr(0.5 / HOLD_SECONDS, [0, 0.5]));
  return PeakFollower.ar(early.max(late), SampleDur.ir().div(-RELEASE_SECONDS).exp());
}

/** Each control has a twin, such as `from_amp`, with the value that it starts at. */
export function masterDefinition(channels: number): SynthDef {
  return synthDef(`node-scsynth:master-${channels}`, { fade: SHORT_FADE }, ({ fade }) => {
    const smooth = (name: keyof MasterControls, seconds: Input = SHORT_FADE): Signal =>
      ramp(NamedControl.ir(`from_${name}`, UNTOUCHED[name]), NamedControl.kr(name, UNTOUCHED[name]), seconds);
    const sound = In.ar(0, channels).mul(smooth('amp', fade).mul(smooth('audible')));
    const [share, ceiling] = [smooth('limiting'), smooth('ceiling')];
    const reduction = ceiling.div(peakLevel(sound).max(ceiling));
    ReplaceOut.ar(0, sound.mul(reduction.mul(share).add(sub(1, share))));
  }) as SynthDef;
}
