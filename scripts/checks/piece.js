// Runs programs/piece.js in one installation or another, and compares the samples with this checkout's.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { capture, remove, root } from '../setup/shell.js';

export const programsFolder = path.join(root, 'scripts/checks/programs');

/** A folder outside the checkout, so that nothing resolves to our node_modules. It goes when the process ends. */
export function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'node-scsynth-'));
  process.once('exit', () => remove(folder));
  return folder;
}

/** An empty application that holds the programs. */
export function newProject(folder = scratchFolder()) {
  fs.cpSync(programsFolder, folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true, "type": "module" }\n');
  return folder;
}

export function readSamples(file) {
  return new Float32Array(new Uint8Array(fs.readFileSync(file)).buffer);
}

export function renderPiece(folder, { node = process.execPath, env } = {}) {
  const file = path.join(scratchFolder(), 'piece.f32');
  const options = { cwd: folder, env: { ...process.env, ...env }, timeout: 300_000, killSignal: 'SIGKILL' };
  capture(node, ['piece.js', file], options);
  return readSamples(file);
}

let reference;

/** Asserts that no sample is further than the tolerance from this checkout's, and says how far they are. */
export function assertSamePiece(samples, tolerance = 0) {
  reference ??= renderPiece(programsFolder);
  assert.equal(samples.length, reference.length, 'the piece has another length');
  const largest = samples.reduce((most, sample, index) => Math.max(most, Math.abs(sample - reference[index])), 0);
  assert.ok(largest <= tolerance, `samples differ by up to ${largest}, and the tolerance is ${tolerance}`);
  return largest === 0 ? 'identical samples' : `largest difference ${largest.toExponential(1)}`;
}

/** Puts the README's first program into a folder, as `readme.js`. */
export function writeReadmeProgram(folder) {
  const [, program] = /^```ts\n([^]*?)^```/m.exec(fs.readFileSync(path.join(root, 'README.md'), 'utf8'));
  fs.writeFileSync(path.join(folder, 'readme.js'), program);
}
