import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '../support/engine.js';
import { startProgram } from '../support/start-program.js';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** An empty folder, with no node_modules, in which the command runs with a silent device and a home of its own. */
export function workplace(t) {
  const folder = temporaryFolder(t);
  const path = (name) => join(folder, name);
  const own = { HOME: folder, XDG_DATA_HOME: folder, XDG_CONFIG_HOME: folder };

  function start(args, { env, command = [process.execPath, MAIN] } = {}) {
    const words = [...command, ...(Array.isArray(args) ? args : args.split(' '))];
    return startProgram(t, words, { cwd: folder, env: { ...own, ...env } });
  }

  function run(args, { input = '', ...options } = {}) {
    const { child, ended } = start(args, options);
    child.stdin.on('error', () => {}).end(input);
    return ended;
  }

  /** A failure has its code, its words on stderr, and no stack trace. */
  async function fails(t, args, code, pattern, options) {
    const result = await run(args, options);
    const found = { code: result.code, stderr: result.stderr, hasStack: /^\s+at /m.test(result.stderr) };
    t.match(found, { code, stderr: pattern, hasStack: false }, String(args));
  }

  return { folder, path, start, run, fails, write: (name, contents) => writeFileSync(path(name), contents) };
}

export const IMPORTS = "import { DC, Env, EnvGen, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';";
