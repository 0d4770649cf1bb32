// `npm run build:native [-- --sanitize address|thread]`: builds what has changed of the addon.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { findProgram, main, root, run } from '../setup/shell.js';
import { compileDirectly, findCompiler, parallelJobs } from './compile-directly.js';
import { settings } from './settings.js';

await main(async () => {
  const { values } = parseArgs({ options: { sanitize: { type: 'string' }, 'allow-warnings': { type: 'boolean' } } });
  findCompiler();
  if (!findProgram('cmake') || !(findProgram('ninja') || findProgram('make'))) {
    if (values.sanitize) throw new Error('a sanitizer build needs CMake, and Ninja or make.');
    return compileDirectly();
  }

  const folder = path.join(root, values.sanitize ? `build-${values.sanitize}` : 'build');
  const definitions = {
    SANITIZER: values.sanitize ?? '',
    ALLOW_WARNINGS: values['allow-warnings'] ? 'ON' : 'OFF',
    NODE_EXECUTABLE: process.execPath,
    ENGINE: settings.engineFolder()[0],
  };
  const args = ['--out', folder, '--log-level', 'warn'];
  for (const [name, value] of Object.entries(definitions)) args.push(`--CD${name}=${value}`);

  // cmake-js configures only a new folder, and would miss a change of definitions.
  const stampFile = path.join(folder, 'arguments.txt');
  if (!fs.existsSync(stampFile) || fs.readFileSync(stampFile, 'utf8') !== args.join('\n')) {
    cmakeJs('configure', args);
    fs.writeFileSync(stampFile, args.join('\n'));
  }
  cmakeJs('build', [...args, '--parallel', String(parallelJobs())]);
});

function cmakeJs(command, args) {
  run(process.execPath, [path.join(root, 'node_modules/cmake-js/bin/cmake-js'), command, ...args], { cwd: root });
}
