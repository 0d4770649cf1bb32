// The Debian packages that checks need installed. The product itself needs none of them.
import { spawnSync } from 'node:child_process';
import { capture, findProgram, say } from './shell.js';

export const packageGroups = {
  // What the tests compare with and play through. A missing one fails the run.
  oracles: [
    'supercollider-server',
    'supercollider-supernova',
    'supercollider-language',
    'sc3-plugins-server',
    'sc3-plugins-language',
    'jackd2',
    'libasound2-plugins',
    'alsa-utils',
    'pipewire',
    'pipewire-bin',
    'pipewire-jack',
    'sox',
    'libsox-fmt-mp3',
    'opus-tools',
    'procps',
    'util-linux',
    'binutils',
  ],
  lint: ['clang-format'],
  build: ['g++', 'make', 'cmake', 'ninja-build', 'python3'],
};

/** Installs those that are missing, as root or through sudo, and says so. */
export function installSystemPackages(names, purpose) {
  if (!findProgram('apt-get')) {
    say(`no apt-get here, so install the likes of these yourself, ${purpose}: ${names.join(' ')}`);
    return;
  }
  const query = spawnSync('dpkg-query', ['--show', '--showformat=${Package} ${db:Status-Status}\\n', ...names]);
  const states = query.stdout.toString().split('\n');
  const missing = names.filter((name) => !states.includes(`${name} installed`));
  if (missing.length === 0) return;

  say(`installing with apt-get, ${purpose}: ${missing.join(' ')}`);
  const isRoot = process.getuid() === 0;
  if (!isRoot && !findProgram('sudo')) throw new Error(`as root, run: apt-get install ${missing.join(' ')}`);
  const [command, ...aptGet] = [
    ...(isRoot ? [] : ['sudo']),
    ...[
      'env',
      'DEBIAN_FRONTEND=noninteractive',
      'apt-get',
      '-o',
      'DPkg::Lock::Timeout=300',
      '-o',
      'Acquire::Retries=3',
    ],
  ];
  // An unreachable source of other packages fails the update, but need not fail the installation.
  spawnSync(command, [...aptGet, 'update'], { stdio: 'ignore' });
  capture(command, [...aptGet, 'install', '--yes', '--no-install-recommends', '--no-remove', ...missing]);
}
