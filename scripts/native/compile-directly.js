// Builds the addon where there is a compiler but no CMake, make or Python.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { emptyFolder, findProgram, listFiles, readJson, remove, root, run, say } from '../setup/shell.js';
import { settings } from './settings.js';

/** Changes when anything that goes into the addon does. */
export function fingerprint(...extras) {
  const hash = createHash('sha256').update(JSON.stringify([settings.compileFlags(), settings.linkFlags(), extras]));
  const folder = path.join(root, 'native');
  for (const file of listFiles(folder)) hash.update(file).update(fs.readFileSync(path.join(folder, file)));
  return hash.digest('hex');
}

export function findCompiler() {
  const compiler = process.env.CXX || ['c++', 'g++', 'clang++'].find(findProgram);
  if (!compiler) throw new Error('there is no C++ compiler. Install one (on Debian: g++).');
  return compiler;
}

export async function compileDirectly() {
  const [compiler, ...compilerFlags] = `${findCompiler()} ${process.env.CXXFLAGS ?? ''}`.trim().split(/\s+/);
  const output = path.join(root, 'build/Release');
  const stampFile = path.join(output, 'fingerprint.json');
  const stamp = fingerprint(settings.libraries());
  if (readJson(stampFile) === stamp) return;

  const sources = settings.sources();
  say(`compiling ${sources.length} files with ${compiler}`);
  emptyFolder(output);
  const objects = emptyFolder(path.join(output, 'objects'));
  const objectOf = (source) => path.join(objects, `${source.replaceAll('/', '-')}.o`);
  const includes = [...settings.systemIncludes(), ...settings.nodeInclude()].map((folder) => `-isystem${folder}`);
  const flags = [...settings.compileFlags(), ...compilerFlags, '-fPIC', '-Inative', ...includes];
  const waiting = sources.values();
  const work = async () => {
    for (const source of waiting) {
      await promisify(execFile)(compiler, [...flags, '-c', source, '-o', objectOf(source)], { cwd: root });
    }
  };
  await Promise.all(Array.from({ length: parallelJobs() }, work));

  const inputs = [...sources.map(objectOf), ...settings.linkFlags(), ...settings.libraries()];
  run(compiler, [...compilerFlags, '-shared', '-o', path.join(output, 'scsynth.node'), ...inputs]);
  fs.symlinkSync(settings.engineFolder()[0], path.join(output, 'engine'));
  remove(objects);
  fs.writeFileSync(stampFile, JSON.stringify(stamp));
}

/** One job a core, as far as memory goes: a small Raspberry Pi has four cores and 512 MB. */
export function parallelJobs() {
  return Math.max(1, Math.min(os.availableParallelism(), Math.floor(os.totalmem() / 400e6)));
}
