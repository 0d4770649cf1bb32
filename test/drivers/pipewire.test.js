import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import t from 'tap';
import { until } from '../support/waiting.js';
import { runProgram } from '../support/child.js';
import { spawnDaemon } from '../support/jack.js';
import { connectionsOf } from './patching.js';
import { hears, recordPorts } from './signals.js';

const folder = mkdtempSync(join(tmpdir(), 'scsynth-pipewire-'));
const privateBus = { DBUS_SESSION_BUS_ADDRESS: 'disabled:', DBUS_SYSTEM_BUS_ADDRESS: 'disabled:' };
const env = { ...process.env, ...privateBus, PIPEWIRE_RUNTIME_DIR: folder, XDG_RUNTIME_DIR: folder };
for (const name of ['NODE_SCSYNTH_DRIVER', 'PIPEWIRE_REMOTE', 'JACK_DEFAULT_SERVER']) env[name] = undefined;
const toolEnv = { ...env, LD_PRELOAD: '' };

const run = async (command, ...args) =>
  (await promisify(execFile)(command, args.map(String), { env: toolEnv, timeout: 60_000 })).stdout;
const jack = { run: (...command) => run('pw-jack', ...command) };

let daemon;
async function startPipeWire() {
  daemon = spawnDaemon('pipewire', ['-c', fileURLToPath(new URL('pipewire.conf', import.meta.url))], toolEnv);
  const answers = () => run('pw-cli', 'info', 0).then(Boolean, () => false);
  await until(answers).catch(() => Promise.reject(new Error(`PipeWire did not start:\n${daemon.output}`)));
}

const plugInCard = () =>
  run(
    'pw-cli',
    'create-node',
    'adapter',
    `{ factory.name = support.null-audio-sink node.name = card media.class = Audio/Sink object.linger = true
       audio.position = [ FL FR ] adapter.auto-port-config = { mode = dsp monitor = true position = preserve } }`,
  );

t.teardown(async () => {
  await daemon?.end();
  rmSync(folder, { recursive: true });
});

t.test("plays and records through PipeWire's JACK library, across a restart", async (t) => {
  await startPipeWire();
  await plugInCard();
  let child;
  const source = `import { createInterface } from 'node:readline';
    import { boot, listDevices } from 'node-scsynth';
    import { hears, playTones, recordInputs } from './test/drivers/signals.js';
    const server = await boot({ clientName: 'piped', inputs: 2 });
    await playTones(server);
    for await (const line of createInterface(process.stdin)) console.log(JSON.stringify(await eval(line)));
    await server.quit();`;
  const ended = runProgram(source, { env, wrapper: ['pw-jack'], onStart: (started) => (child = started) });
  const lines = createInterface(child.stdout);
  async function ask(expression) {
    child.stdin.write(`${expression}\n`);
    const [answer] = await Promise.race([
      once(lines, 'line'),
      ended.then(({ stderr }) => Promise.reject(Error(stderr))),
    ]);
    return JSON.parse(answer);
  }
  const [engine, tones] = [{ metrics: () => ask('server.metrics()') }, { mayDrop: true, sampleRate: 44100 }];
  const cardHears = () => hears([engine], () => recordPorts(jack, ['card:monitor_FL', 'card:monitor_FR']), tones);

  t.has(await ask('server.info'), { driver: 'jack', sampleRate: 44100, periodSize: 1024 });
  t.has((await ask('listDevices()'))[0], { driver: 'jack', device: 'default', output: true });
  t.ok(await cardHears(), 'output');
  await jack.run('jack_connect', 'card:monitor_FL', 'piped:in_1');
  await jack.run('jack_connect', 'card:monitor_FR', 'piped:in_2');
  t.ok(await ask(`hears([server], () => recordInputs(server), ${JSON.stringify(tones)})`), 'input');

  await ask("server.once('deviceRestored', () => (globalThis.restored = true)), true");
  await daemon.end('SIGKILL');
  await startPipeWire();
  t.ok(await until(() => ask('globalThis.restored === true')), 'restored');
  await plugInCard();
  const connected = async () => (await connectionsOf(jack, 'piped')).out_2?.[0] === 'card:playback_FR';
  t.ok(await until(connected), 'connects to a card that appears after the server');
  t.ok(await cardHears(), 'output again');

  child.stdin.end();
  t.has(await ended, { code: 0, stderr: '' });
});
