// The three ways to an addon without a prebuild. Clones take the last commit, not the working tree.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { BareRoot } from './checks/bare-root.js';
import { assertSamePiece, newProject, renderPiece, scratchFolder } from './checks/piece.js';
import { check, finish } from './checks/tally.js';
import { npmInstall, packTarball } from './checks/tarball.js';
import { capture, listFiles, remove, root, run } from './setup/shell.js';

// These prove the set-up, not the speed, and the optimiser would double their time.
const CXXFLAGS = '-O0';
const clone = (folder) => capture('git', ['clone', '--quiet', pathToFileURL(root).href, folder]);

run(process.execPath, [path.join(root, 'scripts/setup/index.js'), '--oracles']);

await check('installing from a git URL', () => {
  const repository = scratchFolder();
  clone(repository);
  const project = newProject();
  npmInstall(project, [`git+${pathToFileURL(repository)}`], { CXXFLAGS, NODE_SCSYNTH_ENGINE: 'debian' });
  assert.deepEqual(fs.readdirSync(path.join(project, 'node_modules/node-scsynth/prebuilds')), ['README.md']);
  return assertSamePiece(renderPiece(project));
});

await check("a forced source build against the system's engine", () => {
  const project = newProject();
  npmInstall(project, [packTarball()], { CXXFLAGS, npm_config_build_from_source: 'true' });
  const installed = path.join(project, 'node_modules/node-scsynth');
  assert.match(fs.realpathSync(path.join(installed, 'build/Release/engine/plugins')), /^\/usr\//);
  remove(path.join(installed, 'prebuilds'));
  return assertSamePiece(renderPiece(project));
});

await check('npm start in a fresh clone, in a bare Debian root with Node and g++, not as root', () => {
  const bare = new BareRoot('compiler');
  bare.asRoot('apt-get update && apt-get install --yes --no-install-recommends g++ && rm -r /var/lib/apt/lists/*');
  const folder = bare.pathOf('/home/user/clone');
  clone(folder);
  const output = bare.asUser(`cd clone && CXXFLAGS=${CXXFLAGS} npm start`);
  assert.match(output, /null driver/);
  const [recording] = listFiles(path.join(folder, 'out'), /\.wav$/);
  assert.ok(recording, `it left no recording:\n${output}`);
  const statistics = capture('sh', ['-c', 'sox "$0" -n stat 2>&1', path.join(folder, 'out', recording)]);
  const peak = Number(/Maximum amplitude: +(\S+)/.exec(statistics)[1]);
  assert.ok(peak > 0.01, `the recording peaks at ${peak}`);
  bare.remove();
  return `out/${recording} peaks at ${peak}`;
});

finish();
