import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { root } from '../setup/shell.js';

/** Runs one file of test/ on the prebuild, in place of the development build. */
export async function testPrebuild(name, node = process.execPath) {
  const env = { ...process.env, PREBUILDS_ONLY: '1', TAP_TIMEOUT: '300' };
  const options = { cwd: root, env, timeout: 300_000, maxBuffer: 1 << 28 };
  const { stdout, stderr, code } = await promisify(execFile)(node, [`test/${name}.test.js`], options).catch((e) => e);
  const [, total, passed] = /^# \{ total: (\d+), pass: (\d+)/m.exec(stdout) ?? [];
  const failures = stdout.match(/^ *not ok.*(\n.*){0,30}/gm) ?? [stdout.slice(-2000)];
  assert.ok(code === undefined && passed > 0 && passed === total, `${failures.join('\n')}\n${stderr}`);
  return `${passed} assertions`;
}
