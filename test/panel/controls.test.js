import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openPanel } from 'node-scsynth/panel';
import { masterOf } from 'node-scsynth/playback';
import { Out, PulseCount, K2A, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { bootFor, frequencyOf, peak, takeFailures, temporaryFolder } from '../support/engine.js';
import { level } from '../support/signals.js';
import { until } from '../support/waiting.js';
import { ask, panelFor, settled, watch } from './support.js';

const withLevel = (server, more) => ({ controls: { value: { synth: server.synth(level, { value: 0.5 }) } }, ...more });

t.test('faders, switches and buttons move synths, buses and functions', async (t) => {
  const counting = synthDef('counting', { hit: { default: 0, rate: 'trigger' } }, ({ hit }) => {
    Out.ar(2, K2A.ar(PulseCount.kr(hit)));
  });
  const calls = [];
  const { server, panel, url } = await panelFor(
    t,
    (server) => {
      const bus = server.controlBus();
      server.synth(level, { out: 1, value: bus.asMap() });
      return {
        controls: {
          left: { synth: server.synth(level, { value: 0.25 }), control: 'value', spec: { maxval: 2, step: 0.25 } },
          right: { type: 'switch', bus },
          'a pitch/é': { spec: 'freq', onChange: (value) => calls.push(value) },
          hit: { type: 'button', synth: server.synth(counting), onPress: () => calls.push('hit') },
        },
      };
    },
    { outputs: 3, defs: [level, counting] },
  );
  t.same(panel.values, { left: 0.25, right: false, 'a pitch/é': 440 }, 'it starts from what the engine has');
  t.same([await settled(server), calls], [[0.25, 0, 0], []], 'and changes nothing');

  t.match((await ask(url, 'controls/left', { body: { value: 1.3 } })).json, { value: 1.25, position: 0.625 });
  await ask(url, 'controls/right', { body: { value: true } });
  await ask(url, `controls/${encodeURIComponent('a pitch/é')}`, { body: { position: 1 } });
  await ask(url, 'controls/hit', { body: {} });
  t.same(
    [await settled(server), calls],
    [
      [1.25, 1, 1],
      [20000, 'hit'],
    ],
  );
  panel.set('left', 2);
  t.equal((await settled(server))[0], 2);
});

t.test('only listed controls change, and only within their ranges', async (t) => {
  const { server, panel, url } = await panelFor(t, withLevel);
  const refusals = [
    ...['out', '__proto__', 'constructor', ''].map((name) => [`controls/${name}`, { value: 1 }, 404]),
    ...[1.01, -1, '1', null, [1], true].map((value) => ['controls/value', { value }, 400]),
    ['controls/value', '{"value":1e999}', 400],
    ['controls/value', { position: 2 }, 400],
    ['controls/value', { value: 1, control: 'out' }, 400],
    ['controls/value', '[', 400],
    ['controls/%E0', { value: 1 }, 400],
    ['master/volume', { value: 6 }, 400],
    ['master/mute', { value: 1 }, 400],
    ['tone', { output: 2 }, 400],
  ];
  for (const [path, body, status] of refusals) {
    t.equal((await ask(url, path, { body })).status, status, `${path} ${JSON.stringify(body)}`);
  }
  t.throws(() => panel.set('valeu', 1), { code: 'UNKNOWN_CONTROL', message: /'value'/ });
  t.same(await settled(server), [0.5, 0]);
});

t.test('mistakes in the options fail at the start', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const synth = server.synth(level);
  const cases = [
    [{ controls: { valeu: { synth } } }, /'value'/],
    [{ controls: { a: {} } }, /Nothing is bound/],
    [{ controls: { a: { type: 'knob', synth } } }, /'fader'/],
    [{ controls: { a: { bus: server.audioBus() } } }, /control bus/],
    [{ controls: { value: { synth, value: 2 } } }, /from 0 to 1/],
    [{ controls: { value: { synth, spec: 'frq' } } }, /freq/],
    [{ token: '' }, /token/],
    [{ prot: 1 }, /'port'/],
  ];
  for (const [options, message] of cases) await t.rejects(openPanel(server, { port: 0, ...options }), { message });
  const panel = await openPanel(server, { port: 0 });
  await t.rejects(openPanel(server, { port: Number(new URL(panel.url).port) }), { message: /is in use/ });
  await Promise.all([panel.close(), panel.close()]);
  await t.rejects(ask(panel.url, 'health'), { code: 'ECONNREFUSED' });
});

t.test("an application's function that fails is reported, and ends nothing", async (t) => {
  const { server, url } = await panelFor(t, () => ({
    controls: { a: { onChange: () => JSON.parse('{') }, b: { type: 'button', onPress: () => Promise.reject('no') } },
  }));
  await ask(url, 'controls/a', { body: { value: 1 } });
  await ask(url, 'controls/b', { body: {} });
  t.same(await takeFailures(server), ['COMMAND_FAILED', 'COMMAND_FAILED']);
});

