import t from 'tap';
import { transformAt } from '../dsp/support.js';
import { peak, rms } from '../support/engine.js';
import { start } from './start-example.js';

const strength = (samples, frequency) => 10 ** (transformAt(samples, frequency, 48000).db / 20);

/** It ends in silence, and gets there by a fade. */
function assertFades(t, samples) {
  const last = samples.findLastIndex((sample) => Math.abs(sample) > 1e-4);
  t.ok(peak(samples) > 0.02 && peak(samples) < 1, `it peaks at ${peak(samples)}`);
  t.ok(last > 4800 && peak(samples.subarray(last - 480)) < peak(samples) / 20, 'it fades out');
}

for (const [how, args, play, end] of [
  ['QWERTY and SIGINT', [], 'h', (child) => child.kill('SIGINT')],
  ['QWERTY and a raw Ctrl-C', [], 'xzh', (child) => child.stdin.write('\x03')],
  ['MIDI bytes', ['--raw'], Buffer.of(0xb0, 64, 127, 0x90, 69, 100), (child) => child.kill('SIGINT')],
]) {
  t.test(`the keyboard instrument, with ${how}`, async (t) => {
    const { child, said, finish } = start(t, 'keyboard', '--record', 'out.wav', ...args);
    await said(/Ctrl-C/);
    child.stdin.write(play);
    await said(/note 69/);
    end(child);
    const { left } = await finish();
    t.ok(strength(left, 440) > 10 * Math.max(strength(left, 415.3), strength(left, 466.2)), 'it plays an A');
    assertFades(t, left);
  });
}

t.test('the installation moves through its scenes, and fades out when told to', async (t) => {
  const { child, said, finish } = start(t, 'installation', '--seed', '3', '--bpm', '900', '--record', 'out.wav');
  await said(/(bar \d+: \w+[^]*){3}/);
  child.kill('SIGTERM');
  const { stdout, left } = await finish();
  const bars = [...stdout.matchAll(/bar (\d+)/g)].map(([, bar]) => Number(bar));
  t.same([bars[1] - bars[0], bars[2] - bars[1]], [4, 4]);
  assertFades(t, left);
});

t.test('the piece is rendered, the same each time', async (t) => {
  const { left, bytes } = await start(t, 'piece', 'out.wav').finish();
  const beat = (48000 * 60) / 112;
  const loudness = (from) => rms(left.subarray(Math.round(from * beat), Math.round((from + 0.2) * beat)));
  t.equal(left.length, Math.round(32 * beat + 3 * 48000));
  t.ok(loudness(1) > 0.02 && loudness(9) > 1.5 * loudness(1), 'the kick joins in');
  assertFades(t, left);
  t.ok(bytes.equals((await start(t, 'piece', 'out.wav').finish()).bytes));
});
