// The edits that set-up makes to the engine's libraries, judged by binutils.
import path from 'node:path';
import t from 'tap';
import { trimmedEngine } from '../../scripts/setup/carried-engine.js';
import { SharedLibrary } from '../../scripts/setup/shared-library.js';
import { capture } from '../../scripts/setup/shell.js';

const stock = /\S+libscsynth\.so\.1$/m.exec(capture('dpkg-query', ['--listfiles', 'libscsynth1']))[0];
const readelf = (option, file) => capture('readelf', [option, '--wide', file]);
const needed = (file) => [...readelf('--dynamic', file).matchAll(/NEEDED.*\[(.*)\]/g)].map((match) => match[1]);

t.test('trimming drops JACK and Avahi, and nothing else', async (t) => {
  const trimmed = path.join(t.testdir(), 'trimmed.so');
  trimmedEngine(stock).save(trimmed);
  t.strictSame(new SharedLibrary(stock).needed, needed(stock));
  t.ok(needed(stock).includes('libjack.so.0'));
  t.strictSame(
    needed(trimmed),
    needed(stock).filter((name) => !/jack|avahi/.test(name)),
  );
  const weakened = readelf('--dyn-syms', stock).replace(/GLOBAL( DEFAULT +UND (jack|avahi)_)/g, 'WEAK  $1');
  t.equal(readelf('--dyn-syms', trimmed), weakened);
  t.equal(readelf('--hex-dump=.text', trimmed), readelf('--hex-dump=.text', stock));
});

t.test('renaming reaches the soname, what is needed, and the symbol versions', async (t) => {
  const renamed = path.join(t.testdir(), 'renamed.so');
  const library = new SharedLibrary(stock);
  t.throws(() => library.rename((name) => `${name}0`), /does not fit/);
  library.rename((name) => name.replace(/^(libsndfile|libscsynth)\.so/, '$1.sc'));
  library.save(renamed);
  t.ok(needed(renamed).includes('libsndfile.sc.1'));
  t.match(readelf('--dynamic', renamed), /soname: \[libscsynth\.sc\.1\]/);
  t.match(readelf('--version-info', renamed), /File: libsndfile\.sc\.1 .*\n.*Name: libsndfile\.so\.1\.0/);
});

t.throws(() => new SharedLibrary(new URL(import.meta.url)), /not a little-endian ELF file/);
