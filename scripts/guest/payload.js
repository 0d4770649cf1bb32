// What the guest gets besides its system: the package as a user would have it, the scenarios, and what starts them.
import fs from 'node:fs';
import path from 'node:path';
import { programs, read } from '../../test/support/manual.js';
import { capture, readJson, remove, root } from '../setup/shell.js';
import { pack } from './system.js';

const PI_GUIDE = 'docs/raspberry-pi.md';

const FILES = {
  init: `#!/bin/busybox sh
/bin/busybox --install -s /busybox
for name in sh mount umount; do /bin/busybox ln -s busybox /bin/$name; done
/bin/busybox ln -s /bin/busybox /usr/bin/env
/bin/busybox chmod 1777 /tmp
exec /lib/systemd/systemd --unit=scenarios.service --show-status=false
`,
  'etc/systemd/system/scenarios.service': `[Unit]
DefaultDependencies=no
Wants=systemd-journald.service systemd-udevd.service systemd-udev-trigger.service sysinit.target basic.target
After=systemd-udev-trigger.service basic.target
[Service]
Environment=PATH=/usr/bin:/bin:/sbin:/busybox HOME=/root NO_COLOR=1
ExecStart=/bin/sh /guest/inside/serve.sh
StandardOutput=file:/dev/console
LimitRTPRIO=95
LimitMEMLOCK=infinity
`,
  // So that the built-in card arrives when a scenario says.
  'etc/modprobe.d/late.conf': 'blacklist snd_hda_intel\n',
  'etc/passwd': 'root:x:0:0::/root:/bin/sh\npi:x:1000:1000::/home/pi:/bin/sh\n',
  'etc/group': 'root:x:0:\ntty:x:5:\naudio:x:29:\npi:x:1000:\n',
  'etc/machine-id': `${'1'.repeat(32)}\n`,
  'etc/os-release': 'ID=debian\n',
  'package.json': '{ "type": "module" }\n',
};

function dependenciesOf(folder) {
  return Object.keys(readJson(path.join(folder, 'package.json')).dependencies ?? {}).flatMap((name) => {
    const installed = [folder, root].map((base) => path.join(base, 'node_modules', name)).find(fs.existsSync);
    return [installed, ...dependenciesOf(installed)];
  });
}

function manualsService() {
  const { source } = programs.find(({ page, source }) => page === PI_GUIDE && source.includes('process.env.DEVICE'));
  return {
    'guest/manual/index.js': source,
    'guest/manual/instrument.service': /^```ini\n([^]*?)^```/m.exec(read(PI_GUIDE))[1],
  };
}

/** `addon` is the folder of the package that holds it. Gives the system with all this in its initramfs. */
export function packPayload(system, addon, folder) {
  const tree = path.join(folder, 'payload');
  const copy = (from, to) => {
    fs.mkdirSync(path.dirname(path.join(tree, to)), { recursive: true });
    capture('cp', ['--recursive', '--dereference', '--no-target-directory', from, path.join(tree, to)]);
  };
  for (const part of ['package.json', 'dist', addon]) copy(path.join(root, part), `node_modules/node-scsynth/${part}`);
  for (const installed of new Set(dependenciesOf(root))) copy(installed, path.relative(root, installed));
  for (const part of ['inside', 'scenarios', 'tones.js']) copy(path.join(root, 'scripts/guest', part), `guest/${part}`);
  for (const name of ['busybox', 'dev', 'home/pi', 'proc', 'root', 'run', 'sys', 'tmp']) {
    fs.mkdirSync(path.join(tree, name), { recursive: true });
  }
  for (const [file, text] of Object.entries({ ...FILES, ...manualsService() })) {
    fs.mkdirSync(path.dirname(path.join(tree, file)), { recursive: true });
    fs.writeFileSync(path.join(tree, file), text, { mode: file === 'init' ? 0o755 : 0o644 });
  }
  const initramfs = path.join(folder, 'initramfs');
  pack(tree, `${tree}.cpio`);
  capture('sh', ['-c', 'cat "$1" "$2" >"$0"', initramfs, system.initramfs, `${tree}.cpio`]);
  remove(tree);
  return { ...system, initramfs };
}
