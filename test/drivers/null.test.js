import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { until } from '../support/waiting.js';
import { runProgram } from '../support/child.js';
import { bootFor } from '../support/engine.js';
import { overload, recordInputs, stallProcess, withoutXrun } from './signals.js';

const wallSeconds = () => performance.now() / 1000;
const mayUseRealtime = spawnSync('chrt', ['--fifo', '70', 'true']).status === 0;

/** The audio thread's real-time priority as the kernel has it, or 0. */
function audioPriority() {
  const stats = readdirSync('/proc/self/task').map((id) => readFileSync(`/proc/self/task/${id}/stat`, 'utf8'));
  return Number(stats.find((line) => line.includes('(scsynth-audio)')).split(' ')[39]);
}

t.test('takes the rate and period asked for, hears silence, and never runs ahead', async (t) => {
  const began = wallSeconds();
  const server = await bootFor(t, { driver: 'null', sampleRate: 22050, periodSize: 100, inputs: 2 });
  t.has(server.info, { driver: 'null', sampleRate: 22050, periodSize: 100, inputLatency: 0, outputLatency: 0 });
  t.strictSame(await recordInputs(server, 4096), [new Float32Array(4096), new Float32Array(4096)]);
  t.ok(server.now <= wallSeconds() - began + 0.01);
});

t.test('makes up for a short delay, but not for a long one', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  async function leastLag() {
    const [end, lags] = [server.now + 0.2, []];
    // In this order, a delay between the two readings can only add to the lag.
    await until(() => lags.push(-server.now + wallSeconds()) && server.now > end);
    return Math.min(...lags);
  }
  async function timeLostBy(seconds) {
    const [lag, xruns] = [await leastLag(), server.metrics().xruns];
    stallProcess(seconds);
    return { lost: (await leastLag()) - lag, xruns: server.metrics().xruns - xruns };
  }
  const brief = await withoutXrun([server], () => timeLostBy(0.04));
  t.ok(Math.abs(brief.lost) < 0.03, `${brief.lost} s lost`);
  const reported = once(server, 'xrun');
  const { lost, xruns } = await timeLostBy(0.5);
  await reported;
  t.ok(xruns >= 1 && lost > 0.3, `${xruns} xruns, ${lost} s lost`);
});

t.test('answers between periods', async (t) => {
  const server = await bootFor(t, { driver: 'null', sampleRate: 1000, periodSize: 60000 });
  for (let count = 0; count < 10; count++) await server.sync();
  t.ok(server.now < 120, 'ten replies, in two periods of a minute');
});

t.test('has real-time priority exactly when it is asked for and allowed', async (t) => {
  for (const priority of [0, 55]) {
    const server = await bootFor(t, { driver: 'null', priority });
    await server.sync();
    const expected = mayUseRealtime ? priority : 0;
    t.strictSame([audioPriority(), server.info.realtimePriority], [expected, expected > 0]);
    await server.quit();
  }
});

t.test('carries on when real-time priority is refused', async (t) => {
  const withoutPrivilege =
    process.getuid() === 0 ? ['setpriv', '--bounding-set=-sys_nice', '--inh-caps=-sys_nice'] : [];
  const source = `import { boot } from 'node-scsynth';
    const server = await boot({ driver: 'null' });
    await server.sync();
    console.log(server.info.realtimePriority);
    await server.quit();`;
  const result = await runProgram(source, { wrapper: ['prlimit', '--rtprio=0', ...withoutPrivilege] });
  t.strictSame(result, { code: 0, signal: null, stdout: 'false\n', stderr: '' });
});

const skip = !mayUseRealtime && 'this user may not use real-time priority';
t.test('gives up real-time priority for as long as it cannot keep up', { skip }, async (t) => {
  const server = await bootFor(t, { driver: 'null', priority: 70 });
  const burden = await overload(server, () => audioPriority() === 0);
  t.equal(audioPriority(), 0);
  burden.free();
  t.ok(await until(() => audioPriority() === 70));
});
