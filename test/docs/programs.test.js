// Runs each program of the manual as a reader would: in its own process, in an empty folder, with the package installed.
import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { temporaryFolder } from '../support/engine.js';
import { programs, root } from '../support/manual.js';

const project = temporaryFolder(t);
mkdirSync(join(project, 'node_modules'));
symlinkSync(root, join(project, 'node_modules/node-scsynth'));

const compilerOptions = { target: ts.ScriptTarget.ES2025, module: ts.ModuleKind.ESNext };
const env = { ...process.env, NODE_OPTIONS: '', NODE_SCSYNTH_DRIVER: 'null' };

function run(name, { extension, source }) {
  const [cwd, file] = [join(project, name), join(project, `${name}.mjs`)];
  mkdirSync(cwd);
  writeFileSync(file, extension === 'ts' ? ts.transpileModule(source, { compilerOptions }).outputText : source);
  return new Promise((resolve) => {
    execFile(process.execPath, [file], { cwd, env, timeout: 120_000, killSignal: 'SIGKILL' }, (error, _, stderr) =>
      resolve({ exit: error?.signal ?? error?.code ?? 0, stderr }),
    );
  });
}

/**
 * A pattern that plays in real time warns, rightly, when the machine stalls it for longer than its look-ahead. Only
 * that earns another try, and a program that always does it still fails.
 */
async function runInTime(name, program) {
  for (let tries = 1; ; tries++) {
    const result = await run(`${name}-${tries}`, program);
    const wasLate = program.source.includes('/patterns') && /\[DROPPED\]/.test(result.stderr);
    if (!wasLate || result.exit !== 0 || tries === 3) return result;
  }
}

// They spend most of their time playing, which costs little.
t.jobs = 4;
const wanted = process.argv.slice(2);
for (const program of programs.filter(({ page }) => wanted.length === 0 || wanted.includes(page))) {
  const name = `${program.page}:${program.line}`;
  t.test(name, async (t) => {
    t.strictSame(await runInTime(name.replace(/\W/g, '-'), program), { exit: 0, stderr: '' }, 'it ends cleanly');
  });
}
