import { readFileSync } from 'node:fs';
import t from 'tap';
import { privateAlsa } from '../support/alsa.js';
import { frequencyOf, maxDifference, soundingFrames } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { level } from '../support/signals.js';
import { readWithSox, sox } from '../support/sox.js';
import { IMPORTS, MAIN, workplace } from './support.js';

const { path, start, run, fails, write } = workplace(t);
// Only the devices made here are ever looked for.
const alsa = privateAlsa();
t.teardown(() => alsa.remove());
process.env.JACK_DEFAULT_SERVER = `absent-${process.pid}`;
write('level.scsyndef', level.toBytes());

/** What was played, from its first sound to its last. */
async function heard(t, args) {
  const { code, stderr } = await run(`play ${args} --record heard.wav`);
  t.equal(code, 0, stderr.trim());
  const { channels } = readWithSox(path('heard.wav'));
  const frames = soundingFrames(channels[0]);
  return channels.map((samples) => samples.subarray(frames[0], frames.at(-1) + 1));
}

t.test('play', async (t) => {
  sox(['-R', '-n', '-r', '44100', '-b', '24', path('50%.flac'), 'synth', '0.3', 'whitenoise', 'vol', '0.5']);
  const [original] = readWithSox(path('50%.flac')).channels;
  t.strictSame(
    (await heard(t, '50%.flac')).map((samples) => maxDifference(samples, original)),
    [0, 0],
    'a file, on both sides',
  );
  sox(['-n', '-r', '22050', '-c', '2', path('pair.wav'), 'synth', '0.3', 'sine', '400', 'sine', '900', 'vol', '0.5']);
  const resampled = await heard(t, 'pair.wav --sample-rate 48000');
  t.strictSame(
    resampled.map((samples) => Math.round(frequencyOf(samples, 48000) / 10)),
    [40, 90],
    'at another rate',
  );

  const [held] = await heard(t, 'level.scsyndef --set value=0.25 -d 1');
  t.ok(held.length > 0 && held.every((sample) => sample === 0.25), 'a definition, for a duration');
  write(
    'score.txt',
    '[[0, ["/d_load", "level.scsyndef"]], [1, ["/s_new", "level", 1000, 0, 0]], [1.2, ["/n_free", 1000]]]',
  );
  t.ok(Math.abs((await heard(t, 'score.txt'))[0].length - 9600) <= 64, 'a score');

  write(
    'late.mjs',
    `${IMPORTS}
    const blip = synthDef('blip', { value: 0 }, ({ value }) => Out.ar(0, EnvGen.ar({ envelope: new Env([1, 1], [0.05]), doneAction: 2 }).mul(value)));
    export default async (server) => {
      await server.load(blip);
      server.synth(blip, { value: 0.25 });
      setTimeout(() => server.at(server.now + 0.3, () => server.synth(blip, { value: 0.5 })), 400);
    };`,
  );
  t.strictSame([...new Set((await heard(t, 'late.mjs'))[0])], [0.25, 0, 0.5], 'a module, through a timer and a bundle');

  write('noise.wav', 'This is no sound.');
  await fails(t, 'play noise.wav', 1, /noise.wav/);
  write('later.mjs', 'export default () => void setTimeout(() => null.x, 10);');
  await fails(t, 'play later.mjs', 1, /later.mjs:1: Cannot read properties/);
  await fails(t, 'play level.scsyndef --driver alsa --device none', 1, /none/);
  await fails(t, 'play level.scsyndef --driver offline', 2, /Time stands still/);
});

t.test('Ctrl-C ends play, and finishes the recording', async (t) => {
  write(
    'endless.mjs',
    `export default async (server) => {
    await server.load('level.scsyndef');
    await server.synth('level').started;
    await new Promise((resolve) => server.at(server.now + 0.1, () => server.sync().then(resolve)));
    console.log('sounding');
  };`,
  );
  const { child, said, ended } = start('play endless.mjs --record cut.wav');
  await said(/sounding/);
  child.kill('SIGINT');
  t.match(await ended, { code: 130, stderr: /^Playing endless.mjs on null[^\n]*\n$/ });
  t.ok(soundingFrames(readWithSox(path('cut.wav')).channels[0]).length > 0);
});

