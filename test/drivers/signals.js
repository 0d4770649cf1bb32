// Plays, records and recognises tones, one pitch for each channel.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { In, Out, RecordBuf, SinOsc, synthDef } from 'node-scsynth/synthdef';
import { until } from '../support/waiting.js';
import { decodeSamples } from '../support/alsa.js';

const WINDOW = 4096;
const WINDOW_STEP = 1024;
/** Longer than the silence with which an input starts. */
const SETTLING_SECONDS = 0.15;
export const AMPLITUDE = 0.5;
export const pitchOf = (channel) => 310 + 70 * channel;
export const range = (length) => Array.from({ length }, (_, index) => index);

/** Stops every thread of this process for a while. */
export function stallProcess(seconds) {
  execFileSync('sh', ['-c', `kill -STOP ${process.pid}; sleep ${seconds}; kill -CONT ${process.pid}`]);
}

export async function playTones(server, channels = server.info.outputs) {
  const tones = synthDef('tones', {}, () => {
    Out.ar(0, SinOsc.ar(range(channels).map(pitchOf)).mul(AMPLITUDE));
  });
  await server.load(tones);
  const synth = server.synth(tones);
  await server.sync();
  return synth;
}

/** Adds silent work until `overloaded()` holds. Resolves to the group that holds the work. */
export async function overload(server, overloaded) {
  const heavy = synthDef('heavy', {}, () => {
    const signal = range(200).reduce((input) => input.sin().tanh(), SinOsc.ar(440));
    Out.ar(server.info.audioBuses - 1, signal);
  });
  await server.load(heavy);
  const group = server.group();
  await until(async () => {
    for (let count = 0; count < 4; count++) server.synth(heavy, {}, { target: group });
    await server.sync();
    return overloaded();
  });
  return group;
}

/** What the engine hears on each input. */
export async function recordInputs(server, frames = 4 * WINDOW) {
  const { index } = server.inputBus;
  const settled = server.now + SETTLING_SECONDS;
  await until(() => server.now > settled);
  const buffer = await server.buffer({ frames, channels: server.info.inputs });
  const recorder = synthDef('recorder', {}, () => {
    RecordBuf.ar({ inputArray: In.ar(index, buffer.channels), bufnum: buffer.id, loop: 0, doneAction: 'freeSelf' });
  });
  await server.load(recorder);
  await server.synth(recorder).ended;
  const channels = await buffer.getData();
  await buffer.free();
  return channels;
}

/** One second of these JACK ports, as JACK's own recorder hears them. */
export async function recordPorts(jack, ports) {
  const folder = mkdtempSync(join(tmpdir(), 'scsynth-ports-'));
  try {
    await jack.run('jack_rec', '-f', join(folder, 'ports.wav'), '-d', 1, '-b', 32, '-B', 65536, ...ports);
    const file = readFileSync(join(folder, 'ports.wav'));
    return decodeSamples(file.subarray(file.indexOf('data') + 8), 'S32_LE', ports.length);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// Fits a sine of this frequency by least squares. Every sample must then lie on it.
function isTone(samples, step, amplitude, tolerance) {
  let [ss, sc, cc, xs, xc] = [0, 0, 0, 0, 0];
  samples.forEach((x, n) => {
    const [s, c] = [Math.sin(step * n), Math.cos(step * n)];
    [ss, sc, cc, xs, xc] = [ss + s * s, sc + s * c, cc + c * c, xs + x * s, xc + x * c];
  });
  const a = (xs * cc - xc * sc) / (ss * cc - sc * sc);
  const b = (xc * ss - xs * sc) / (ss * cc - sc * sc);
  const onCurve = (x, n) => Math.abs(x - a * Math.sin(step * n) - b * Math.cos(step * n)) < tolerance;
  return Math.abs(Math.hypot(a, b) - amplitude) < tolerance && samples.every(onCurve);
}

/** Whether each channel holds its own tone. A window spans several periods. */
export function holdsTones(
  channels,
  { sampleRate = 48000, pitch = pitchOf, amplitude = AMPLITUDE, mayDrop = false } = {},
) {
  const holdsTone = (samples, channel) => {
    const step = (2 * Math.PI * pitch(channel)) / sampleRate;
    const tail = samples.subarray(-8 * WINDOW);
    if (tail.length < 3 * WINDOW) return false;
    // Each overlaps the next, so that no break can fall between two.
    const starts = range(Math.floor((tail.length - WINDOW) / WINDOW_STEP) + 1).map((n) => n * WINDOW_STEP);
    const isClean = (start) => isTone(tail.subarray(start, start + WINDOW), step, amplitude, 2e-4);
    return mayDrop ? starts.some(isClean) : starts.every(isClean);
  };
  return channels.length > 0 && channels.every(holdsTone);
}

/** The first result of `measure` during which none of these servers had an xrun, whatever that result is. */
export async function withoutXrun(servers, measure) {
  const xruns = async () => String(await Promise.all(servers.map(async (server) => (await server.metrics()).xruns)));
  const attempt = async () => {
    const [before, result] = [await xruns(), await measure()];
    return before === (await xruns()) && { result };
  };
  return (await until(attempt, 'a measurement with no xrun')).result;
}

/**
 * Whether one capture, made while `servers` had no xrun, holds the tones. A synchronous jackd waits for its clients, so
 * an engine on it needs no watching. Any other sound server loses periods on a busy machine and tells nobody, so with
 * `mayDrop` one unbroken window is enough. A fault that recurs each period still spoils them all.
 */
export async function hears(servers, capture, options = {}) {
  return holdsTones(await withoutXrun(servers, capture), options);
}

/** What a test card plays next. */
export async function listen(server, card, seconds = 0.4) {
  // A period that is no multiple of the block begins with frames that were computed before the last command.
  const start = server.now + (2 * server.info.periodSize) / server.info.sampleRate;
  await until(() => server.now > start);
  card.takePlayed();
  const end = server.now + seconds;
  await until(() => server.now > end);
  return card.takePlayed();
}

/** What jack_simple_client plays: 200 and 66.7 frames to a cycle. */
export const SIMPLE_CLIENT = { pitch: (channel) => [240, 720][channel % 2], amplitude: 0.2 };
