// Plays, records and recognises tones, one pitch for each channel.
import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { In, Out, RecordBuf, SinOsc, synthDef } from 'node-scsynth/synthdef';
import { until } from '../support/waiting.js';
import { decodeSamples } from '../support/alsa.js';

const WINDOW = 4096;
export const AMPLITUDE = 0.5;
export const pitchOf = (channel) => 310 + 70 * channel;
export const range = (length) => Array.from({ length }, (_, index) => index);

/** Stops every thread of this process for a while. */
export function stallProcess(seconds) {
  execFileSync('sh', ['-c', `kill -STOP ${process.pid}; sleep ${seconds}; kill -CONT ${process.pid}`]);
}

/** Runs a module in a new Node process, under `wrapper` if given. `boot` and `listDevices` are in scope. */
export function runScript(source, { env = process.env, wrapper = [], onStart } = {}) {
  const imports = "import { boot, listDevices } from 'node-scsynth';";
  const [command, ...args] = [...wrapper, process.execPath, '--input-type=module', '-e', imports + source];
  return new Promise((resolve) => {
    const options = { env, cwd: new URL('.', import.meta.url), timeout: 90_000, killSignal: 'SIGKILL' };
    const child = execFile(command, args, options, (_, stdout, stderr) => {
      resolve({ code: child.exitCode ?? child.signalCode, stdout: stdout.trim(), stderr });
    });
    onStart?.(child);
  });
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

/**
 * Whether each channel holds its own tone, unbroken for most of the time. A window spans several periods, so a fault
 * that recurs each period spoils every window, while a period dropped by a busy machine spoils one.
 */
function holdsTones(channels, { sampleRate = 48000, pitch = pitchOf, amplitude = AMPLITUDE } = {}) {
  const holdsTone = (samples, channel) => {
    const step = (2 * Math.PI * pitch(channel)) / sampleRate;
    const windows = range(Math.floor(samples.length / WINDOW)).slice(-8);
    const clean = windows.filter((n) => isTone(samples.subarray(n * WINDOW, (n + 1) * WINDOW), step, amplitude, 2e-4));
    return windows.length >= 3 && clean.length > windows.length / 2;
  };
  return channels.length > 0 && channels.every(holdsTone);
}

/** Captures until a capture holds the tones. */
export const hears = (capture, options) => until(async () => holdsTones(await capture(), options));

/** What jack_simple_client plays: 200 and 66.7 frames to a cycle. */
export const SIMPLE_CLIENT = { pitch: (channel) => [240, 720][channel % 2], amplitude: 0.2 };
