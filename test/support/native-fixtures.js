// Compiles the C++ fixtures, which stay out of git as binaries.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineUGen, synthDef } from 'node-scsynth/synthdef';
import { settings } from '../../scripts/native/settings.js';

/** Builds a shared library from a file of test/fixtures into `folder`, and gives its path. */
export function compileFixture(name, folder) {
  const source = fileURLToPath(new URL(`../fixtures/${name}.cpp`, import.meta.url));
  const library = join(folder, `${name}.so`);
  const includes = settings.systemIncludes().flatMap((path) => ['-isystem', path]);
  const flags = ['-std=c++17', '-shared', '-fPIC', '-fno-builtin', '-Wall', '-Wextra', '-Werror'];
  execFileSync('c++', [...flags, ...includes, source, '-o', library], { env: { ...process.env, LD_PRELOAD: '' } });
  return library;
}

/** What the test plugin can be told to do. */
export const MISCHIEF = { none: 0, badAddress: 1, endlessLoop: 2, print: 3, allocate: 4 };

const Naughty = defineUGen('Naughty', { methods: ['kr'], args: { atStart: 0, inBlock: 0, atEnd: 0 } });

/** Needs the test plugin. Its UGen 1 is the Naughty. */
export const naughty = synthDef('naughty', { atStart: 0, inBlock: 0, atEnd: 0 }, (controls) => {
  Naughty.kr(controls.atStart, controls.inBlock, controls.atEnd);
});
