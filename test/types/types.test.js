import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import t from 'tap';

// The files beside this one use the built declarations as a user would. Each @ts-expect-error is a mistake that must not compile.
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', fileURLToPath(new URL('.', import.meta.url))], {
  encoding: 'utf8',
});
t.same({ status, stdout }, { status: 0, stdout: '' });
