// What the system around the process may do to an engine.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { loadAddon } from '../../dist/boot/load-addon.js';
import { runProgram } from '../support/child.js';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { root } from '../support/manual.js';
import { compileFixture } from '../support/native-fixtures.js';

const skip = spawnSync('chrt', ['--fifo', '70', 'true']).status !== 0 && 'this user may not use real-time priority';

t.test("a block that outlasts RealtimeKit's limit does not end the process", { skip }, async (t) => {
  const source = `import { boot } from 'node-scsynth';
    import { Convolution3, FreeSelf, Impulse, Out, WhiteNoise, synthDef } from 'node-scsynth/synthdef';
    const server = await boot({ driver: 'null' });
    const kernel = await server.buffer({ frames: 2 ** 21 });
    const [slow] = await server.load(synthDef('slow', () => {
      for (let count = 0; count < 4; count++) Out.ar(0, Convolution3.ar(WhiteNoise.ar(), kernel.id, 0, kernel.frames));
      FreeSelf.kr(Impulse.kr(0));
    }));
    server.on('fail', () => {});
    const began = performance.now();
    await server.synth(slow).ended.catch(() => {});
    console.log(server.info.realtimePriority, performance.now() - began > 100);
    await server.quit();`;
  const result = await runProgram(source, { wrapper: ['prlimit', '--rttime=100000:100000'] });
  t.has(result, { code: 0, signal: null, stdout: 'true true\n' });
});

t.test("32-bit ARM's way of reporting a division by zero is a fault of the plugin", async (t) => {
  const plugin = compileFixture('dividing_plugin', temporaryFolder(t));
  const source = `import { boot } from 'node-scsynth';
    const server = await boot({ driver: 'offline', pluginPaths: [${JSON.stringify(plugin)}] });
    await server.request(['/cmd', 'divide']).catch(({ code }) => console.log(code));
    await server.quit();`;
  t.has(await runProgram(source), { code: 0, stdout: 'UGEN_FAULT\n' });
});

t.test('real-time memory is left out of child processes, so that a spawn does not write-protect it', async (t) => {
  const MiB = 2 ** 20;
  const unforked = () =>
    [...readFileSync('/proc/self/smaps', 'utf8').matchAll(/^Size: +(\d+) kB[^]*?^VmFlags:(.*)/gm)]
      .filter(([, , flags]) => flags.includes(' dc'))
      .reduce((sum, [, size]) => sum + size * 1024, 0);
  // V8 marks its own pages so too, and their number drifts.
  const before = unforked();
  await bootFor(t, { driver: 'null', realtimeMemory: 512 * MiB });
  t.ok(unforked() - before > 400 * MiB);
});

t.test('the armhf prebuild is chosen by the processor, whatever Node was built for', async (t) => {
  const folder = temporaryFolder(t);
  const engine = dirname(loadAddon().corePluginFolder);
  const prebuilds = join(folder, 'prebuilds/linux-arm');
  for (const part of ['dist/boot', 'dist/chunks']) cpSync(join(root, part), join(folder, part), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  mkdirSync(prebuilds, { recursive: true });
  symlinkSync(engine, join(prebuilds, 'engine'));
  symlinkSync(join(engine, '../scsynth.node'), join(prebuilds, 'scsynth.armv7.glibc.node'));
  const load = async (machine) => {
    const source = `import os from 'node:os';
      import { syncBuiltinESMExports } from 'node:module';
      Object.defineProperty(process, 'arch', { value: 'arm' });
      Object.assign(os, { arch: () => 'arm', machine: () => '${machine}' });
      syncBuiltinESMExports();
      const { loadAddon } = await import('${folder}/dist/boot/load-addon.js');
      try { console.log(loadAddon().corePluginFolder) } catch (error) { console.log(error.message) }`;
    return (await runProgram(source, { env: { ARM_VERSION: '6', NODE_SCSYNTH_ADDON: '' } })).stdout;
  };
  for (const machine of ['armv7l', 'aarch64']) t.match(await load(machine), 'prebuilds/linux-arm/engine', machine);
  t.match(await load('armv6l'), 'no prebuild for linux-armv6');
});
