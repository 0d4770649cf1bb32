// A failure that CI's counting missed would let anything through.
import { spawnSync } from 'node:child_process';
import t from 'tap';
import { root } from '../../scripts/setup/shell.js';

const env = { ...process.env, CI_LOGS: t.testdir() };

for (const [commands, closingLine, limit = '60s'] of [
  [['true'], '1 passed, 0 failed'],
  [['false', 'true'], '1 passed, 1 failed'],
  [['echo "# { total: 9, pass: 7, skip: 2 }"', 'echo "2 passed, 0 failed"'], '9 passed, 0 failed'],
  [['echo "# { total: 9, pass: 7, fail: 2 }"; exit 1'], '7 passed, 2 failed'],
  [['echo "3 passed, 1 failed"'], '3 passed, 1 failed'],
  [['echo "3 passed, 0 failed"; exit 1'], '3 passed, 1 failed'],
  [['true', 'echo "# { total: 0, pass: 0 }"'], '1 passed, 1 failed'],
  [['sleep 60'], '0 passed, 1 failed', '0.1s'],
]) {
  const steps = commands.map((command) => `step example ${limit} sh -c '${command}'`);
  const script = ['set -u', 'source .ci/steps.sh', ...steps, 'finish'].join('\n');
  const { stdout, status } = spawnSync('bash', ['-c', script], { cwd: root, env, encoding: 'utf8' });
  const expectedStatus = closingLine.endsWith(' 0 failed') ? 0 : 1;
  t.strictSame([stdout.trimEnd().split('\n').at(-1), status], [closingLine, expectedStatus], commands.join(', '));
}
