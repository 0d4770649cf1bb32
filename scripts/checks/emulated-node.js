import fs from 'node:fs';
import path from 'node:path';
import { installSystemPackages } from '../setup/system-packages.js';
import { targets } from '../setup/targets.js';
import { scratchFolder } from './piece.js';
import { standaloneNode } from './tools.js';

/** A program that behaves as `node`, but is another processor's Node under qemu-user, and loads the prebuild. */
export function emulatedNode(arch) {
  installSystemPackages(['qemu-user-static'], 'to run ARM programs');
  const { qemu, triplet } = targets[arch];
  const folder = scratchFolder();
  const launcher = path.join(folder, 'node');
  // The kernel cannot start an ARM program by itself, so child processes must come through the launcher too.
  const preload = path.join(folder, 'preload.cjs');
  fs.writeFileSync(preload, `process.execPath = ${JSON.stringify(launcher)};\n`);
  // The cross compiler brings the C and C++ run times, and there are no other libraries: a bare system.
  const command = `qemu-${qemu}-static -L /usr/${triplet} '${standaloneNode(arch)}'`;
  const environment = `PREBUILDS_ONLY=1 NODE_OPTIONS='--require "${preload}"'`;
  fs.writeFileSync(launcher, `#!/bin/sh\n${environment} exec ${command} "$@"\n`, { mode: 0o755 });
  return launcher;
}
