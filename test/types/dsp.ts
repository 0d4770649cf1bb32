// Never run: each line must compile, or fail to where it says so.
import type { Server } from 'node-scsynth';
import * as dsp from 'node-scsynth/dsp';
import { Out, type Signal, SoundIn, synthDef } from 'node-scsynth/synthdef';

declare const server: Server;
const sampleRate = 48000;
const design = dsp.lowpass({ frequency: 500, sampleRate });

const drive = dsp.processor({ amount: 2, bands: [1, 1] }, (input, { amount }) => input.mul(amount).tanh());
const rack = dsp.chain({
  eq: dsp.gainProbe(dsp.filter(design)),
  soft: (input: Signal) => input.softClip(),
  inferred: (input) => input.neg(),
  wide: dsp.monoToStereo(),
  fx: dsp.parallelMix({ drive, room: dsp.dryWet(dsp.fdnReverb()), dry: (input) => input }, { weights: { dry: 1 } }),
  out: dsp.stereoGain(),
});
const strip = synthDef('strip', { ...rack.controls, bus: 0 }, ({ bus }) => Out.ar(bus, rack(SoundIn.ar(0))));

const synth = server.synth(strip, {
  bus: 2,
  'fx.room.t60': 3,
  'fx.room.wet': 0.2,
  'fx.dry.weight': -1,
  'out.left': -6,
});
synth.set({ 'eq.coefficients': dsp.sosCoefficients(design), 'fx.drive.amount': 4, 'fx.drive.bands': [2, 3] });
export const t60: Promise<number> = synth.get('fx.room.t60');
export const coefficients: Promise<number[]> = synth.get('eq.coefficients');

// @ts-expect-error a misspelled control
server.synth(strip, { 'fx.room.t6O': 3 });
// @ts-expect-error a control without the name of its stage
server.synth(strip, { wet: 1 });
// @ts-expect-error a plain function has no controls
synth.set({ 'soft.wet': 1 });
// @ts-expect-error nor has this processor
synth.set({ 'wide.left': 1 });
// @ts-expect-error an array for a single value
synth.set({ 'out.left': [1, 2] });
// @ts-expect-error a design in place of its coefficients
synth.set({ 'eq.coefficients': design });

const alone = dsp.dryWet((input) => input.tanh());
const single = synthDef('single', alone.controls, () => Out.ar(0, alone(SoundIn.ar(0))));
server.synth(single, { wet: 1 });
// @ts-expect-error only wet
server.synth(single, { dry: 1 });

// @ts-expect-error no such branch
dsp.parallelMix({ drive }, { weights: { drvie: 1 } });
// @ts-expect-error a design is not a stage
dsp.chain({ eq: design });
// @ts-expect-error a peak needs a gain
dsp.peak({ frequency: 500, sampleRate });
// @ts-expect-error a design needs a sample rate
dsp.lowpass({ frequency: 500 });
// @ts-expect-error a mode or a mix, not both
dsp.svf({ frequency: 500, sampleRate, mode: 'notch', mix: { lowpass: 1 } });
// @ts-expect-error a duration needs a sample rate
dsp.impulse({ duration: 1 });
