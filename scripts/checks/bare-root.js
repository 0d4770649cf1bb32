// A minimal Debian 12 with Node and nothing else, made by debootstrap. Needs root.
import fs from 'node:fs';
import path from 'node:path';
import { findNodeFolder } from '../native/settings.js';
import { capture, depsFolder, findProgram, remove } from '../setup/shell.js';
import { debianRoot, ISOLATED } from './debian-root.js';
import { standaloneNode } from './tools.js';

const USER = '1000:1000';
const CERTIFICATES = '/etc/ssl/certs/ca-certificates.crt';

export class BareRoot {
  #folder;
  #registry = capture('npm', ['config', 'get', 'registry']).trim();

  constructor(name) {
    // Node itself needs libatomic.
    const base = debianRoot('bookworm', ['libatomic1']);
    this.#folder = path.join(depsFolder, 'roots', name);
    remove(this.#folder);
    capture('cp', ['--archive', base, this.#folder]);

    // What it takes to reach the package registries as this machine does.
    for (const file of ['/etc/resolv.conf', '/etc/hosts', CERTIFICATES].filter(fs.existsSync)) this.copyIn(file, file);
    this.copyIn(standaloneNode(), '/usr/local/bin/node');
    this.copyIn(path.join(findNodeFolder(), 'include/node'), '/usr/local/include/node');
    this.copyIn(path.resolve(fs.realpathSync(findProgram('npm')), '../..'), '/usr/local/lib/node_modules/npm');
    fs.symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', this.pathOf('/usr/local/bin/npm'));
    this.asRoot('useradd --create-home --uid 1000 user');
  }

  /** Where a file of the root is, seen from outside. */
  pathOf(file) {
    return path.join(this.#folder, file);
  }

  copyIn(source, destination) {
    fs.cpSync(fs.realpathSync(source), this.pathOf(destination), { recursive: true });
  }

  /** Runs a shell command in the user's home folder, and returns all that it printed. */
  asUser(command) {
    this.asRoot(`chown -R ${USER} /home/user`);
    return this.#run(USER, `cd && ${command}`);
  }

  asRoot(command) {
    return this.#run('0:0', command);
  }

  remove() {
    remove(this.#folder);
  }

  #run(user, command) {
    const environment = [
      'PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
      `HOME=${user === USER ? '/home/user' : '/root'}`,
      'DEBIAN_FRONTEND=noninteractive',
      `NODE_EXTRA_CA_CERTS=${CERTIFICATES}`,
      `npm_config_registry=${this.#registry}`,
      ...['audit', 'fund', 'update_notifier'].map((name) => `npm_config_${name}=false`),
    ];
    const enter = [...ISOLATED, `--mount-proc=${this.pathOf('/proc')}`, 'chroot', `--userspec=${user}`, this.#folder];
    const shell = ['env', '-i', ...environment, 'sh', '-c', `exec 2>&1; ${command}`];
    return capture('unshare', [...enter, ...shell], { timeout: 600_000, killSignal: 'SIGKILL' });
  }
}
