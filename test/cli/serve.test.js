import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { Score } from 'node-scsynth';
import { connect } from 'node-scsynth/net';
import { decode, encode } from 'node-scsynth/osc';
import { startSclang } from 'node-scsynth/sclang';
import t from 'tap';
import { freePort, rawClient } from '../net/raw-client.js';
import { privateAlsa } from '../support/alsa.js';
import { maxDifference, peak } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { level, tone } from '../support/signals.js';
import { readWithSox } from '../support/sox.js';
import { until } from '../support/waiting.js';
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
  const port = await freePort();
  const boot = `
    Server.program = "exec" + "TEST_NODE".getenv.shellQuote + "TEST_MAIN".getenv.shellQuote + "serve";
    s = Server(\\ours, NetAddr("127.0.0.1", ${port}), ServerOptions().sampleRate_(44100).blockSize_(32).memSize_(16384));
    Server.default = s;
    ~booted = Condition();
    s.waitForBoot({ ~booted.test_(true).signal }, 1000);
    ~booted.wait;
    s.hasShmInterface`;
  t.equal(await sclang.evaluate(boot, { timeout: 120 }), true, 'it attaches to the shared memory');
  const shared = `
    var from = Bus.control(s), to = Bus.control(s), scope = ScopeBuffer.alloc(s, 1);
    from.setSynchronous(0.25);
    { Out.kr(to, In.kr(from) * 2); ScopeOut2.ar(DC.ar(0.8125), scope.bufnum, 256); Silent.ar }.play;
    while { to.getSynchronous == 0 } { 0.02.wait };
    to.getSynchronous`;
  t.equal(await sclang.evaluate(shared, { timeout: 120 }), 0.5, 'and both writes and reads buses there');
  const scoped = Buffer.from(new Float32Array(64).fill(0.8125).buffer);
  await until(() => readFileSync(`/dev/shm/SuperColliderServer_${port}`).includes(scoped), "the scope's samples");
  const source = `
    var result = (), bus, buffer;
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
  t.notMatch(posts.join('\n'), /FAILURE IN SERVER (?!\/notify)|ERROR/);
  t.notOk(existsSync(`/dev/shm/SuperColliderServer_${port}`));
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
  await said(/FAILURE IN SERVER .*damaged\.scsyndef[^]*Audio: null, 48000 Hz, 128 frames, 8 in, 4 out/);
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

t.test('it starts as scsynth does, and prints the lines that clients read', async (t) => {
  const [stockVersion] = /^scsynth \S+ \(Built from /.exec(execFileSync('scsynth', ['-v']));
  symlinkSync(MAIN, path('scsynth'));
  for (const { stdout } of [await run('serve -v'), await run('-v', { command: [process.execPath, path('scsynth')] })])
    t.ok(stdout.startsWith(stockVersion), stdout);

  const port = await freePort();
  const { child, said, ended } = start(`-u ${port} -D 0`);
  await said(/8 in, 8 out[^]*ready/);
  const client = await rawClient(t, { port });
  t.same(await client.exchange(['/g_queryTree', 0, 0]), [['/g_queryTree.reply', 0, 0, 0]]);
  client.send({ time: new Date(Date.now() - 2000), packets: [['/c_set', 0, 1]] });
  await said(/^late \d+\.\d{9}$/m);

  const memory = () => statSync(`/dev/shm/SuperColliderServer_${port}`).ino;
  const before = memory();
  t.match(await run(`-u ${port} -D 0`), {
    code: 1,
    stdout: /^\*\*\* ERROR: failed to open UDP socket: address in use\.$/m,
  });
  t.equal(memory(), before, "a second server leaves the first one's shared memory alone");
  child.kill();
  await ended;
});

t.test('it starts with any value that scsynth starts with', async (t) => {
  const sizes = '-m 2097152 -l 5000 -n 1 -d 0 -w 0 -r 0 -c 200.5 -b 1000 -z 48 -S 44100.0 -V 9';
  const { child, said, ended } = start(`-u 0 -t -1 -D 0 -U nowhere -P nowhere ${sizes}`);
  await said(/-m is held to 2096128[^]*no folder nowhere, which -U names[^]*ready/);
  const server = await connect({ port: Number((await said(/udp .*:(\d+)\n/))[1]), timeout: 60 });
  t.match(server.info, { maxNodes: 2, controlBuses: 200, buffers: 1024, blockSize: 64, sampleRate: 44100 });
  await t.rejects(server.request(['/d_load', path('SuperCollider/synthdefs/tone.scsyndef')]), /Access denied/);
  await server.quit();
  child.kill();
  await ended;
});

t.test("on JACK it has scsynth's names and connections", async (t) => {
  const jack = await startJack({ periodSize: 1024 });
  t.teardown(() => jack.stop());
  const connections = async (flags, env, ...ports) => {
    const { child, said, ended } = start(`-u 0 -D 0 -i 1 -o 2${flags}`, {
      env: { JACK_DEFAULT_SERVER: jack.name, NODE_SCSYNTH_DRIVER: '', ...env },
    });
    await said(READY);
    if (ports.length > 0) await jack.run('jack_connect', ...ports);
    const listing = await jack.run('jack_lsp', '--connections');
    child.kill();
    await ended;
    return listing.match(/^(?!system)\S+(\n +\S+)*/gm).map((port) => port.replace(/\s+(system:)?/g, ' '));
  };
  t.same(await connections('', {}, 'node-scsynth:out_1', 'system:playback_2'), [
    'SuperCollider:in_1 capture_1',
    'SuperCollider:out_1 playback_1 playback_2',
    'SuperCollider:out_2 playback_2',
  ]);
  const crossed = { SC_JACK_DEFAULT_OUTPUTS: 'system:playback_2,system:playback_1', JACK_DEFAULT_SERVER: 'absent' };
  t.same(await connections(` -H ${jack.name}:mine`, crossed), [
    'mine:in_1',
    'mine:out_1 playback_2',
    'mine:out_2 playback_1',
  ]);
  t.same(await connections(' -H alone', { SC_JACK_DEFAULT_INPUTS: 'system' }), [
    'alone:in_1 capture_1',
    'alone:out_1',
    'alone:out_2',
  ]);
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
  t.ok(await said(/running without inputs[^]*alsa 'speaker'.* 0 in, 8 out[^]*ready/));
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
