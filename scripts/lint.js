// `npm run lint` checks every source; `npm run format` mends what can be mended.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { tsc } from './build/compiler.js';
import { findUpwardIncludes } from './checks/native-layers.js';
import { installNpmPackages } from './setup/npm-packages.js';
import { listFiles, main, root } from './setup/shell.js';
import { installSystemPackages, packageGroups } from './setup/system-packages.js';

await main(() => {
  const fix = process.argv.includes('--fix');
  installNpmPackages();
  installSystemPackages(packageGroups.lint, 'to check the layout of the C++');

  const cpp = ['native', 'test'].flatMap((folder) =>
    listFiles(path.join(root, folder), /\.(cpp|h)$/).map((file) => path.join(folder, file)),
  );
  const linters = {
    [tsc]: ['-p', '.', '--strict'],
    eslint: ['.', '--max-warnings=0', ...(fix ? ['--fix'] : [])],
    depcruise: ['lib'],
    prettier: ['.', '--log-level=warn', fix ? '--write' : '--check'],
    'clang-format': [...(fix ? ['-i'] : ['--dry-run', '--Werror']), ...cpp],
  };
  const env = { ...process.env, PATH: `${path.join(root, 'node_modules/.bin')}${path.delimiter}${process.env.PATH}` };
  const failed = Object.keys(linters).filter(
    (name) => spawnSync(name, linters[name], { cwd: root, env, stdio: 'inherit' }).status !== 0,
  );
  const upward = findUpwardIncludes(path.join(root, 'native'));
  for (const line of upward) console.error(line);
  if (upward.length > 0) failed.push('the check of includes');
  if (failed.length > 0)
    throw new Error(
      `${failed.map((name) => path.basename(name)).join(' and ')} found faults. \`npm run format\` mends most.`,
    );
});
