// Makes a self-contained engine folder from Debian's binary packages: libscsynth, its libraries, the core plugins,
// and the converter of sample rates.
import fs from 'node:fs';
import path from 'node:path';
import { SharedLibrary } from './shared-library.js';
import { listFiles } from './shell.js';

export const ENGINE_LIBRARY = 'libscsynth.so.1';
export const CONVERTER_LIBRARY = 'libsamplerate.so.0';
export const ENGINE_VERSION = /(^|[ :])3\.13\./;

const CONVERTER_PACKAGE = 'libsamplerate0';

// Every system that runs Node has the C and C++ run times, and X11 is wanted only where there is a display.
const LEFT_OUT_PACKAGES = /^lib(c6|gcc|stdc\+\+|atomic|avahi|jack|x11)/;

/** Loads libscsynth without JACK and Avahi, which only its own driver and its sockets call. */
export function trimmedEngine(file) {
  const library = new SharedLibrary(file);
  library.unlink(/^lib(jack|avahi)/, /^(jack|avahi)_/);
  return library;
}

/**
 * The loader keeps one library for each soname. Under their usual names ours would be handed to ALSA's and PipeWire's
 * plugins in place of the system's, or the other way round, whichever came first.
 */
function privateName(soname) {
  return soname === ENGINE_LIBRARY ? soname : soname.replace('.so.', '.sc.');
}

/** Adds the converter alone, for an installed engine that came without it. Returns the library to link. */
export function carryConverter(archive, unpackedFolder, engineFolder) {
  archive.unpack([archive.pick(CONVERTER_PACKAGE)], () => unpackedFolder);
  const [file] = listFiles(unpackedFolder, /libsamplerate\.so\.0$/);
  const library = new SharedLibrary(path.join(unpackedFolder, file));
  library.rename((soname) => (soname === CONVERTER_LIBRARY ? privateName(soname) : soname));
  library.save(path.join(engineFolder, privateName(CONVERTER_LIBRARY)));
  return privateName(CONVERTER_LIBRARY);
}

/** Fills `engineFolder`, and returns the libraries to link and the packages that the files came from. */
export function carryEngine(archive, unpackedFolder, engineFolder) {
  const server = archive.pick('supercollider-server');
  if (!ENGINE_VERSION.test(server.Version)) {
    throw new Error(`apt offers SuperCollider ${server.Version}, but the engine must be 3.13 (see docs/install.md).`);
  }
  const wanted = (name) => name.startsWith('lib') && !LEFT_OUT_PACKAGES.test(name);
  const packages = [server, ...archive.withDependencies(['libscsynth1', CONVERTER_PACKAGE], wanted)];
  archive.unpack(packages, (name) => path.join(unpackedFolder, name));

  const files = new Map();
  for (const fields of packages) {
    const folder = path.join(unpackedFolder, fields.Package, 'usr/lib');
    for (const name of listFiles(folder, /\.so(\.|$)/)) {
      files.set(path.basename(name), { file: path.join(folder, name), fields });
    }
  }

  const contents = new Map();
  const carry = (name, destination) => {
    if (fs.existsSync(path.join(engineFolder, destination))) return;
    const { file, fields } = files.get(name);
    const library = name === ENGINE_LIBRARY ? trimmedEngine(file) : new SharedLibrary(file);
    const needed = library.needed.filter((soname) => files.has(soname));
    library.rename((soname) => (soname.includes('.so.') && files.has(soname) ? privateName(soname) : soname));
    library.save(path.join(engineFolder, destination));
    contents.set(fields, [...(contents.get(fields) ?? []), destination]);
    for (const soname of needed) carry(soname, privateName(soname));
  };
  fs.mkdirSync(path.join(engineFolder, 'plugins'), { recursive: true });
  carry(ENGINE_LIBRARY, ENGINE_LIBRARY);
  carry(CONVERTER_LIBRARY, privateName(CONVERTER_LIBRARY));
  for (const [name, { fields }] of files) if (fields === server) carry(name, `plugins/${name}`);

  return {
    libraries: [ENGINE_LIBRARY, privateName('libsndfile.so.1'), privateName(CONVERTER_LIBRARY)],
    packages: [...contents].map(([fields, carried]) => {
      const [, source, sourceVersion] = /^(\S+)(?: \((.*)\))?/.exec(fields.Source ?? fields.Package);
      return {
        name: fields.Package,
        version: fields.Version,
        source,
        sourceVersion: sourceVersion ?? fields.Version,
        homepage: fields.Homepage,
        sha256: fields.SHA256,
        files: carried,
      };
    }),
  };
}
