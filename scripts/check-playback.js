// Measures what docs/playback.md states of playFile: aliases, memory, speed, and streams through a stall.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { boot, render, writeSoundFile } from 'node-scsynth';
import { playFile } from 'node-scsynth/playback';
import { check, finish } from './checks/tally.js';
import { root } from './setup/shell.js';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'node-scsynth-playback-'));
const decibels = (ratio) => 20 * Math.log10(ratio);
const sine = (frames, freq, rate) => new Float32Array(frames).map((_, i) => Math.sin((2 * Math.PI * freq * i) / rate));

async function write(name, sampleRate, channels) {
  await writeSoundFile(path.join(folder, name), { sampleRate, channels });
  return path.join(folder, name);
}

/** The level of a tone after conversion, and the peak of all else that came out, both in decibels. */
async function convertTone(freq, fileRate, sampleRate) {
  const file = await write('tone.wav', fileRate, [sine(fileRate / 5, freq, fileRate)]);
  const { channels } = await render({ duration: 0.15, sampleRate, outputs: 1 }, (server) => playFile(server, file));
  const heard = channels[0].subarray(sampleRate / 20);
  const ideal = sine(channels[0].length, freq < sampleRate / 2 ? freq : 0, sampleRate).subarray(sampleRate / 20);
  const dot = (a, b) => a.reduce((sum, sample, i) => sum + sample * b[i], 0);
  const gain = dot(heard, ideal) / (dot(ideal, ideal) || 1);
  const rest = heard.reduce((most, sample, i) => Math.max(most, Math.abs(sample - gain * ideal[i])), 0);
  return { level: decibels(gain), rest: decibels(rest) };
}

/** A stereo WAV file of 16-bit silence, which takes no room on the disk. */
function sparseFile(name, seconds, sampleRate) {
  const [file, bytes] = [path.join(folder, name), seconds * sampleRate * 4];
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const format = words(16, 0x2_0001, sampleRate, sampleRate * 4, 0x10_0004);
  const parts = ['RIFF', words(bytes + 36), 'WAVEfmt ', format, 'data', words(bytes)];
  fs.writeFileSync(file, Buffer.concat(parts.map((part) => Buffer.from(part))));
  fs.truncateSync(file, 44 + bytes);
  return file;
}

/** The peak memory, in MB, and the processor's seconds, of a process that loops a file offline. */
function playFor(seconds, file) {
  const program = `
    import { boot } from 'node-scsynth';
    import { playFile } from 'node-scsynth/playback';
    const server = await boot({ driver: 'offline', blockSize: 512 });
    await playFile(server, process.argv[1], { loop: true });
    const before = process.cpuUsage();
    await server.session.offline.run(48000 * ${seconds});
    console.log(JSON.stringify([process.resourceUsage().maxRSS / 1024, process.cpuUsage(before).user / 1e6]));
    await server.quit();`;
  const args = ['--input-type=module', '--eval', program, file];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

await check('aliases and images are at least 80 dB down', async () => {
  let worst = -Infinity;
  for (const [fileRate, sampleRate, tones] of [
    [96000, 48000, [1000, 20000, 23900, 24010, 24500, 30000, 47000]],
    [192000, 44100, [1000, 22060, 23000, 90000]],
    [48000, 44100, [1000, 20000, 22060, 23900]],
    [44100, 48000, [1000, 15000, 20000, 22000]],
    [8000, 48000, [1000, 3900]],
  ]) {
    for (const freq of tones) worst = Math.max(worst, (await convertTone(freq, fileRate, sampleRate)).rest);
  }
  assert.ok(worst < -80, `the worst is at ${worst} dB`);
  const levels = [];
  for (const freq of [18000, 20000]) levels.push((await convertTone(freq, 44100, 48000)).level.toFixed(2));
  return `the worst is at ${worst.toFixed(0)} dB; from 44.1 kHz, 18 and 20 kHz are at ${levels.join(' and ')} dB`;
});

await check("an hour's file takes the memory of a minute's", () => {
  const [[minute], [hour]] = [60, 3600].map((seconds) => playFor(3600, sparseFile('long.wav', seconds, 48000)));
  assert.ok(hour < minute + 20, `${hour} MB against ${minute} MB`);
  const [, seconds] = playFor(60, sparseFile('converted.wav', 60, 44100));
  const share = ((100 * seconds) / 60).toFixed(1);
  return `${hour.toFixed(0)} MB against ${minute.toFixed(0)} MB; stereo from 44.1 kHz takes ${share}% of a core`;
});

await check('sixteen converted streams play through a 2 s stall of JavaScript', async () => {
  const file = await write('loop.wav', 44100, [sine(441000, 441, 44100), sine(441000, 441, 44100)]);
  const server = await boot({ driver: 'null', periodSize: 1024 });
  try {
    const failures = [];
    server.on('fail', (error) => failures.push(error.message));
    const options = { loop: true, paused: true, db: decibels(1 / 16) };
    const players = await Promise.all(Array.from({ length: 16 }, () => playFile(server, file, options)));
    server.at(server.now, () => players.forEach((player) => player.resume()));
    await server.snapshot();
    const heard = server.snapshot(undefined, { duration: 6 });
    for (const end = server.now + 2; server.now < end;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    const [left] = (await heard).channels;
    // Three neighbouring samples of a pure tone obey this, and a gap in any one stream breaks it.
    const twiceCosine = 2 * Math.cos((2 * Math.PI * 441) / 48000);
    const broken = left.subarray(2).filter((next, i) => Math.abs(next - twiceCosine * left[i + 1] + left[i]) > 1e-4);
    assert.deepEqual([broken.length, failures, left.some((sample) => sample > 0.99)], [0, [], true]);
    return 'no sample of 6 s was lost';
  } finally {
    await server.quit();
  }
});

fs.rmSync(folder, { recursive: true });
finish();
