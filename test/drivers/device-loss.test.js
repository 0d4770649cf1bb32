import { once } from 'node:events';
import t from 'tap';
import { Line, synthDef } from 'node-scsynth/synthdef';
import { until } from '../support/waiting.js';
import { privateAlsa } from '../support/alsa.js';
import { runProgram } from '../support/child.js';
import { bootFor } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { connectionsOf } from './patching.js';
import { holdsTones, playTones, recordPorts } from './signals.js';

const jack = await startJack({ periodSize: 1024, realtime: true });
const alsa = privateAlsa();
process.env.JACK_DEFAULT_SERVER = jack.name;
t.teardown(() => jack.stop().then(alsa.remove));

const brief = synthDef('brief', {}, () => void Line.kr({ dur: 0.1, doneAction: 'freeSelf' }));
const setups = [
  { options: { driver: 'jack', clientName: 'direct' }, client: 'direct', ports: ['out_1', 'out_2'] },
  {
    options: { driver: 'alsa', device: alsa.defineJack('plugin'), periodSize: 1024, periods: 4 },
    client: 'plugin',
    ports: ['out_000', 'out_001'],
  },
];
// jack_rec's arrival can itself cause an xrun, so none is waited out: the one capture must hold an unbroken window.
async function sounds({ client, ports }) {
  const names = ports.map((port) => `${client}:${port}`);
  return holdsTones(await recordPorts(jack, names), { mayDrop: true });
}
const each = (servers, event) => Promise.all(servers.map((server) => once(server, event)));
const bootBoth = (t) => Promise.all(setups.map(({ options }) => bootFor(t, options)));

// Both at once, since libjack shares its state between them, and they notice a loss at different times.
t.test('engines on JACK and on ALSA outlive jackd', async (t) => {
  const servers = await bootBoth(t);
  const synths = await Promise.all(servers.map((server) => playTones(server)));
  const buffers = await Promise.all(servers.map((server) => server.buffer({ data: [Float32Array.of(1, 2, 3)] })));
  const logs = servers.map((server) => {
    const lines = [];
    server.on('log', (line) => lines.push(line));
    server.on('deviceRestored', () => lines.push('restored'));
    return lines;
  });

  t.test('killed: time, replies and notices go on', async (t) => {
    const lost = each(servers, 'deviceLost');
    await jack.kill();
    const [[direct], [plugin]] = await lost;
    t.match(direct.reason, `JACK server '${jack.name}'`);
    t.match(plugin.reason, "ALSA device 'plugin'");
    for (const server of servers) {
      const before = server.now;
      await server.load(brief);
      await server.synth(brief).ended;
      t.ok(server.now - before > 0.05);
    }
  });

  t.test('back at another rate: refused, and logged once', async (t) => {
    const complaints = (lines) => lines.filter((line) => /back at 44100 Hz.*runs at 48000 Hz/.test(line));
    await jack.restart({ sampleRate: 44100 });
    t.ok(await until(() => logs.every((lines) => complaints(lines).length > 0)));
    const severalRetries = servers[0].now + 1;
    await until(() => servers[0].now > severalRetries);
    t.strictSame(
      logs.map((lines) => [complaints(lines).length, lines.includes('restored')]),
      [
        [1, false],
        [1, false],
      ],
    );
    await jack.kill('SIGTERM');
  });

  t.test('back as before: the same synths sound again', async (t) => {
    const restored = each(servers, 'deviceRestored');
    await jack.restart({ periodSize: 512 });
    await restored;
    t.ok(await until(() => servers[0].info.periodSize === 512));
    for (const [index, setup] of setups.entries()) {
      t.ok(await sounds(setup), setup.options.driver);
      t.strictSame(Object.values(await connectionsOf(jack, setup.client)), [
        ['system:playback_1'],
        ['system:playback_2'],
      ]);
      t.strictSame(await buffers[index].getData(), [Float32Array.of(1, 2, 3)]);
      t.equal((await synths[index].query()).id, synths[index].id);
    }
  });

  t.test('replaced before the loss was noticed', async (t) => {
    const restored = each(servers, 'deviceRestored');
    await jack.kill();
    await jack.restart();
    await restored;
    for (const setup of setups) t.ok(await sounds(setup), setup.options.driver);
  });

  t.test('frozen, then thawed', async (t) => {
    const [lost, restored] = [each(servers, 'deviceLost'), each(servers, 'deviceRestored')];
    jack.freeze();
    t.match(await lost, [[{ reason: /stopped responding/ }], [{ reason: /stopped responding/ }]]);
    await Promise.all(servers.map((server) => server.sync()));
    jack.thaw();
    await restored;
    for (const setup of setups) t.ok(await sounds(setup), setup.options.driver);
  });
});

t.test('waitForDevice boots once the server is there', async (t) => {
  await jack.kill('SIGTERM');
  const booting = bootFor(t, { ...setups[0].options, waitForDevice: 60 });
  await jack.restart();
  await playTones(await booting);
  t.ok(await sounds(setups[0]));
});

for (const [state, upset, mend] of [
  ['dead', () => jack.kill(), () => jack.restart()],
  ['frozen', () => jack.freeze(), () => jack.kill().then(() => jack.restart())],
]) {
  t.test(`a process ends in silence, with its own code, while jackd is ${state}`, async (t) => {
    const endings = [
      'process.exit(7)',
      'await Promise.all(servers.map((server) => server.quit())); process.exitCode = 7',
      'await Promise.all(losses); process.exit(7)',
    ];
    const children = [];
    const results = endings.map((ending) => {
      const source = `import { once } from 'node:events';
        import { boot } from 'node-scsynth';
        const servers = await Promise.all(${JSON.stringify(setups.map(({ options }) => options))}.map((options) => boot(options)));
        const losses = servers.map((server) => once(server, 'deviceLost'));
        console.log('ready');
        await once(process.stdin.resume(), 'end');
        ${ending}`;
      return runProgram(source, { onStart: (child) => children.push(child) });
    });
    await Promise.all(children.map((child) => once(child.stdout, 'data')));
    await upset();
    for (const child of children) child.stdin.end();
    t.strictSame(await Promise.all(results), Array(3).fill({ code: 7, signal: null, stdout: 'ready\n', stderr: '' }));
    await mend();
  });
}
