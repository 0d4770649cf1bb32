// Turns lib/ into the JavaScript of dist/. Node takes about half a millisecond for each file that it imports, so what an
// entry point loads at once is joined into one chunk. Every module keeps its path, as a file that re-exports from there.
import fs from 'node:fs';
import path from 'node:path';
import { rolldown } from 'rolldown';
import { listFiles, readJson, root } from '../setup/shell.js';

const lib = path.join(root, 'lib');
const dist = path.join(root, 'dist');

// A chunk takes these modules and all that they import, unless an earlier chunk has it. So each class exists once.
// Chunks lie two folders below the package, as must any module in them that finds a file by `import.meta.url`.
const CHUNKS = {
  formats: ['errors/index.ts', 'osc/index.ts', 'synthdef/format/index.ts'],
  core: ['index.ts', 'server/access.ts'],
  ...Object.fromEntries(
    ['synthdef', 'sc3-plugins', 'patterns', 'midi', 'playback', 'net', 'panel', 'dsp', 'sclang'].map((name) => [
      name,
      [`${name}/index.ts`],
    ]),
  ),
};

const isPlanned = (name) => name in CHUNKS || name === 'rolldown-runtime';

export async function bundle() {
  const modules = listFiles(lib, /(?<!\.d)\.ts$/);
  const { dependencies, peerDependencies } = readJson(path.join(root, 'package.json'));
  const build = await rolldown({
    cwd: root,
    input: Object.fromEntries(modules.map((file) => [file.slice(0, -'.ts'.length), path.join(lib, file)])),
    platform: 'node',
    external: [/^node:/, ...Object.keys({ ...dependencies, ...peerDependencies })],
    resolve: { extensionAlias: { '.js': ['.ts'] } },
    // 32-bit ARM has no Node that can parse `using`.
    transform: { target: 'node20' },
    experimental: { attachDebugInfo: 'none' },
    onLog(level, log) {
      if (level === 'warn') throw new Error(log.message);
    },
  });
  const { output } = await build.write({
    dir: dist,
    chunkFileNames: 'chunks/[name].js',
    sourcemap: true,
    keepNames: true,
    comments: false,
    minifyInternalExports: false,
    codeSplitting: {
      groups: Object.entries(CHUNKS).map(([name, files], index, all) => ({
        name,
        priority: all.length - index,
        test: (id) => files.some((file) => path.join(lib, file) === id),
      })),
    },
  });
  await build.close();
  const stray = output.find(({ type, isEntry, name }) => type === 'chunk' && !isEntry && !isPlanned(name));
  if (stray) throw new Error(`The bundler moved modules into ${stray.fileName}, as it does after a top-level await.`);
  const written = new Set(output.map(({ fileName }) => path.normalize(fileName)));
  for (const file of listFiles(dist, /\.js(\.map)?$/)) if (!written.has(file)) fs.rmSync(path.join(dist, file));
}
