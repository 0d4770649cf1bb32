import { readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeSoundFile } from 'node-scsynth';
import { temporaryFolder } from '../support/engine.js';

/** The largest difference between neighbouring samples, which is what a click is. */
export function largestStep(samples) {
  return samples.reduce((most, sample, i) => (i > 0 ? Math.max(most, Math.abs(sample - samples[i - 1])) : 0), 0);
}

export const samplesOf = (frames, valueAt) => new Float32Array(frames).map((_, frame) => valueAt(frame));
export const constant = (frames, value) => new Float32Array(frames).fill(value);
export const sine = (frames, freq, sampleRate = 48000) =>
  samplesOf(frames, (frame) => 0.5 * Math.sin((2 * Math.PI * freq * frame) / sampleRate));
/** Each sample is the time of its frame, so that the sound tells where in the file it is. */
export const seconds = (frames) => samplesOf(frames, (frame) => frame / 48000);

/** A folder, and a function that writes float samples into it and gives the path. */
export function soundFolder(t) {
  const folder = temporaryFolder(t);
  async function write(name, samples, sampleRate = 48000) {
    const path = join(folder, name);
    await writeSoundFile(path, { sampleRate, channels: Array.isArray(samples) ? samples : [samples] });
    return path;
  }
  return { folder, write };
}

function isOpenIn(folder, descriptor) {
  try {
    return readlinkSync(`/proc/self/fd/${descriptor}`).startsWith(folder);
  } catch {
    return false;
  }
}

/** Fails unless the server has no node, buffer or bus in use, and no file of the folder is open. */
export async function assertNothingLeft(t, server, folder) {
  const { synths, groups } = await server.status();
  const { buffers, controlBuses, audioBuses, inputs, outputs } = server.info;
  server.controlBus(controlBuses).free();
  server.audioBus(audioBuses - inputs - outputs).free();
  server.session.buffers.release(server.session.buffers.allocate(buffers), buffers);
  const files = readdirSync('/proc/self/fd').filter((descriptor) => isOpenIn(folder, descriptor)).length;
  t.same({ synths, groups, files }, { synths: 0, groups: 2, files: 0 }, 'nothing is left');
}
