import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readSoundFile } from 'node-scsynth';
import { temporaryFolder } from '../support/engine.js';
import { startProgram } from '../support/start-program.js';

/** Starts an example in an empty folder. `finish` gives what it wrote to `out.wav`. */
export function start(t, name, ...args) {
  const cwd = temporaryFolder(t);
  const example = fileURLToPath(new URL(`../../examples/${name}.js`, import.meta.url));
  const program = startProgram(t, [process.execPath, example, ...args], { cwd });
  async function finish() {
    const { code, stdout, stderr } = await program.ended;
    t.same([code, stderr], [0, ''], 'it exits cleanly');
    const path = join(cwd, 'out.wav');
    return { stdout, bytes: readFileSync(path), left: (await readSoundFile(path)).channels[0] };
  }
  return { ...program, finish };
}
