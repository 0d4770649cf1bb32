// The one description of the addon's build. CMakeLists.txt and binding.gyp read it through print-setting.js.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { prepareEngine } from '../setup/engine.js';
import { listFiles, root } from '../setup/shell.js';

/** The installation of Node whose headers are used, so that none are downloaded. */
export function findNodeFolder() {
  const candidates = [process.env.npm_config_nodedir, path.resolve(process.execPath, '../..'), '/usr/local', '/usr'];
  return candidates.find((folder) => folder && fs.existsSync(path.join(folder, 'include/node/uv.h')));
}

const engine = () => prepareEngine({ arch: process.env.PREBUILD_ARCH || process.arch });

export const settings = {
  sources: () => listFiles(path.join(root, 'native'), /\.cpp$/).map((file) => `native/${file}`),

  compileFlags: () => [
    '-std=c++17',
    '-O2',
    '-fexceptions',
    '-frtti',
    '-pthread',
    '-fvisibility=hidden',
    '-fvisibility-inlines-hidden',
    // Fused multiply-adds would make ARM's samples differ from x64's.
    '-ffp-contract=off',
    '-Wall',
    '-Wextra',
    '-Wno-psabi',
    '-D_FILE_OFFSET_BITS=64',
    '-DNAPI_VERSION=8',
    '-DNAPI_CPP_EXCEPTIONS',
    // Electron forbids them.
    '-DNODE_API_NO_EXTERNAL_BUFFERS_ALLOWED',
    // A worker that is being terminated cannot take an exception.
    '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
  ],

  /** Others' headers, whose warnings are not ours. */
  systemIncludes() {
    const include = path.join(engine().folder, 'include');
    return [
      include,
      ...['common', 'plugin_interface', 'server'].map((name) => path.join(include, 'SuperCollider', name)),
      path.dirname(createRequire(import.meta.url).resolve('node-addon-api/package.json')),
    ];
  },

  nodeInclude() {
    const folder = findNodeFolder();
    if (!folder) throw new Error("Node's headers are missing. Install them (on Debian: libnode-dev).");
    return [path.join(folder, 'include/node')];
  },

  linkFlags: () => [
    '-pthread',
    // The engine keeps pointers into the addon, so it must stay when the worker that loaded it ends.
    '-Wl,-z,nodelete',
    // No symbol is looked up for the first time on the audio thread.
    '-Wl,-z,now',
    // RPATH, unlike RUNPATH, also serves the libraries' own dependencies.
    '-Wl,--disable-new-dtags',
    '-Wl,-rpath,$ORIGIN/engine',
  ],

  libraries: () => [...engine().libraries, '-ldl'],

  /** To be linked or copied to `engine`, beside the addon. */
  engineFolder: () => [path.join(engine().folder, 'engine')],
};
