// Makes prebuilds/linux-<arch>/: the addon, built by prebuildify, beside the engine that it carries.
import fs from 'node:fs';
import path from 'node:path';
import { fingerprint, parallelJobs } from '../native/compile-directly.js';
import { findNodeFolder } from '../native/settings.js';
import { prepareEngine } from '../setup/engine.js';
import { capture, depsFolder, emptyFolder, readJson, remove, root, say } from '../setup/shell.js';
import { installSystemPackages, packageGroups } from '../setup/system-packages.js';
import { targets } from '../setup/targets.js';
import { writeNotices } from './notices.js';

/** Builds the prebuild, unless it is up to date, and returns its folder. */
export function makePrebuild(arch) {
  if (!targets[arch]) throw new Error(`prebuilds are for ${Object.keys(targets).join(', ')}; not for ${arch}.`);
  const { triplet } = targets[arch];
  const crossCompiler = arch === process.arch ? [] : [`g++-${triplet.replace('_', '-')}`];
  installSystemPackages([...packageGroups.build, ...crossCompiler], `to build for ${arch}`);

  const engine = prepareEngine({ arch, origin: 'debian' });
  const folder = path.join(root, `prebuilds/linux-${arch}`);
  // node-gyp empties build/, so it gets a project folder of its own.
  const stage = path.join(depsFolder, `stage-${arch}`);
  const stampFile = path.join(stage, 'fingerprint.json');
  const stamp = fingerprint(engine.stamp, engine.packages, fs.readFileSync(path.join(root, 'binding.gyp'), 'utf8'));
  if (readJson(stampFile) !== stamp) {
    say(`compiling the prebuild for linux-${arch}`);
    compile(arch, emptyFolder(stage));
    fs.writeFileSync(stampFile, JSON.stringify(stamp));
  }

  remove(folder);
  fs.cpSync(path.join(stage, `prebuilds/linux-${arch}`), folder, { recursive: true });
  fs.cpSync(path.join(engine.folder, 'engine'), path.join(folder, 'engine'), { recursive: true });
  writeNotices(engine, folder);
  return folder;
}

function compile(arch, stage) {
  const { triplet } = targets[arch];
  for (const name of ['native', 'scripts']) fs.symlinkSync(path.join(root, name), path.join(stage, name));
  fs.copyFileSync(path.join(root, 'binding.gyp'), path.join(stage, 'binding.gyp'));

  const tools = path.join(root, 'node_modules/.bin');
  const args = ['--napi', '--name=scsynth', `--target=${process.versions.node}`, `--arch=${arch}`, '--tag-libc'];
  // Debian's armhf needs ARMv7; with the tag, a Pi Zero or Pi 1 builds from source instead of crashing.
  if (arch === 'arm') args.push('--tag-armv', '--armv=7');
  args.push('--strip', `--strip-bin=${triplet}-strip`, `--node-gyp=${path.join(tools, 'node-gyp')}`);
  capture(path.join(tools, 'prebuildify'), args, {
    cwd: stage,
    env: {
      ...process.env,
      CC: `${triplet}-gcc`,
      CXX: `${triplet}-g++`,
      CXXFLAGS: '-Werror',
      JOBS: String(parallelJobs()),
      NODE_SCSYNTH_ENGINE: 'debian',
      npm_config_nodedir: findNodeFolder(),
    },
  });
}
