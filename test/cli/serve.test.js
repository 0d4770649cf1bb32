import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, mkdirSync } from 'node:fs';
import { Score } from 'node-scsynth';
import { connect } from 'node-scsynth/net';
import { decode, encode } from 'node-scsynth/osc';
import { startSclang } from 'node-scsynth/sclang';
import t from 'tap';
import { freePort } from '../net/raw-client.js';
import { privateAlsa } from '../support/alsa.js';
import { maxDifference, peak } from '../support/engine.js';
import { level, tone } from '../support/signals.js';
import { readWithSox } from '../support/sox.js';
import { MAIN, workplace } from './support.js';

const { folder, path, start, run, fails, write } = workplace(t);
const READY = /^SuperCollider 3 server ready\.$/m;
mkdirSync(path('SuperCollider/synthdefs'), { recursive: true });
write('SuperCollider/synthdefs/tone.scsyndef', tone.toBytes());
Object.assign(process.env, { XDG_DATA_HOME: folder, XDG_CONFIG_HOME: folder, NODE_SCSYNTH_DRIVER: 'null' });

t.test('sclang boots it in place of scsynth, plays and quits it', async (t) => {
  Object.assign(process.env, { TEST_NODE: process.execPath, TEST_MAIN: MAIN, TEST_FOLDER: folder });
  const posts = [];
  const sclang = await startSclang({ onLog: (line) => posts.push(line) });
  t.teardown(() => sclang.quit());
  const boot = `
    Server.program = "exec" + "TEST_NODE".getenv.shellQuote + "TEST_MAIN".getenv.shellQuote + "serve";
    s = Server(\\ours, NetAddr("127.0.0.1", ${await freePort()}), ServerOptions().sampleRate_(44100).blockSize_(32).memSize_(16384));
    Server.default = s;
    ~booted = Condition();
    s.waitForBoot({ ~booted.test_(true).signal }, 1000);
    Condition().hang`;
  await t.rejects(sclang.evaluate(boot, { timeout: 120 }), { message: /connectSharedMem/ }, 'its one complaint');
  const source = `
    var result = (), bus, buffer;
    ~booted.wait;
    bus = Bus.control(s, 3);
    SynthDef(\\probe, { Out.kr(bus, [SampleRate.ir, BlockSize.ir, RunningMax.kr(A2K.kr(In.ar(0).abs))]) }).add;
    buffer = Buffer.alloc(s, 100); s.sync;
    buffer.write("TEST_FOLDER".getenv +/+ "buffer.wav", "wav");
    Synth.tail(s, \\probe); Synth(\\tone, [freq: 100, amp: 0.5]); s.sync;
    while { result[\\bus].isNil or: { result[\\bus][2] < 0.49 } } { bus.getn(3, { |values| result[\\bus] = values }); 0.05.wait };
    s.quit;
    while { s.pid.notNil } { 0.05.wait };
    result[\\bus].round(0.1)`;
  t.strictSame(
    await sclang.evaluate(source, { timeout: 120 }),
    [44100, 32, 0.5],
    'with its flags and stored definitions',
  );
  t.equal(readWithSox(path('buffer.wav')).channels[0].length, 100);
  t.match(posts.join('\n'), /server ready[^]*exited with exit code 0/);
  // sclang registers twice if two answers to /status reach it together.
  t.notMatch(posts.join('\n'), /FAILURE IN SERVER (?!\/notify)/);
});

t.test('supercolliderjs starts it by its path alone', async (t) => {
  const Server = (await import('supercolliderjs')).default.server.default;
  write('node-scsynth', `#!/bin/sh\nexec "$TEST_NODE" "$TEST_MAIN" "$@"`);
  chmodSync(path('node-scsynth'), 0o755);
  const client = new Server({ scsynth: path('node-scsynth'), serverPort: String(await freePort()), echo: false });
  t.teardown(() => client.quit());
  const ready = new Promise((resolve) => client.stdout.subscribe((text) => READY.test(text) && resolve(), resolve));
  client.processEvents.subscribe(
    () => {},
    () => {},
  );
  // It gives up after three seconds, which a loaded machine may need.
  await client.boot().catch(() => ready);
  await client.connect();
  await client.callAndResponse({ call: ['/d_recv', Buffer.from(level.toBytes())], response: ['/done', '/d_recv'] });
  client.send.msg(['/s_new', 'level', 1000, 0, 0, 'value', 0.25]);
  t.strictSame(await client.callAndResponse({ call: ['/s_get', 1000, 'value'], response: ['/n_set', 1000] }), [
    'value',
    0.25,
  ]);
});

