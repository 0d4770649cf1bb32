import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '../support/engine.js';
import { until } from '../support/waiting.js';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** An empty folder, with no node_modules, in which the command runs with a silent device and a home of its own. */
export function workplace(t) {
  const folder = temporaryFolder(t);
  const path = (name) => join(folder, name);
  const own = { NODE_SCSYNTH_DRIVER: 'null', HOME: folder, XDG_DATA_HOME: folder, XDG_CONFIG_HOME: folder };

  function start(args, { env, command = [process.execPath, MAIN] } = {}) {
    const words = [...command, ...(Array.isArray(args) ? args : args.split(' '))].map(String);
    const child = spawn(words[0], words.slice(1), { cwd: folder, env: { ...process.env, ...own, ...env } });
    t.teardown(() => child.kill('SIGKILL'));
    const [chunks, texts] = [[], { stdout: '', stderr: '' }];
    child.stdout.on('data', (chunk) => chunks.push(chunk));
    for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (texts[name] += chunk));
    let isClosed = false;
    const ended = once(child, 'close').then(([code, signal]) => {
      isClosed = true;
      return { code, signal, ...texts, bytes: Buffer.concat(chunks) };
    });
    const said = (pattern) =>
      until(() => {
        const found = pattern.exec(texts.stdout + texts.stderr);
        if (found || !isClosed) return found;
        throw new Error(`It ended without ${pattern}:\n${texts.stdout}${texts.stderr}`);
      }, String(pattern));
    return { child, ended, said };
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
