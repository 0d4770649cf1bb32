// Runs an installed package under Deno and Bun.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { capture } from '../setup/shell.js';
import { assertSamePiece, readSamples, writeReadmeProgram } from './piece.js';
import { check } from './tally.js';
import { otherHosts } from './tools.js';

/** `project` is a folder from `newProject`, with the package installed. */
export async function checkOtherHosts(project) {
  const quiet = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const env = { ...process.env, ...quiet, NODE_SCSYNTH_DRIVER: 'null', DENO_DIR: path.join(project, 'deno-cache') };
  const options = { cwd: project, env, timeout: 120_000, killSignal: 'SIGKILL' };
  writeReadmeProgram(project);
  for (const [name, [command, ...args]] of Object.entries(otherHosts())) {
    await check(`the README's program, a separate engine and a piece under ${name}`, () => {
      assert.equal(capture(command, [...args, 'readme.js'], options), '');
      assert.equal(capture(command, [...args, 'separate.js'], options), '');
      const file = path.join(project, 'piece.f32');
      fs.rmSync(file, { force: true });
      capture(command, [...args, 'piece.js', file], options);
      return assertSamePiece(readSamples(file));
    });
  }
}
