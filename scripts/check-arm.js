// Runs the ARM prebuilds under qemu-user, with an ARM Node: a piece against this machine's, and the engine's tests.
import path from 'node:path';
import { emulatedNode } from './checks/emulated-node.js';
import { assertSamePiece, programsFolder, renderPiece } from './checks/piece.js';
import { testPrebuild } from './checks/test-prebuild.js';
import { check, finish } from './checks/tally.js';
import { makePrebuild } from './package/prebuild.js';
import { root, run } from './setup/shell.js';

// 120 dB below full scale. The engine's ARM builds fuse multiplies with adds, and its x64 build does not.
const TOLERANCE = 1e-6;
// Emulation is about ten times slower, so these are the files that cover most of the addon for their time.
const TESTS = ['commands/engine', 'server/nodes', 'server/buses-and-buffers', 'server/timing', 'render/render'];

run(process.execPath, [path.join(root, 'scripts/setup/index.js'), '--oracles']);

const nodes = new Map();
for (const arch of process.argv.length > 2 ? process.argv.slice(2) : ['arm64', 'arm']) {
  await check(`${arch}: the piece`, () => {
    makePrebuild(arch);
    nodes.set(arch, emulatedNode(arch));
    return assertSamePiece(renderPiece(programsFolder, { node: nodes.get(arch) }), TOLERANCE);
  });
}
await Promise.all(
  [...nodes].map(async ([arch, node]) => {
    for (const name of TESTS) await check(`${arch}: ${name}`, () => testPrebuild(name, node));
  }),
);

finish();
