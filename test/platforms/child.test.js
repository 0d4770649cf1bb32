// Our own engine in a child process.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { boot, render } from 'node-scsynth';
import { playFiles } from 'node-scsynth/playback';
import { In, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { isRunning, runProgram } from '../support/child.js';
import { bootFor, takeFailures } from '../support/engine.js';
import { click, counter, countJumps, joinBlocks, noise, sameBits, thru } from '../support/signals.js';
import { until } from '../support/waiting.js';

const engine = 'separate';

function enginesOf(pid = process.pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  const isEngine = (child) => readFileSync(`/proc/${child}/comm`, 'utf8') === 'node-scsynth\n';
  return children.map(Number).filter(isEngine);
}

t.test('a render has the samples of the embedded engine', async (t) => {
  const input = [0.5, -0.5].map((scale) => Float32Array.from({ length: 40_000 }, (_, i) => Math.sin(i) * scale));
  const piece = async (server) => {
    await server.load([click, noise, thru]);
    server.synth(thru);
    server.feed().end(input);
    await server.synth(click).ended;
    server.synth(noise);
    await playFiles(server, new URL('../../examples/assets/bell.flac', import.meta.url), { loop: true });
    server.at(0.5, () => server.synth(click));
    t.ok(server.at(0.6, () => server.synth(click)).cancel());
  };
  const [here, there] = [await render({ input, seed: 1 }, piece), await render({ input, seed: 1, engine }, piece)];
  t.ok(sameBits(here.channels, there.channels));
  t.strictSame(enginesOf(), []);
});

t.test('ControlBus.values goes both ways', async (t) => {
  const double = synthDef('double', () => Out.kr(1, In.kr(0).mul(2)));
  const server = await bootFor(t, { engine, defs: [double] });
  const bus = server.controlBus(2);
  server.synth(double);
  for (const value of [3, 4]) {
    bus.values[0] = value;
    await server.advance(0.01);
    t.strictSame([...bus.values], [value, 2 * value]);
  }
  bus.fill(7);
  await server.sync();
  t.strictSame([...bus.values], [7, 7]);
});

t.test('a live tap misses no frame, round and round its ring', async (t) => {
  const server = await bootFor(t, { engine, driver: 'null', defs: [counter] });
  server.synth(counter);
  const tap = server.tap(undefined, { capacity: 0.5 });
  const blocks = [];
  for await (const block of tap) if (blocks.push(block) === 40) break;
  const [samples] = joinBlocks(blocks);
  t.ok(samples.at(-1) > 32768);
  t.ok(countJumps(samples.subarray(1024)) <= tap.droppedFrames);
  t.ok(server.now > 0.8);
});

t.test('its crash costs a reboot', async (t) => {
  const server = await bootFor(t, { engine, driver: 'null', defs: [counter] });
  const waiting = t.rejects(server.snapshot(undefined, { duration: 60 }), { code: 'SERVER_QUIT' });
  const quit = once(server, 'quit');
  process.kill(enginesOf()[0], 'SIGKILL');
  t.match(await quit, [{ code: 'CONNECTION_FAILED', message: /SIGKILL.*reboot\(\)/ }]);
  await waiting;
  await t.rejects(server.sync(), { code: 'SERVER_QUIT' });
  await server.reboot();
  await server.load(click);
  await server.synth(click).ended;
  server.send(['/n_free', 12345]);
  t.strictSame(await takeFailures(server), ['NODE_NOT_FOUND']);
  server.send(['/quit']);
  t.strictSame(await once(server, 'quit'), [], 'a raw /quit is no crash');
});

t.test('a boot that fails or is given up leaves no process', async (t) => {
  await t.rejects(boot({ engine, driver: 'alsa', device: 'no such device' }), { code: 'DEVICE_UNAVAILABLE' });
  const waiting = { driver: 'alsa', device: 'no such device', waitForDevice: true };
  await t.rejects(boot({ engine, ...waiting, signal: AbortSignal.timeout(50) }), { code: 'ABORTED' });
  await t.rejects(boot({ engine: 'other' }), { code: 'INVALID_ARGUMENT', message: /engine/ });
  t.strictSame(enginesOf(), []);
});

t.test('it ends with the application', async (t) => {
  const start = `import { boot } from 'node-scsynth'; const server = await boot({ engine: 'separate', driver: 'null' });`;
  t.has(await runProgram(`${start} server.unref();`), { code: 0, stderr: '' });
  let pid;
  const onReady = (child) => {
    [pid] = enginesOf(child.pid);
    child.kill('SIGKILL');
  };
  await runProgram(`${start} console.log('ready');`, { onReady });
  t.ok(pid);
  await until(() => !isRunning(pid));
});
