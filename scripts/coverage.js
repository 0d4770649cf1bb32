// `node scripts/coverage.js [tap's arguments]`: runs the tests against the last build, and reports what ran of it.
// V8 does the counting, so child processes and worker threads are included, unless they are killed.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { root } from './setup/shell.js';

const tool = (name) => path.join(root, 'node_modules/.bin', name);
const options = [
  '--exclude-after-remap', // so the patterns below name the sources of the chunks
  '--include=lib/**/*.ts',
  // c8 also asks by a source's URL, if it is in a chunk, and would count all that it then passed over as having run.
  `--include=file:${path.join(root, 'lib')}/**/*.ts`,
  '--exclude=**/generated/**', // tables, which would flatter the figures
  '--merge-async', // holds one process's counts in memory at a time
  ...['text', 'html', 'json'].map((name) => `--reporter=${name}`),
  '--skip-full',
];
const { status, error } = spawnSync(tool('c8'), [...options, tool('tap'), ...process.argv.slice(2)], {
  cwd: root,
  stdio: 'inherit',
});
if (error) throw error;
process.exitCode = status ?? 1;
