import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readSoundFile } from 'node-scsynth';
import { temporaryFolder } from '../support/engine.js';

/** Starts an example on the silent device. `finish` gives what it wrote to `out.wav`. */
export function start(t, name, ...args) {
  const cwd = temporaryFolder(t);
  const program = fileURLToPath(new URL(`../../examples/${name}.js`, import.meta.url));
  const env = { ...process.env, NODE_SCSYNTH_DRIVER: 'null' };
  const child = spawn(process.execPath, [program, ...args], { cwd, env });
  t.teardown(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  let printed = '';
  let complaints = '';
  child.stdout.on('data', (text) => (printed += text));
  child.stderr.on('data', (text) => (complaints += text));
  return {
    child,
    async prints(pattern) {
      while (!pattern.test(printed) && child.exitCode === null)
        await Promise.race([once(child.stdout, 'data'), closed]);
      return pattern.exec(printed);
    },
    ended: async () => ({ code: (await closed)[0], printed, complaints }),
    async finish() {
      t.same([(await closed)[0], complaints], [0, ''], 'it exits cleanly');
      const path = join(cwd, 'out.wav');
      return { printed, bytes: readFileSync(path), left: (await readSoundFile(path)).channels[0] };
    },
  };
}
