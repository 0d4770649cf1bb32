// Runs scripts/guest/scenarios/ on the kernel's own sound drivers, in QEMU guests that need neither KVM nor a network.
// `node scripts/check-guest.js [--arch x64|arm64] [--verbose] [SCENARIO...]`
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { check, finish } from './checks/tally.js';
import { Machine } from './guest/machine.js';
import { packPayload } from './guest/payload.js';
import { guestSystem } from './guest/system.js';
import { makePrebuild } from './package/prebuild.js';
import { depsFolder, emptyFolder, root, run, say } from './setup/shell.js';
import { installSystemPackages } from './setup/system-packages.js';

const EMULATORS = { x64: 'qemu-system-x86', arm64: 'qemu-system-arm' };

const { values, positionals } = parseArgs({
  options: {
    arch: { type: 'string', multiple: true, default: Object.keys(EMULATORS) },
    verbose: { type: 'boolean' },
    // Takes dist/, the addon and the prebuild as they are.
    'no-build': { type: 'boolean' },
  },
  allowPositionals: true,
});

/** A file named NAME.x64.js is for that processor alone. */
function scenariosFor(arch) {
  const all = fs.readdirSync(path.join(root, 'scripts/guest/scenarios')).map((file) => path.parse(file).name);
  const unknown = positionals.find((name) => !all.some((scenario) => scenario.split('.')[0] === name));
  if (unknown) throw new Error(`There is no scenario named ${unknown}. There are: ${all.join(', ')}`);
  return all.filter((scenario) => {
    const [name, only = arch] = scenario.split('.');
    return only === arch && (positionals.length === 0 || positionals.includes(name));
  });
}

function prepare(arch) {
  if (!EMULATORS[arch]) throw new Error(`Guests are for ${Object.keys(EMULATORS).join(' and ')}, not for ${arch}.`);
  installSystemPackages([EMULATORS[arch], 'kmod', 'cpio'], 'to run a guest with real sound drivers');
  const isOwn = arch === process.arch;
  if (!isOwn && !values['no-build']) makePrebuild(arch);
  const folder = emptyFolder(path.join(depsFolder, 'guests', `${arch}-run`));
  const addon = isOwn ? 'build/Release' : `prebuilds/linux-${arch}`;
  return { arch, folder, ...packPayload(guestSystem(arch), addon, folder), isVerbose: values.verbose };
}

/** QEMU now and then hangs as it starts, so a guest that never came up gets one more try. No scenario does. */
async function startMachine(guest) {
  return Machine.start(guest).catch((error) => {
    say(`starting the ${guest.arch} guest again: ${error.message}`);
    return Machine.start(guest);
  });
}

async function runScenarios(guest) {
  let machine;
  try {
    for (const scenario of scenariosFor(guest.arch)) {
      if (!machine?.isRunning) machine = await startMachine(guest);
      await check(`${guest.arch}: ${scenario.split('.')[0]}`, () => machine.run(scenario));
    }
  } catch (error) {
    await check(`${guest.arch}: the guest`, () => Promise.reject(error));
  } finally {
    if (machine?.isRunning)
      say(`the ${guest.arch} guest took ${machine.processorSeconds.toFixed(0)} s of processor time`);
    await machine?.stop();
    emptyFolder(guest.folder);
  }
}

if (!values['no-build']) run(process.execPath, [path.join(root, 'scripts/setup/index.js')]);
await Promise.all(values.arch.map(prepare).map(runScenarios));
finish();
