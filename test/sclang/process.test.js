import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, evaluate, startSclang } from 'node-scsynth/sclang';
import t from 'tap';
import { isRunning } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';
import { until } from '../support/waiting.js';

const scratch = temporaryFolder(t);
const classes = temporaryFolder(t);
process.env.XDG_CONFIG_HOME = process.env.XDG_DATA_HOME = temporaryFolder(t);
process.env.TMPDIR = scratch;
const leftovers = () => readdirSync(scratch).filter((name) => name.startsWith('node-scsynth'));

/** A process that nobody has reaped is as good as gone. */
t.test('code that does not end is stopped, and the next call gets a fresh sclang', async (t) => {
  const controller = new AbortController();
  const sclang = await startSclang({ onLog: (line) => line === 'looping' && controller.abort() });
  const pid = await sclang.evaluate('~kept = 1; thisProcess.pid');
  const waiting = new AbortController();
  const [first, second] = [
    sclang.evaluate('0.05.wait; ~kept'),
    sclang.evaluate('~kept = 2', { signal: waiting.signal }),
  ];
  waiting.abort();
  await t.rejects(second, { code: 'ABORTED' });
  t.strictSame([await first, await sclang.evaluate('~kept')], [1, 1], 'aborting a call that waits harms no other');

  await t.rejects(sclang.evaluate('loop { "flood".post }', { timeout: 0.3 }), { code: 'TIMEOUT' });
  t.notOk(isRunning(pid));
  t.equal(await sclang.evaluate('~kept'), null);
  await t.rejects(sclang.evaluate('"looping".postln; Condition().hang', { signal: controller.signal }), {
    code: 'ABORTED',
  });
  await t.rejects(sclang.evaluate('3.exit; 99.wait'), { code: 'SCLANG_FAILED', message: /ended with code 3/ });
  const cutShort = t.rejects(sclang.evaluate('99.wait'), { code: 'INVALID_STATE' });
  await Promise.all([sclang.quit(), sclang.quit(), cutShort]);
  await t.rejects(sclang.evaluate('1'), { message: /has quit/ });
  t.strictSame(leftovers(), []);
});

t.test('a sclang that cannot start says why', async (t) => {
  await t.rejects(evaluate('1', { executable: join(scratch, 'none') }), {
    code: 'UNSUPPORTED',
    message: /SCLANG_PATH/,
  });
  await t.rejects(evaluate('1', { executable: 'false' }), { message: /ended with code 1/ });
  writeFileSync(join(classes, 'Broken.sc'), 'Broken { foo { ^1 + } }');
  await t.rejects(compile('1', { includePaths: [classes] }), {
    message: /class library does not compile[^]*Broken\.sc/,
  });
  t.strictSame(leftovers(), []);
});

const program = (body) => ['--input-type=module', '-e', `import * as sc from 'node-scsynth/sclang'; ${body}`];

t.test('when Node is killed, a busy sclang and its children go too', async (t) => {
  const source = '[thisProcess.pid, "sleep 600".unixCmd].postln; loop { }';
  const child = spawn(
    process.execPath,
    program(`await sc.evaluate('${source}', { onLog: console.log, timeout: 600 })`),
  );
  const pids = JSON.parse((await once(child.stdout, 'data'))[0]);
  t.ok(pids.every(isRunning));
  child.kill('SIGKILL');
  await until(() => !pids.some(isRunning) && leftovers().length === 0);
});

t.test('a sclang that was never quit does not keep Node alive', async (t) => {
  const body = `console.log(await (await sc.startSclang()).evaluate('thisProcess.pid'))`;
  const pid = Number(execFileSync(process.execPath, program(body), { encoding: 'utf8' }));
  t.ok(pid > 0);
  await until(() => !isRunning(pid));
});