t.test('volume, mute and the test tones', async (t) => {
  const { server, url } = await panelFor(t, withLevel);
  await ask(url, 'master/volume', { body: { value: -20 } });
  t.same(await settled(server), [0.05, 0]);
  await ask(url, 'master/mute', { body: { value: true } });
  t.same(await settled(server), [0, 0]);
  await ask(url, 'master/mute', { body: { value: false } });
  await ask(url, 'master/volume', { body: { position: 1 } });
  await server.reset();
  await settled(server);

  for (let taps = 0; taps < 3; taps++) await ask(url, 'tone', { body: { output: 1 } });
  const [left, right] = (await server.advance(1.2)).channels;
  t.same([peak(left), peak(right).toFixed(3), peak(right.subarray(52000))], [0, '0.125', 0], 'one tone, a second long');
  t.equal(Math.round(frequencyOf(right.subarray(4800, 24000), 48000)), 440);
});

t.test('pages stay in step with each other, and with the application', async (t) => {
  let synth;
  const { server, url } = await panelFor(t, (server) => ({
    controls: { value: { synth: (synth = server.synth(level)) } },
  }));
  const pages = [await watch(t, url), await watch(t, url)];
  await ask(url, 'controls/value', { body: { value: 0.3 } });
  for (const page of pages) t.match(await page.find('control'), { name: 'value', value: 0.3, text: '0.3' });
  synth.set({ value: 0.7 });
  (await masterOf(server)).set({ db: -6 });
  t.match(await pages[0].find('control', ({ value }) => value === 0.7), { position: 0.7 });
  t.match(await pages[1].find('control', ({ name }) => name === 'volume'), { text: '−6 dB' });
});

t.test('after a reboot the new synth and the master get the chosen values', async (t) => {
  let synth;
  const { server, url } = await panelFor(t, (server) => {
    synth = server.synth(level);
    return { controls: { value: { synth: () => synth } } };
  });
  await ask(url, 'controls/value', { body: { value: 0.5 } });
  await ask(url, 'master/volume', { body: { value: -20 } });
  await server.reboot();
  await server.load(level);
  synth = server.synth(level);
  await until(async () => (await synth.get('value')) === 0.5);
  t.same(await settled(server), [0.05, 0]);
});

t.test('values are kept in a file, and restored', async (t) => {
  const folder = temporaryFolder(t);
  const file = join(folder, 'panel.json');
  const first = await panelFor(t, (server) => withLevel(server, { file }));
  await ask(first.url, 'controls/value', { body: { value: 0.8 } });
  await until(() => JSON.parse(readFileSync(file, 'utf8')).controls.value === 0.8, 'a write with no close');
  await ask(first.url, 'master/volume', { body: { position: 0 } });
  await first.panel.close();
  t.same(readdirSync(folder), ['panel.json']);

  const second = await panelFor(t, (server) => withLevel(server, { file }));
  t.same([second.panel.values, (await masterOf(second.server)).db], [{ value: 0.8 }, -Infinity]);
  t.equal(peak((await second.server.advance(0.01)).channels[0]), 0, 'silent from the first sample');
});

t.test('a file of version 1 opens, and what the program no longer has stays in it', async (t) => {
  const file = join(temporaryFolder(t), 'panel.json');
  copyFileSync(new URL('version-1.json', import.meta.url), file);
  const { server, panel } = await panelFor(t, (server) => withLevel(server, { file }));
  t.same(await settled(server), [0.075, 0]);
  panel.set('value', 1);
  await panel.close();
  t.same(JSON.parse(readFileSync(file, 'utf8')).controls, { value: 1, lights: true, bass: '-Infinity' });
});

t.test('a file that is not ours, or is from a later release, is refused and left alone', async (t) => {
  const server = await bootFor(t);
  const file = join(temporaryFolder(t), 'panel.json');
  const cases = {
    '{"format":': /not JSON/,
    '{"name":"app"}': /not a panel's/,
    '{"format":"node-scsynth-panel","version":2}': /version 2/,
  };
  for (const [text, message] of Object.entries(cases)) {
    writeFileSync(file, text);
    await t.rejects(openPanel(server, { port: 0, file }), { code: 'INVALID_FILE', message });
    t.equal(readFileSync(file, 'utf8'), text);
  }
  await t.rejects(openPanel(server, { port: 0, file: join(file, '../absent/panel.json') }), { message: /absent/ });
});

t.test('the file is whole however the process ends, and a panel keeps no process alive', async (t) => {
  const file = join(temporaryFolder(t), 'panel.json');
  const start = `import { boot } from 'node-scsynth'; import { openPanel } from 'node-scsynth/panel';
    const server = await boot({ driver: 'null' });
    const panel = await openPanel(server, { port: 0, file: ${JSON.stringify(file)}, controls: { a: { onChange() {} } } });`;
  t.match(await runProgram(`${start} panel.set('a', 0.25); await server.quit();`), { code: 0, stderr: /^$/ });
  // Cut off as a power failure would: the new text is half written, and nothing runs after that.
  const cut = `import { open } from 'node:fs/promises'; ${start}
    Object.getPrototypeOf(await open(process.execPath)).writeFile = async function (text) {
      await this.write(text.slice(0, 20));
      process.kill(process.pid, 'SIGKILL');
    };
    panel.set('a', 0.75);`;
  t.match(await runProgram(cut), { signal: 'SIGKILL' });
  t.match(await runProgram(`${start} console.log(panel.values.a); await server.quit();`), { stdout: '0.25\n' });
});