t.test('both protocols, a password, a folder, and Ctrl-C', async (t) => {
  mkdirSync(path('sounds'));
  write('SuperCollider/synthdefs/damaged.scsyndef', 'SCgf');
  const { child, said, ended } = start('serve -u 0 -t 0 -p secret -P sounds -S 0 -Z 100 -o 4 -R 0 -C 0');
  await said(READY);
  await said(/FAILURE IN SERVER .*damaged\.scsyndef[^]*Audio: null, 48000 Hz, 128 frames, 0 in, 4 out/);
  const [udp, tcp] = (await said(/udp 127\.0\.0\.1:(\d+)\n.*tcp 127\.0\.0\.1:(\d+)/)).slice(1).map(Number);
  const clients = [await connect({ port: udp }), await connect({ port: tcp, protocol: 'tcp', password: 'secret' })];
  for (const client of clients) t.equal((await client.status()).synthDefs, 1);
  const buffer = await clients[1].buffer({ frames: 10 });
  await buffer.write(path('sounds/inside.wav'));
  await t.rejects(buffer.write(path('outside.wav')));
  await said(/FAILURE IN SERVER \/b_write/);
  await Promise.all(clients.map((client) => client.quit()));
  await fails(t, `serve -D 0 -u ${udp}`, 1, /in use/);
  child.kill('SIGINT');
  t.match(await ended, { code: 0, stderr: /^$/ });
  await fails(t, 'serve -u 0 -p secret', 2, /needs a TCP port/);
  await fails(t, 'serve -u 0 -x 1', 2, /no option -x/);
  await fails(t, '-N a b', 2, /-N takes SCORE INPUT OUTPUT/);
});

t.test('on any other address than plain loopback, files and /quit need their flags', async (t) => {
  // This is loopback too, in a form that the command does not take for it.
  const host = '::ffff:127.0.0.1';
  for (const [flags, answer] of [
    ['', '/fail'],
    [' --allow-files --allow-quit', '/done'],
  ]) {
    const { child, said, ended } = start(`serve -u 0 -D 0 -B ${host}${flags}`);
    const port = Number((await said(/Listening on udp .*:(\d+)\n/))[1]);
    const socket = createSocket('udp4');
    for (const message of [['/d_load', path('SuperCollider/synthdefs/tone.scsyndef')], ['/quit']]) {
      socket.send(encode(message), port, '127.0.0.1');
      t.strictSame(decode((await once(socket, 'message'))[0]).slice(0, 2), [answer, message[0]]);
    }
    socket.close();
    if (answer === '/fail') child.kill('SIGTERM');
    t.match(await ended, { code: 0 });
  }
});

t.test('on a device that cannot record it runs without inputs', async (t) => {
  const alsa = privateAlsa();
  t.teardown(() => alsa.remove());
  alsa.define('speaker', 'type asym playback.pcm { type null }');
  const { child, said, ended } = start('serve -u 0 -D 0 -i 2 --driver alsa -H speaker');
  t.ok(await said(/running without inputs[^]*alsa 'speaker'.* 0 in, 2 out[^]*ready/));
  child.kill('SIGTERM');
  t.match(await ended, { code: 0 });
});

t.test('-N renders what scsynth renders', async (t) => {
  mkdirSync(path('tone'));
  write('tone/tone.scsyndef', tone.toBytes());
  const note = (time, id, freq) => [time, ['/s_new', 'tone', id, 0, 0, 'freq', freq, 'amp', 0.3, 'out', id % 2]];
  await new Score([note(0, 1000, 220), note(0.123, 1001, 330), [0.3, ['/n_free', 1000]], [0.5]]).write(
    path('score.osc'),
  );
  for (const [flags, format] of [
    ['-o 2 -z 32', '44100 AIFF float'],
    ['-m 8192', '48000 WAVE float'],
  ]) {
    const words = (output) =>
      `${flags} -N score.osc _ ${output}.${format.includes('AIFF') ? 'aifc' : 'wav'} ${format}`.split(' ');
    execFileSync('scsynth', words('stock'), {
      cwd: folder,
      stdio: 'ignore',
      env: { ...process.env, SC_SYNTHDEF_PATH: path('tone') },
    });
    t.match(await run(words('ours'), { env: { SC_SYNTHDEF_PATH: path('tone') } }), { code: 0, stderr: /^$/ });
    const [ours, stock] = ['ours', 'stock'].map((name) => readWithSox(path(words(name).at(-4))));
    t.ok(peak(stock.channels[1]) > 0.29);
    t.strictSame(
      ours.channels.map((samples, i) => maxDifference(samples, stock.channels[i])),
      stock.channels.map(() => 0),
      flags,
    );
  }
});
