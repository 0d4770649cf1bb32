// What 'auto' picks, what is listed, and which libraries that takes.
import { writeFileSync } from 'node:fs';
import t from 'tap';
import { privateAlsa } from '../support/alsa.js';
import { runProgram } from '../support/child.js';
import { startJack } from '../support/jack.js';

const jack = await startJack({ inputs: 0, outputs: 4 });
const alsa = privateAlsa();
t.teardown(() => jack.stop().then(alsa.remove));

async function evaluate(t, expression, variables) {
  const source = `import { readFileSync } from 'node:fs';
    import { boot, listDevices } from 'node-scsynth';
    const loaded = () => ['libasound', 'libjack'].filter((name) => readFileSync('/proc/self/maps').includes(name));
    const outcome = (options) => boot(options).then((server) => server.unref().info, ({ code, message }) => ({ code, message }));
    console.log(JSON.stringify(${expression}));`;
  const env = { NODE_SCSYNTH_DRIVER: '', JACK_DEFAULT_SERVER: `${jack.name}-absent`, ...variables };
  const { code, stdout, stderr } = await runProgram(source, { env });
  t.strictSame({ code, stderr }, { code: 0, stderr: '' }, 'prints nothing');
  return JSON.parse(stdout);
}

function withBrokenLibraries(t, ...names) {
  const folder = t.testdir();
  for (const name of names) writeFileSync(`${folder}/${name}`, '');
  return { LD_LIBRARY_PATH: folder };
}

t.test("with no device, 'auto' says what it tried, and starts no JACK server", async (t) => {
  const { code, message } = await evaluate(t, 'await outcome()', { JACK_START_SERVER: '1' });
  t.equal(code, 'DEVICE_UNAVAILABLE');
  t.match(message, /JACK: No JACK server named '.*-absent'.*ALSA: .*'default' cannot be opened.*driver: 'null'/s);
});

t.test("ALSA's jack plugin prints nothing either", async (t) => {
  const device = alsa.define('outer', `type plug slave.pcm ${alsa.defineJack('inner')}`);
  t.match(await evaluate(t, `await outcome({ driver: 'alsa', device: '${device}' })`), { message: /Cannot connect/ });
});

t.test("'auto' takes a running JACK server, else ALSA's default", async (t) => {
  alsa.defineCard('default');
  const both = "[await outcome(), await outcome({ inputDevice: 'default', inputs: 1 })]";
  t.has(await evaluate(t, both, { JACK_DEFAULT_SERVER: jack.name }), [
    { driver: 'jack', device: jack.name },
    { driver: 'alsa', device: 'default' },
  ]);
  t.has(await evaluate(t, 'await outcome()'), { driver: 'alsa', device: 'default' });
});

t.test('a library is loaded only when its driver is asked for', async (t) => {
  const steps = ['null', 'alsa', 'jack'].map((driver) => `(await outcome({ driver: '${driver}' }), loaded())`);
  t.strictSame(await evaluate(t, `[${steps}]`), [[], ['libasound'], ['libasound', 'libjack']]);
});

t.test("without libjack, 'auto' moves on and 'jack' gives the remedy", async (t) => {
  const both = "[await outcome(), await outcome({ driver: 'jack' })]";
  t.match(await evaluate(t, both, withBrokenLibraries(t, 'libjack.so.0')), [
    { driver: 'alsa' },
    { code: 'DEVICE_UNAVAILABLE', message: /Cannot load libjack\.so\.0.*Install JACK/ },
  ]);
});

t.test('without either library, the list is empty and the null driver works', async (t) => {
  const all = "[await listDevices(), await outcome({ driver: 'alsa' }), await outcome({ driver: 'null' })]";
  const [devices, ...outcomes] = await evaluate(t, all, withBrokenLibraries(t, 'libjack.so.0', 'libasound.so.2'));
  t.strictSame(devices, []);
  t.match(outcomes, [{ message: /Cannot load libasound\.so\.2.*libasound2/ }, { driver: 'null' }]);
});

t.test('lists the JACK server and the ALSA devices', async (t) => {
  alsa.define('hall', 'type null hint { show on description "Hall\nFront pair" }');
  const devices = await evaluate(t, 'await listDevices()', { JACK_DEFAULT_SERVER: jack.name });
  const description = 'JACK server at 48000 Hz, 0 in, 4 out';
  t.strictSame(devices[0], { driver: 'jack', device: jack.name, description, input: false, output: true });
  t.strictSame(
    devices.find(({ device }) => device === 'hall'),
    { driver: 'alsa', device: 'hall', description: 'Hall, Front pair', input: true, output: true },
  );
});