t.test('the REPL runs piped lines in turn', async (t) => {
  const lines = [
    'const synth = await play(() => DC.ar(0.25))',
    'const sum = [1,',
    '  2].reduce((a, b) => a + b)',
    '(await s.status()).synths + sum',
    'SinOsc.ar(440)',
    '[...Pseq([midiCps(69)], 2), typeof dsp.lowpass, server instanceof Server]',
  ];
  const { code, stdout } = await run('repl', { input: lines.join('\r\n') });
  t.match(stdout, /^4\nUncaught:?\sScsynthError: SinOsc.ar can only[^\n]*\n\[ 440, 440, 'function', true \]\n$/);
  t.equal(code, 1, 'and fails if one did');
  t.match(await run('repl', { input: 'await s.quit()\n.exit\n' }), { code: 0, stderr: /^$/ });
});

t.test('the REPL explains a UGen', async (t) => {
  t.match(await run('repl', { input: 'help(RLPF)\n' }), { code: 0, stdout: /^A low-pass[^]*RLPF.html\n$/ });
});

t.test('the REPL in a terminal', async (t) => {
  const command = ['script', '-qec', 'exec "$NODE" "$MAIN" repl'];
  const { child, said, ended } = start(['/dev/null'], {
    command,
    env: { NODE: process.execPath, MAIN, SHELL: '/bin/sh' },
  });
  const count = (label) => `console.log('${label}', 'has', (await s.status()).synths)\r`;
  await said(/sc> /);
  child.stdin.write(`await play(() => SinOsc.ar(440)); ${count('before')}`);
  await said(/before has \S*1[^]*sc> /);
  child.stdin.write('\x03');
  await said(/To exit/);
  child.stdin.write(count('after'));
  await said(/after has \S*0[^]*sc> /);
  child.stdin.write("console.log('now', 'spinning'); for (;;);\r");
  await said(/now spinning/);
  child.stdin.write('\x03');
  await said(/interrupted[^]*sc> /);
  child.stdin.write('\x04');
  t.match(await ended, { code: 0 }, 'Ctrl-C stopped the sound and then a loop, and Ctrl-D left');
  t.match(readFileSync(path('.node_scsynth_history'), 'utf8'), 'SinOsc.ar(440)');
});

t.test('doctor and devices', async (t) => {
  const examine = async (args, options) => {
    const { code, stdout } = await run(`doctor --json${args}`, options);
    const { ok, findings } = JSON.parse(stdout);
    t.equal(code, ok ? 0 : 1);
    t.ok(
      findings.every(({ status, remedy }) => status === 'ok' || remedy),
      'every fault has a remedy',
    );
    return { ok, ...Object.fromEntries(findings.map((finding) => [finding.check, finding])) };
  };
  const unprivileged = process.getuid() === 0 ? ['setpriv', '--bounding-set=-sys_nice'] : [];
  const command = ['prlimit', '--rtprio=0', '--memlock=65536', ...unprivileged, process.execPath, MAIN];
  t.match(await examine('', { command, env: { NODE_SCSYNTH_DRIVER: '', SCLANG_PATH: 'none' } }), {
    ok: true,
    engine: { status: 'ok', detail: /libscsynth 3\.13\.0/ },
    plugins: { detail: /^\d{3} core UGens$/ },
    output: { status: 'warning' },
    'real-time priority': { status: 'warning', remedy: /rtprio 95/ },
    'locked memory': { status: 'note', remedy: /memlock/ },
    sclang: { status: 'note' },
  });
  t.match(await examine('', { env: { NODE_SCSYNTH_ADDON: path('none.node') } }), {
    ok: false,
    engine: { status: 'error' },
  });
  write('broken.so', 'no library');
  t.match(await examine(' --plugins broken.so --driver alsa --device none'), {
    ok: false,
    plugins: { status: /warning|error/, detail: /broken\.so/ },
    output: { status: 'error' },
  });

  const jack = await startJack();
  t.teardown(() => jack.stop());
  const env = { ...jack.env, NODE_SCSYNTH_DRIVER: '' };
  t.match(JSON.parse((await run('devices --json', { env })).stdout), [
    { driver: 'jack', device: jack.name, output: true },
  ]);
  t.match((await run('devices', { env })).stdout, new RegExp(`^DRIVER +DEVICE.*\\njack +${jack.name} +in/out`));
  t.match(
    (await run('doctor --plugins /usr/lib/SuperCollider/plugins', { env })).stdout,
    new RegExp(`ok +plugins.* more[^]*ok +output +jack '${jack.name}'[^]*ok +sclang +sclang 3`),
  );
});
