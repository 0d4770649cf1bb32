// Lays out what the addon is built against, in a folder of .deps/:
//   engine/    libscsynth and plugins/; it ends up beside the addon, which finds it by a relative run path
//   include/   the headers of SuperCollider, libsndfile, libsamplerate, ALSA and JACK
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {
  carryConverter,
  carryEngine,
  CONVERTER_LIBRARY,
  ENGINE_LIBRARY,
  ENGINE_VERSION,
  trimmedEngine,
} from './carried-engine.js';
import { DebianArchive } from './debian-archive.js';
import { depsFolder, emptyFolder, readJson, say } from './shell.js';
import { targets } from './targets.js';

// Raise it when the layout changes, so that older folders are made again.
const LAYOUT = 1;
const PREFIXES = ['/usr/local', '/usr'];
const HEADER_PACKAGES = {
  SuperCollider: ['supercollider-dev'],
  'sndfile.h': ['libsndfile-dev', 'libsndfile1-dev'],
  'samplerate.h': ['libsamplerate0-dev'],
  alsa: ['libasound2-dev'],
  jack: ['libjack-jackd2-dev'],
};

/**
 * Returns `{ folder, libraries, packages }`, doing the work only once. NODE_SCSYNTH_ENGINE chooses the engine: `system`
 * for the installed one, `debian` for the binary packages, and by default the first of these that there is.
 */
export function prepareEngine({ arch = process.arch, origin = process.env.NODE_SCSYNTH_ENGINE || undefined } = {}) {
  if (process.platform !== 'linux') throw new Error(`the embedded engine runs on Linux, not on ${process.platform}.`);
  if (![undefined, 'system', 'debian'].includes(origin)) {
    throw new Error(`NODE_SCSYNTH_ENGINE must be "system" or "debian", not "${origin}".`);
  }
  const installed = origin !== 'debian' && arch === process.arch ? findInstalledEngine() : undefined;
  if (origin === 'system' && !installed) {
    throw new Error('no SuperCollider 3.13 with libscsynth is installed (on Debian: supercollider-server).');
  }

  const folder = path.join(depsFolder, installed ? 'system' : `linux-${arch}`);
  const manifestFile = path.join(folder, 'manifest.json');
  const stamp = `${LAYOUT} ${installed ? fs.statSync(installed.library).mtimeMs : 'debian'}`;
  let manifest = readJson(manifestFile);
  if (manifest?.stamp !== stamp || !Object.keys(HEADER_PACKAGES).every((name) => has(folder, 'include', name))) {
    emptyFolder(folder);
    manifest = { stamp, ...(installed ? useInstalled(installed, folder) : useDebian(arch, folder)) };
    fs.writeFileSync(manifestFile, JSON.stringify(manifest, null, 2));
  }
  return { ...manifest, folder, libraries: manifest.libraries.map((file) => path.resolve(folder, 'engine', file)) };
}

function has(...parts) {
  return fs.existsSync(path.join(...parts));
}

function findInstalledEngine() {
  const libraryFolders = ['lib', 'lib64', `lib/${targets[process.arch]?.triplet}`];
  const find = (prefixes, name) =>
    prefixes
      .flatMap((prefix) => libraryFolders.map((folder) => path.join(prefix, folder, name)))
      .find((file) => fs.existsSync(file));
  for (const prefix of PREFIXES) {
    const library = find([prefix], ENGINE_LIBRARY);
    const plugin = find([prefix], 'SuperCollider/plugins/OscUGens.so');
    const sndfile = find(PREFIXES, 'libsndfile.so.1');
    if (!library || !plugin || !sndfile) continue;
    const version = spawnSync(path.join(prefix, 'bin/scsynth'), ['-v'], { encoding: 'utf8' }).stdout ?? '';
    const converter = find(PREFIXES, CONVERTER_LIBRARY);
    if (ENGINE_VERSION.test(version)) return { library, plugins: path.dirname(plugin), sndfile, converter };
  }
  return undefined;
}

function useInstalled({ library, plugins, sndfile, converter }, folder) {
  say(`using the installed engine, ${library}`);
  const engine = emptyFolder(path.join(folder, 'engine'));
  trimmedEngine(library).save(path.join(engine, ENGINE_LIBRARY));
  fs.symlinkSync(plugins, path.join(engine, 'plugins'));

  const missing = [];
  fs.mkdirSync(path.join(folder, 'include'));
  for (const name of Object.keys(HEADER_PACKAGES)) {
    const prefix = PREFIXES.find((candidate) => has(candidate, 'include', name));
    if (prefix) fs.symlinkSync(path.join(prefix, 'include', name), path.join(folder, 'include', name));
    else missing.push(name);
  }
  if (missing.length > 0) {
    say(`unpacking the headers of ${missing.join(', ')} into ${folder}`);
    unpackHeaders(new DebianArchive(), missing, folder);
  }
  converter ??= carryConverter(new DebianArchive(), path.join(folder, 'unpacked/converter'), engine);
  return { libraries: [ENGINE_LIBRARY, sndfile, converter], packages: [] };
}

function useDebian(arch, folder) {
  say(`unpacking Debian's SuperCollider engine into ${folder} (nothing is installed)`);
  const archive = new DebianArchive(targets[arch]?.debian);
  const carried = carryEngine(archive, path.join(folder, 'unpacked'), path.join(folder, 'engine'));
  fs.mkdirSync(path.join(folder, 'include'));
  unpackHeaders(archive, Object.keys(HEADER_PACKAGES), folder);
  return carried;
}

function unpackHeaders(archive, names, folder) {
  const unpacked = path.join(folder, 'unpacked/headers');
  archive.unpack(
    names.map((name) => archive.pick(...HEADER_PACKAGES[name])),
    () => unpacked,
  );
  for (const name of names) fs.renameSync(path.join(unpacked, 'usr/include', name), path.join(folder, 'include', name));
}
