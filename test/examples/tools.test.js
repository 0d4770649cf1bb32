import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSoundFile } from 'node-scsynth';
import { openOscPort } from 'node-scsynth/net';
import t from 'tap';
import { recordPorts } from '../drivers/signals.js';
import { frequencyOf, peak, temporaryFolder } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { sox } from '../support/sox.js';
import { start } from './start-example.js';

/** A folder with a tenth of a second of 1 kHz, in mono at 44.1 kHz and in stereo at 48 kHz. */
function sounds(t) {
  const folder = temporaryFolder(t);
  const tone = ['synth', 0.1, 'sine', 1000, 'vol', 0.5];
  sox(['-n', '-r', 44100, '-c', 1, join(folder, 'mono.wav'), ...tone]);
  sox(['-n', '-r', 48000, '-c', 2, '-b', 16, join(folder, 'stereo.flac'), ...tone]);
  return folder;
}

t.test('the sampler plays what OSC asks for, and outlives bad messages', async (t) => {
  const [folder, take] = [sounds(t), join(temporaryFolder(t), 'take.wav')];
  const { said, ended } = start(t, 'sampler', folder, '--port', '0', '--record', take);
  const [, port] = await said(/mono, stereo on port (\d+)/);
  const controller = await openOscPort({ remote: { port: Number(port) } });
  t.teardown(() => controller.close());
  controller.send(['/play', 'nothing']);
  controller.send(['/play', 'mono', 'fast']);
  for (const name of ['mono', 'stereo']) {
    controller.send(['/play', name, 2]);
    t.same(await controller.next('/ended'), ['/ended', name]);
  }
  controller.send(['/quit']);
  t.match(await ended, { code: 0, stderr: /^There is no sound named nothing\n.*'rate'.*\n$/ });

  const [left] = (await readSoundFile(take)).channels;
  const [first, last] = [left.findIndex((x) => x > 0.1), left.findLastIndex((x) => x > 0.1)];
  for (const note of [left.subarray(first, first + 2000), left.subarray(last - 2000, last)]) {
    t.ok(Math.abs(frequencyOf(note, 48000) - 2000) < 30 && Math.abs(peak(note) - 0.25) < 0.01, 'an octave up');
  }
});

t.test('the drum machine renders its rows', async (t) => {
  const rows = ['mono=x...', 'stereo=..o.', '--bpm', 60, '--bars', 1];
  const { left } = await start(t, 'drum-machine', sounds(t), ...rows, '--output', 'out.wav').finish();
  const first = left.findIndex((x) => x > 0.01);
  const levels = [0, 0.25, 0.5, 3.5].map((beat) => peak(left.subarray(first + beat * 48000).subarray(0, 4000)));
  t.same(
    levels.map((level) => Math.round(level * 20)),
    [9, 0, 3, 3],
  );
});

t.test('the museum plays on past a bad file, narrates on a key, has a panel, and fades out', async (t) => {
  const [folder, narration] = [temporaryFolder(t), join(temporaryFolder(t), 'narration.wav')];
  sox(['-n', '-r', 44100, join(folder, 'wind.flac'), 'synth', 3, 'sine', 200, 'vol', 0.1]);
  sox(['-n', '-r', 96000, narration, 'synth', 0.3, 'sine', 1000, 'vol', 0.7]);
  writeFileSync(join(folder, 'bad.wav'), 'no sound');
  const take = join(temporaryFolder(t), 'take.wav');
  const { child, said, ended } = start(t, 'museum', folder, '--narration', narration, '--port', 0, '--record', take);
  const [, url] = await said(/panel at (\S+)/);
  t.equal((await fetch(url)).status, 200);
  await said(/playing wind/);
  child.stdin.write('\n');
  await said(/narrated/);
  child.kill('SIGTERM');
  t.match(await ended, { code: 0, stderr: /^.*bad\.wav.*\n$/ });
  const [left] = (await readSoundFile(take)).channels;
  const spoken = left.subarray(left.findIndex((x) => x > 0.5)).subarray(0, 9600);
  t.ok(Math.abs(frequencyOf(spoken, 48000) - 1000) < 5, 'the narration is at its own pitch');
  t.ok(peak(left.subarray(left.findLastIndex((x) => x !== 0) - 480)) < 0.01);
});

t.test('the unattended drone comes back with its device, also at another rate', async (t) => {
  const jack = await startJack();
  t.teardown(() => jack.stop());
  const device = ['--driver', 'jack', '--device', jack.name];
  const patient = start(t, 'unattended', ...device, '--patience', '1000');
  const assertSounds = async () => t.ok(peak((await recordPorts(jack, ['node-scsynth:out_1']))[0]) > 0.09, 'it sounds');

  await patient.said(/playing at 48000/);
  await jack.kill();
  await jack.restart();
  t.ok(await patient.said(/lost[^]*restored/));
  await assertSounds();
  patient.child.kill();
  await patient.ended;

  const hasty = start(t, 'unattended', ...device, '--patience', '0');
  await hasty.said(/playing at 48000/);
  await jack.kill();
  await jack.restart({ sampleRate: 44100 });
  t.ok(await hasty.said(/playing at 44100/));
  await assertSounds();
});

t.test('the batch renders each good file with a tail, and names the bad one', async (t) => {
  const [from, to] = [sounds(t), join(temporaryFolder(t), 'wet')];
  writeFileSync(join(from, 'bad.wav'), 'no sound');
  t.match(await start(t, 'batch', from, to).ended, { code: 1, stderr: /^.*bad\.wav.*\n$/ });
  t.same(readdirSync(to).sort(), ['mono.wav', 'stereo.flac']);
  for (const [file, rate, count] of [
    ['mono.wav', 44100, 1],
    ['stereo.flac', 48000, 2],
  ]) {
    const { sampleRate, channels } = await readSoundFile(join(to, file));
    t.same([sampleRate, channels.length, channels[0].length], [rate, count, Math.round(2.1 * rate)]);
    t.ok(
      channels.every((samples) => peak(samples.subarray(0.2 * rate)) > 0.001),
      'the room rings on',
    );
  }
});
