// Packs the tarball, prebuilds and all, and uses it the ways that applications will.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { tsc } from './build/compiler.js';
import { BareRoot } from './checks/bare-root.js';
import { checkOtherHosts } from './checks/other-hosts.js';
import { assertSamePiece, newProject, readSamples, renderPiece } from './checks/piece.js';
import { checkPrebuildContents } from './checks/prebuild-contents.js';
import { check, finish } from './checks/tally.js';
import { npmInstall, packTarball } from './checks/tarball.js';
import { testPrebuild } from './checks/test-prebuild.js';
import { OLDEST_NODE, oldestNode, pnpm } from './checks/tools.js';
import { capture, readJson, root, run } from './setup/shell.js';
import { targets } from './setup/targets.js';

const tool = (name, args) => void capture(path.join(root, 'node_modules/.bin', name), args, { cwd: root });

run(process.execPath, [path.join(root, 'scripts/setup/index.js'), '--oracles']);
const project = newProject();
const installed = path.join(project, 'node_modules/node-scsynth');
let tarball;

await check('npm pack, with a prebuild for each platform', () => {
  tarball = packTarball();
  return `${(fs.statSync(tarball).size / 1e6).toFixed(1)} MB`;
});
await check('npm install builds nothing', () => {
  npmInstall(project, [tarball]);
  assert.ok(!fs.existsSync(path.join(installed, 'build')), 'the install script built the addon');
});
for (const arch of Object.keys(targets)) {
  await check(`linux-${arch} is self-contained and licensed`, () =>
    checkPrebuildContents(path.join(installed, `prebuilds/linux-${arch}`)),
  );
}

// Here the carried libraries meet the system's, in one process.
for (const name of ['engine/plugins', 'drivers/pipewire'])
  await check(`the prebuild: ${name}`, () => testPrebuild(name));

await check('publint', () => tool('publint', ['run', tarball, '--strict']));
// The package is ES modules alone; `require` loads them on every Node that it supports.
await check('attw', () => tool('attw', [tarball, '--profile=esm-only', '--no-definitely-typed']));

for (const [version, findNode] of [
  [OLDEST_NODE, oldestNode],
  [process.versions.node, () => process.execPath],
]) {
  await check(`import, require and a piece on Node ${version}`, () => {
    const node = findNode();
    capture(node, ['entry-points.cjs'], { cwd: project });
    return assertSamePiece(renderPiece(project, { node }));
  });
}

await checkOtherHosts(project);

for (const [module, resolution] of [
  ['nodenext', 'nodenext'],
  ['preserve', 'bundler'],
]) {
  await check(`TypeScript under ${resolution}`, () => {
    const entries = Object.keys(readJson(path.join(root, 'package.json')).exports).filter((key) => !/json$/.test(key));
    const imports = entries.map((key, index) => `export * as entry${index} from 'node-scsynth${key.slice(1)}';\n`);
    fs.writeFileSync(path.join(project, 'entries.ts'), imports.join(''));
    const types = ['--types', 'node', '--typeRoots', path.join(root, 'node_modules/@types')];
    const options = ['--noEmit', '--strict', '--target', 'es2022', '--lib', 'es2022', ...types];
    const files = ['typed.ts', 'entries.ts'];
    capture(tsc, [...options, '--module', module, '--moduleResolution', resolution, ...files], { cwd: project });
  });
}

await check('pnpm', () => {
  const folder = newProject();
  capture(pnpm(), ['add', '--ignore-scripts', tarball, '--store-dir', path.join(folder, 'store')], { cwd: folder });
  capture(process.execPath, ['entry-points.cjs'], { cwd: folder });
  return assertSamePiece(renderPiece(folder));
});

await check('a bare Debian root with only Node, not as root, with no install script', () => {
  const bare = new BareRoot('node-only');
  newProject(bare.pathOf('/home/user'));
  bare.copyIn(tarball, '/home/user/package.tgz');
  bare.asUser('npm install --ignore-scripts ./package.tgz && node piece.js piece.f32');
  const note = assertSamePiece(readSamples(bare.pathOf('/home/user/piece.f32')));
  assert.match(bare.asUser('node no-alsa.js'), /libasound2/);
  assert.match(bare.asUser('node_modules/.bin/node-scsynth --help'), /node-scsynth/);
  bare.remove();
  return note;
});

finish();
