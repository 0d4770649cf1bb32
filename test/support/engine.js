// Helpers for tests that run the real engine offline and look at what it renders.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { boot } from 'node-scsynth';
import { startServer } from '../../dist/server/index.js';

/**
 * Boots a server, offline unless told otherwise, that quits when the test ends. Its `fail` events gather in
 * `server.failures`; any that the test has not taken out with `takeFailures` fail it.
 */
export async function bootFor(t, { defs = [], ...options } = {}) {
  const server = await boot({ driver: 'offline', ...options });
  server.failures = [];
  server.on('fail', (error) => server.failures.push(error));
  t.teardown(async () => {
    await server.quit();
    if (server.failures.length > 0) throw server.failures[0];
  });
  await server.load(defs);
  return server;
}

/** A real offline engine, reached by messages alone as the second client of a remote one would. */
export async function bootAsGuest(t) {
  const first = await boot({ driver: 'offline' });
  await first.quit();
  const transport = await first.session.transport.reopen();
  const { info, ids } = transport;
  const changes = { engine: undefined, info: { ...info, driver: 'remote' }, ids: { ...ids, defaultGroup: 2 } };
  const bound = (value) => (typeof value === 'function' ? value.bind(transport) : value);
  const server = await startServer(
    new Proxy({}, { get: (_, key) => (key in changes ? changes[key] : bound(transport[key])) }),
  );
  t.teardown(() => server.quit());
  return server;
}

/** The codes of the `fail` events since the last call, once every earlier command is done. */
export async function takeFailures(server) {
  await server.sync();
  return server.failures.splice(0).map((error) => error.code);
}

/** Renders whole blocks, and gives the last sample of each output. */
export async function lastSamples(server, blocks = 2) {
  const { blockSize, sampleRate } = server.info;
  const { channels } = await server.advance((blocks * blockSize) / sampleRate);
  return channels.map((channel) => channel.at(-1));
}

/** The largest magnitude. */
export function peak(samples) {
  return samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
}

export function rms(samples) {
  return Math.sqrt(samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length);
}

/** The indexes of the samples that are not zero. */
export function soundingFrames(samples) {
  const frames = [];
  samples.forEach((sample, frame) => sample !== 0 && frames.push(frame));
  return frames;
}

/** The largest difference between two runs of samples; Infinity if their lengths differ. */
export function maxDifference(a, b) {
  if (a.length !== b.length) return Infinity;
  return Array.prototype.reduce.call(a, (most, sample, i) => Math.max(most, Math.abs(sample - b[i])), 0);
}

/** A simple tone's frequency, from its rising zero crossings. */
export function frequencyOf(samples, sampleRate) {
  const crossings = [];
  for (let i = 1; i < samples.length; i++) {
    if (samples[i - 1] < 0 && samples[i] >= 0) crossings.push(i - samples[i] / (samples[i] - samples[i - 1]));
  }
  return ((crossings.length - 1) * sampleRate) / (crossings.at(-1) - crossings[0]);
}

/** An empty folder that is removed when the test ends. */
export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'node-scsynth-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
