import { BufRd, Out, Sweep, SampleRate, synthDef } from 'node-scsynth/synthdef';
import { bootFor } from '../support/engine.js';

/** Starts a synth that plays channels of samples through a stage, on a fresh offline engine. */
export async function startStage(t, stage, input, { controls, server, ...options } = {}) {
  server ??= await bootFor(t, { outputs: 4, ...options });
  const buffer = await server.buffer({ data: input });
  let width;
  const def = synthDef('stage', { ...stage.controls }, () => {
    const frame = Sweep.ar(0, SampleRate.ir()).sub(0.5).floor().max(0);
    const output = stage(BufRd.ar(input.length, buffer, frame, 0, 1));
    width = output.numChannels;
    Out.ar(0, output);
  });
  await server.load(def);
  const synth = server.synth(def, controls);
  const advance = async (frames) => (await server.advance(frames / server.info.sampleRate)).channels.slice(0, width);
  return { server, synth, def, advance };
}

/** What a stage makes of the whole input. */
export async function runStage(t, stage, input, options) {
  const { advance, synth } = await startStage(t, stage, input, options);
  const output = await advance(input[0].length);
  synth.free();
  return output;
}

/** The Fourier transform of samples at one frequency, straight from its definition. */
export function transformAt(samples, frequency, sampleRate) {
  const step = (2 * Math.PI * frequency) / sampleRate;
  let [real, imag] = [0, 0];
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] === 0) continue;
    real += samples[i] * Math.cos(step * i);
    imag -= samples[i] * Math.sin(step * i);
  }
  return { db: 20 * Math.log10(Math.hypot(real, imag)), phase: Math.atan2(imag, real) };
}

export function near(t, found, wanted, tolerance, what) {
  t.ok(Math.abs(found - wanted) <= tolerance, `${what}: ${found} is within ${tolerance} of ${wanted}`);
}

/** Each case is `[function, part of the message, code]`. */
export function refuses(t, cases) {
  for (const [call, message, code = 'INVALID_ARGUMENT'] of cases) {
    t.throws(call, { name: 'ScsynthError', code, message }, String(message));
  }
}
