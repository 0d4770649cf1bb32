// The guest's operating system: Debian's kernel, and an initramfs of Debian's packages with systemd, udev and Node.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { standaloneNode } from '../checks/tools.js';
import { DebianArchive } from '../setup/debian-archive.js';
import { capture, depsFolder, emptyFolder, remove, say } from '../setup/shell.js';
import { targets } from '../setup/targets.js';

const PACKAGES = ['busybox-static', 'systemd', 'udev', 'kmod', 'alsa-utils', 'libstdc++6', 'libatomic1'];
/** Stock scsynth on jackd, to compare with. They also bring the libraries that a development build links to. */
const X64_PACKAGES = ['jackd2', 'supercollider-server'];
const MODULES = [
  ...['virtio_pci', 'virtio_console', 'xhci-pci', 'dummy_hcd', 'usb_f_midi'],
  ...['snd-hda-intel', 'snd-hda-codec-generic', 'snd-usb-audio', 'snd-aloop'],
  ...['snd-seq-midi', 'snd-seq-dummy', 'snd-hrtimer'],
];
/** The guest starts only what its scenarios' unit wants, and leaves mixers as the kernel sets them. */
const UNWANTED = `usr/share/doc usr/share/man usr/share/locale usr/share/sounds usr/lib/*/gconv
  lib/systemd/system/*.target.wants lib/systemd/system-generators lib/udev/hwdb.d lib/udev/rules.d/*alsa*`;

/** Packs a folder as an initramfs. The kernel takes several of these, one after the other. */
export function pack(folder, file) {
  capture('sh', ['-c', 'find . | cpio --quiet --create --format=newc --owner=0:0 >"$0"', file], { cwd: folder });
}

function addKernel(archive, arch, work, root) {
  const unpacked = path.join(work, 'kernel-package');
  const [name] = archive.pick(`linux-image-${targets[arch].debian}`).Depends.split(' ');
  archive.unpack([archive.pick(name)], () => unpacked);
  const [version] = fs.readdirSync(path.join(unpacked, 'lib/modules'));
  const modules = `lib/modules/${version}`;
  capture('/sbin/depmod', ['--basedir', unpacked, version]);
  const query = ['--dirname', unpacked, '--set-version', version, '--config', '/dev/null', '--show-depends', '--all'];
  const needed = capture('/sbin/modprobe', [...query, ...MODULES]).match(/lib\/modules\/\S+/g);
  const indexes = fs.readdirSync(path.join(unpacked, modules)).filter((file) => file.startsWith('modules.'));
  for (const file of new Set([...needed, ...indexes.map((index) => `${modules}/${index}`)])) {
    fs.cpSync(path.join(unpacked, file), path.join(root, file));
  }
  capture('/sbin/depmod', ['--basedir', root, version]);
  fs.renameSync(path.join(unpacked, `boot/vmlinuz-${version}`), path.join(work, 'kernel'));
  remove(unpacked);
}

function build(arch, work) {
  const root = path.join(work, 'root');
  const archive = new DebianArchive(targets[arch].debian);
  const names = [...PACKAGES, ...(arch === 'x64' ? X64_PACKAGES : [])];
  archive.unpack(
    archive.withDependencies(names, (name) => /^(lib|zlib)/.test(name)),
    () => root,
  );
  capture('sh', ['-c', `rm -rf ${UNWANTED.replaceAll('\n', ' ')}`], { cwd: root });
  fs.cpSync(standaloneNode(arch), path.join(root, 'usr/bin/node'));
  addKernel(archive, arch, work, root);
  pack(root, path.join(work, 'initramfs'));
  remove(root);
}

/** The paths of the kernel and the initramfs. They are kept until this file changes. */
export function guestSystem(arch) {
  const recipe = createHash('sha256').update(fs.readFileSync(new URL(import.meta.url)));
  const folder = path.join(depsFolder, 'guests', arch, recipe.digest('hex').slice(0, 12));
  if (!fs.existsSync(folder)) {
    say(`making the ${arch} guest from Debian's packages`);
    const work = emptyFolder(path.join(emptyFolder(path.dirname(folder)), 'partial'));
    build(arch, work);
    fs.renameSync(work, folder);
  }
  return { kernel: path.join(folder, 'kernel'), initramfs: path.join(folder, 'initramfs') };
}
