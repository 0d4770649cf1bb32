import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readSoundFile } from 'node-scsynth';
import t from 'tap';
import { peak, temporaryFolder } from '../support/engine.js';

t.test('with no audio device, npm start says so and leaves a recording', async (t) => {
  const folder = temporaryFolder(t);
  const [path, noDevices] = [join(folder, 'start.wav'), join(folder, 'alsa.conf')];
  writeFileSync(noDevices, '');
  const env = { ...process.env, ALSA_CONFIG_PATH: noDevices, JACK_DEFAULT_SERVER: 'none of ours' };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['examples/start.js', path], { env });
  t.match(stdout, /no audio device.*null driver/);
  t.equal(stderr, '');

  const { channels, sampleRate } = await readSoundFile(path);
  const [left, right] = channels;
  t.ok(left.length > 4.5 * sampleRate);
  t.ok(peak(left) > 0.15 && peak(left) < 1);
  t.ok(peak(left.subarray(-100)) < 0.01, 'the piece has ended');
  t.notSame(left.subarray(sampleRate, sampleRate + 100), right.subarray(sampleRate, sampleRate + 100));
});
