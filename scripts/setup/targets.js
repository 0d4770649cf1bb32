// The platforms that get a prebuild, under Node's, Debian's, GCC's and qemu's names.
export const targets = {
  x64: { debian: 'amd64', triplet: 'x86_64-linux-gnu', qemu: 'x86_64' },
  arm64: { debian: 'arm64', triplet: 'aarch64-linux-gnu', qemu: 'aarch64' },
  arm: { debian: 'armhf', triplet: 'arm-linux-gnueabihf', qemu: 'arm' },
};
