// Unpacks Debian's binary packages into a folder: for any architecture, without root, and without installing them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { capture, depsFolder, emptyFolder, findProgram } from './shell.js';

export class DebianArchive {
  #folder;
  #configuration;
  #updateOutput;

  /** Uses the machine's apt sources, with package lists of its own. Without an architecture, the machine's. */
  constructor(architecture) {
    if (!findProgram('apt-get')) {
      throw new Error(
        'there is no apt-get to fetch the missing parts with. Install SuperCollider 3.13 with libscsynth and its ' +
          'headers, and the headers of libsndfile, libsamplerate, ALSA and JACK (see docs/install.md).',
      );
    }
    architecture ??= capture('dpkg', ['--print-architecture']).trim();
    this.#folder = path.join(depsFolder, 'apt', architecture);
    this.#configuration = path.join(this.#folder, 'apt.conf');
    fs.mkdirSync(path.join(this.#folder, 'lists/partial'), { recursive: true });
    fs.writeFileSync(path.join(this.#folder, 'status'), '');
    const settings = [
      // The machine's hooks would act on the machine's own state.
      '#clear APT::Update;',
      '#clear APT::Architectures;',
      `APT::Architecture "${architecture}";`,
      `APT::Architectures { "${architecture}"; };`,
      'APT::Sandbox::User "root";',
      'Acquire::Languages "none";',
      'Acquire::Retries "1";',
      `Dir::State "${this.#folder}";`,
      `Dir::State::status "${this.#folder}/status";`,
      `Dir::Cache "${this.#folder}";`,
      'Dir::Cache::pkgcache "pkgcache.bin";',
    ];
    fs.writeFileSync(this.#configuration, settings.join('\n') + '\n');
    // One unreachable source must not stop us: a package that is really missing is reported when it is asked for.
    this.#updateOutput = spawnSync('apt-get', ['-c', this.#configuration, 'update'], { encoding: 'utf8' }).stderr;
  }

  /** The control fields of the version that apt would take, or undefined when there is no such package. */
  describe(name) {
    const args = ['-c', this.#configuration, 'show', '--no-all-versions', name];
    const { stdout } = spawnSync('apt-cache', args, { encoding: 'utf8' });
    const fields = Object.fromEntries([...stdout.matchAll(/^([\w-]+): (.*)$/gm)].map((match) => match.slice(1)));
    return fields.Package ? fields : undefined;
  }

  /** Describes the first of these packages that exists. */
  pick(...names) {
    const found = names.map((name) => this.describe(name)).find(Boolean);
    if (!found) throw new Error(`apt has no package ${names.join(' or ')}.\n${this.#updateOutput}`);
    return found;
  }

  /** Describes these packages and, recursively, those of their dependencies that `wanted` accepts. */
  withDependencies(names, wanted) {
    const found = new Map();
    const visit = (choices) => {
      if (choices.some((name) => found.has(name))) return;
      const fields = this.pick(...choices);
      found.set(fields.Package, fields);
      for (const dependency of fields.Depends?.split(',') ?? []) {
        const alternatives = dependency.split('|').map((text) => text.trim().split(/[ :]/)[0]);
        if (wanted(alternatives[0])) visit(alternatives);
      }
    };
    for (const name of names) visit([name]);
    return [...found.values()];
  }

  /** Unpacks each described package into the folder that `folderOf` gives for its name. */
  unpack(packages, folderOf) {
    const downloads = emptyFolder(path.join(this.#folder, 'downloads'));
    const names = packages.map((fields) => fields.Package);
    capture('apt-get', ['-c', this.#configuration, '-o', 'Acquire::Retries=3', 'download', ...names], {
      cwd: downloads,
    });
    for (const file of fs.readdirSync(downloads)) {
      const folder = folderOf(file.split('_')[0]);
      fs.mkdirSync(folder, { recursive: true });
      capture('dpkg-deb', ['--extract', path.join(downloads, file), folder]);
    }
  }
}
