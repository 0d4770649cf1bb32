// `npm run setup [-- --oracles]`: takes a fresh clone to a built one, and is quick when there is nothing to do.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { prepareEngine } from './engine.js';
import { installNpmPackages } from './npm-packages.js';
import { main, root, run, say } from './shell.js';
import { installSystemPackages, packageGroups } from './system-packages.js';

await main(() => {
  const { values } = parseArgs({ options: { oracles: { type: 'boolean' } } });
  installNpmPackages();
  if (values.oracles) installSystemPackages(packageGroups.oracles, 'for the tests to compare with and play through');
  // Else tap's first run starts every test with the loaders that .taprc leaves out.
  if (values.oracles && !fs.existsSync(path.join(root, '.tap'))) {
    run(process.execPath, [path.join(root, 'node_modules/.bin/tap'), 'build'], { cwd: root });
  }
  prepareEngine();

  say('building');
  run(process.execPath, [path.join(root, 'scripts/build/index.js')]);
  run(process.execPath, [path.join(root, 'scripts/native/build.js')]);
});
