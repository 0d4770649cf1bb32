// What must be true of a prebuild's files, whatever machine it is for.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { SharedLibrary } from '../setup/shared-library.js';
import { capture, listFiles, readJson } from '../setup/shell.js';

const MAX_PACKED_BYTES = 8e6;
const ON_EVERY_SYSTEM = /^(ld-linux|lib(c|m|gcc_s|stdc\+\+)\.so)/;
// Those of Ubuntu 22.04, the oldest system that docs/install.md names.
const NEWEST_VERSIONS = { GLIBC: '2.35', GLIBCXX: '3.4.30', CXXABI: '1.3.13' };

export function checkPrebuildContents(folder) {
  const binaries = listFiles(folder, /\.(node|so|sc)(\.[\d.]+)?$/);
  const [addon] = binaries.filter((file) => file.endsWith('.node'));
  assert.ok(addon, 'there is no addon');

  for (const file of binaries) {
    for (const soname of new SharedLibrary(path.join(folder, file)).needed) {
      const allowed = ON_EVERY_SYSTEM.test(soname) || (file.endsWith('UIUGens.so') && soname.startsWith('libX11.'));
      assert.ok(allowed || binaries.includes(`engine/${soname}`), `${file} needs ${soname}, which is not carried`);
    }
  }

  const symbols = (files) => capture('readelf', ['--dyn-syms', '--wide', ...files], { cwd: folder });
  for (const [, library, version] of symbols(binaries).matchAll(/@(GLIBC|GLIBCXX|CXXABI)_([\d.]+)/g)) {
    const order = version.localeCompare(NEWEST_VERSIONS[library], 'en', { numeric: true });
    assert.ok(order <= 0, `${library}_${version} is needed, which Ubuntu 22.04 lacks`);
  }
  // V8's and Node's C++ change with each release, and Electron forbids external memory.
  const forbidden = / UND (_ZNK?(2v8|4node)\w+|\w+_create_external_(array)?buffer)/.exec(symbols([addon]));
  assert.ok(!forbidden, `the addon imports ${forbidden?.[1]}`);

  const parts = readJson(path.join(folder, 'parts.json'));
  const notice = fs.readFileSync(path.join(folder, 'NOTICE.md'), 'utf8');
  for (const file of binaries.filter((name) => name !== addon)) {
    const part = parts.find(({ files }) => files.includes(path.relative('engine', file)));
    assert.ok(part && notice.includes(`${part.source}=${part.sourceVersion}`), `${file} has no stated source`);
    assert.ok(fs.statSync(path.join(folder, `licenses/${part.name}.txt`)).size > 0, `${file} has no licence`);
  }

  const packed = capture('tar', ['--create', '--gzip', '.'], { cwd: folder, encoding: 'buffer' }).length;
  assert.ok(packed < MAX_PACKED_BYTES, `it packs to ${packed} bytes`);
  return `${(packed / 1e6).toFixed(1)} MB packed`;
}
