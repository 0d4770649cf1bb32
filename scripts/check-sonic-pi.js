// Debian's Sonic Pi, unmodified, with `node-scsynth serve` as its scsynth; and its definitions in this process.
// `node scripts/check-sonic-pi.js /usr/bin/scsynth` holds the stock server to the same.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { boot } from 'node-scsynth';
import { frequencyOf, maxDifference, peak } from '../test/support/engine.js';
import { renderWithScsynth } from '../test/support/nrt.js';
import { readWithSox } from '../test/support/sox.js';
import { installSonicPi } from './checks/sonic-pi-packages.js';
import { check, finish } from './checks/tally.js';
import { capture, remove, root } from './setup/shell.js';
import { installSystemPackages } from './setup/system-packages.js';

const RATE = 44100;
const ECHO_SECONDS = 0.5;
const WHOLE_BLOCKS_SECONDS = (700 * 64) / RATE;
const PIECES = {
  synth: 'play :a4, sustain: 0.6, release: 0.05, amp: 0.5',
  // Sonic Pi takes its simple player unless a sample has an option such as this `finish`.
  sample: 'sample :elec_blip, finish: 0.99, amp: 0.5',
  effect: `with_fx(:echo, phase: ${ECHO_SECONDS}, decay: 1.5) { sample :elec_blip, amp: 0.5 }`,
};

const sonicPi = installSonicPi();
installSystemPackages(['iproute2', 'jackd2', 'mount', 'procps', 'sox', 'util-linux'], 'to run Sonic Pi apart');
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sonic-pi-'));
const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
const recording = (name) => readWithSox(path.join(folder, `${name}.rb.wav`)).channels[0];
const blipFile = path.join(sonicPi.samples, 'elec_blip.flac');
const [blip] = readWithSox(blipFile).channels;
const onsetOf = (samples) => samples.findIndex((sample) => Math.abs(sample) > 0.01);

/** How alike `samples` are to the blip, from -1 to 1, where they fit best within a few frames of `onset`. */
function likenessToBlip(samples, onset) {
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * (b[i] ?? 0), 0);
  const likenesses = Array.from({ length: 200 }, (_, shift) => {
    const start = Math.max(0, onset - onsetOf(blip) + shift - 100);
    const part = samples.subarray(start, start + blip.length);
    return dot(blip, part) / Math.sqrt(dot(blip, blip) * dot(part, part));
  });
  return Math.max(...likenesses);
}

function runSession() {
  fs.mkdirSync(path.join(folder, 'bin'));
  fs.symlinkSync(process.argv[2] ?? path.join(root, 'dist/cli/main.js'), path.join(folder, 'bin/scsynth'));
  fs.chmodSync(path.join(root, 'dist/cli/main.js'), 0o755);
  for (const [name, code] of Object.entries(PIECES)) fs.writeFileSync(path.join(folder, `${name}.rb`), code);
  const namespaces = ['--pid', '--net', '--mount', '--ipc', '--mount-proc', '--fork', '--kill-child'];
  const asRoot = process.getuid() === 0 ? [] : ['--map-root-user'];
  const session = [process.execPath, path.join(root, 'scripts/checks/programs/sonic-pi-session.js')];
  const PATH = [path.join(folder, 'bin'), path.dirname(process.execPath), process.env.PATH, '/usr/sbin'].join(':');
  capture('unshare', [...asRoot, ...namespaces, ...session, sonicPi.server, folder], {
    env: { PATH, HOME: folder, TMPDIR: folder, LANG: 'C.UTF-8', JACK_NO_AUDIO_RESERVATION: '1' },
    timeout: 180_000,
    killSignal: 'SIGKILL',
  });
}

await check('Sonic Pi boots, and runs and records three pieces', () => {
  runSession();
  assert.match(read('boot.txt'), /SuperCollider Audio Server v3\.13\.\d/);
  assert.match(read('boot.txt'), /^SuperCollider:out_2\n +system:playback_2$/m);
  // On a busy machine a command may come just after its node has ended.
  assert.doesNotMatch(read('.sonic-pi/log/scsynth.log'), /FAILURE IN SERVER (?!\/n_)/);
});

await check('its synth sounds at its pitch', () => {
  const samples = recording('synth');
  const steady = samples.subarray(onsetOf(samples) + 0.1 * RATE).subarray(0, 0.4 * RATE);
  const frequency = frequencyOf(steady, RATE);
  assert.ok(Math.abs(frequency - 440) < 0.5 && peak(steady) > 0.08, `${frequency} Hz, with a peak of ${peak(steady)}`);
  return `${frequency.toFixed(2)} Hz, peak ${peak(steady).toFixed(3)}`;
});

await check('its sample sounds as the file does', () => {
  const samples = recording('sample');
  const likeness = likenessToBlip(samples, onsetOf(samples));
  assert.ok(likeness > 0.9, `a correlation of ${likeness}`);
  return `correlation ${likeness.toFixed(4)}, peak ${peak(samples).toFixed(3)}`;
});

await check('its echo repeats the sample, each time softer', () => {
  const samples = recording('effect');
  const onsets = [0, 1, 2].map((repeat) => onsetOf(samples) + repeat * ECHO_SECONDS * RATE);
  const peaks = onsets.map((onset) => peak(samples.subarray(onset, onset + blip.length)));
  for (const onset of onsets) assert.ok(likenessToBlip(samples, onset) > 0.9, `no blip at frame ${onset}`);
  assert.ok(peaks[0] > peaks[2] && peaks[1] > peaks[2] && peaks[2] > 0.002, `peaks of ${peaks}`);
  return `peaks ${peaks.map((value) => value.toFixed(3)).join(', ')}`;
});

const server = await boot({ driver: 'offline', sampleRate: RATE, pluginPaths: ['/usr/lib/SuperCollider/plugins'] });

await check('all its definitions load through server.load', async () => {
  const files = fs.readdirSync(sonicPi.definitions).filter((name) => name.endsWith('.scsyndef'));
  await server.load(sonicPi.definitions);
  assert.ok(files.length > 90);
  assert.equal((await server.status()).synthDefs, files.length);
  return `${files.length} files`;
});

for (const player of ['sonic-pi-mono_player', 'sonic-pi-stereo_player']) {
  await check(`${player} sounds a file in this process, as in scsynth`, async () => {
    const file = path.join(folder, `${player}.wav`);
    capture('sox', ['-D', blipFile, '--channels', player.includes('mono') ? '1' : '2', file]);
    const synth = server.synth(player, { buf: await server.buffer({ path: file }) });
    const [samples] = (await server.advance(WHOLE_BLOCKS_SECONDS)).channels;
    const likeness = likenessToBlip(samples, onsetOf(samples));
    assert.ok(likeness > 0.9, `a correlation of ${likeness}`);
    const score = [[0, ['/b_allocRead', 0, file], ['/s_new', player, 1000, 0, 0, 'buf', 0]]];
    const defs = [fs.readFileSync(path.join(sonicPi.definitions, `${player}.scsyndef`))];
    const stock = await renderWithScsynth(score, { duration: 1, defs, sampleRate: RATE });
    assert.equal(maxDifference(samples.subarray(0, RATE / 2), stock.channels[0].subarray(0, RATE / 2)), 0);
    assert.equal(synth.state, 'ended');
    return `correlation ${likeness.toFixed(4)}`;
  });
}

await server.quit();
remove(folder);
finish();
