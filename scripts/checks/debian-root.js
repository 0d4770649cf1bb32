// A Debian system in a folder, made by debootstrap from this machine's own mirror. Needs root.
import fs from 'node:fs';
import path from 'node:path';
import { capture, depsFolder, emptyFolder, say } from '../setup/shell.js';
import { installSystemPackages } from '../setup/system-packages.js';

/** For `unshare`. In a namespace of their own, mounts and stray processes end with the command. */
export const ISOLATED = ['--mount', '--pid', '--fork', '--kill-child'];

function debianMirror() {
  const list = capture('apt-get', ['indextargets', '--no-release-info', '--format=$(RELEASE) $(REPO_URI)']);
  const mirror = /^bookworm (\S+)/m.exec(list)?.[1];
  return mirror ? [mirror] : [];
}

/** The folder of a minimal system with these packages added. It is made once. */
export function debianRoot(suite, packages) {
  if (process.getuid() !== 0) throw new Error('a Debian root can be made only by root.');
  const folder = path.join(depsFolder, 'roots', [suite, ...packages].join('-'));
  if (fs.existsSync(folder)) return folder;
  installSystemPackages(['debootstrap'], 'to make a Debian root');
  say(`making a root of Debian ${suite} with ${packages.join(' and ')}`);
  const partial = emptyFolder(`${folder}.partial`);
  const contents = ['--variant=minbase', `--include=${packages}`];
  capture('unshare', [...ISOLATED, 'debootstrap', ...contents, suite, partial, ...debianMirror()]);
  // A new machine has no package lists.
  for (const cache of ['var/lib/apt/lists', 'var/cache/apt']) emptyFolder(path.join(partial, cache));
  fs.renameSync(partial, folder);
  return folder;
}
