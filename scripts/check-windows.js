// Uses the package from Windows' own Node, under Wine. With `--built`, it takes the last build as it is.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { debianRoot } from './checks/debian-root.js';
import { newProject, scratchFolder } from './checks/piece.js';
import { check, finish } from './checks/tally.js';
import { npmInstall, packWithoutAddon } from './checks/tarball.js';
import { windowsNode } from './checks/tools.js';
import { capture, root, run } from './setup/shell.js';
import { installSystemPackages } from './setup/system-packages.js';

if (!process.argv.includes('--built')) run(process.execPath, [path.join(root, 'scripts/setup/index.js')]);
installSystemPackages(['gcc-mingw-w64-x86-64-win32', 'procps'], 'to stand in for scsynth.exe');
// Node 26 cannot start under Debian 12's Wine 8, where V8 fails to reserve its memory.
const wineRoot = debianRoot('trixie', ['wine', 'wine64']);
const { boot } = await import('node-scsynth');
const { serve } = await import('node-scsynth/net');
const { Out, SinOsc, synthDef } = await import('node-scsynth/synthdef');

const scratch = scratchFolder();
const project = newProject(path.join(scratch, 'my prôject'));
const env = {
  ...process.env,
  LC_ALL: 'C.UTF-8',
  WINEPREFIX: path.join(scratch, 'wine'),
  WINEDEBUG: '-all',
  // Wine would offer to download these two.
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
  NODE_SCSYNTH_DRIVER: '',
  // Debian's Wine crashes if it is set.
  TMPDIR: undefined,
  XDG_RUNTIME_DIR: scratch,
};
const node = path.join(scratch, 'node.exe');
fs.copyFileSync(windowsNode(), node);

/** The arguments of `unshare` that run a command in Wine's root, in the project. Its processes can be seen from here. */
function inWineRoot(...command) {
  const script = `root=$1 scratch=$2; shift 2
    for folder in /dev /proc "$scratch"; do mount --mkdir --rbind "$folder" "$root$folder"; done
    exec chroot "$root" "$@"`;
  return ['--mount', 'sh', '-ec', script, 'sh', wineRoot, scratch, 'env', `--chdir=${project}`, ...command];
}

const server = await boot({ driver: 'null' });
const service = await serve(server, { port: 0, protocol: 'tcp' });

/** Its output goes to a file, since it cannot open a Unix pipe. */
async function runStep(step) {
  const log = path.join(project, `${step}.log`);
  const [input, output] = [fs.openSync(path.join(project, 'package.json')), fs.openSync(log, 'w')];
  const options = { env, stdio: [input, output, output], timeout: 300_000, killSignal: 'SIGKILL' };
  await once(spawn('unshare', inWineRoot('wine', node, 'windows.js', step, String(service.port)), options), 'exit');
  for (const descriptor of [input, output]) fs.closeSync(descriptor);
  assert.ok(fs.existsSync(path.join(project, `${step}.done`)), fs.readFileSync(log, 'utf8'));
}

const hasStandIn = () => spawnSync('pgrep', ['-f', `${path.basename(scratch)}.*scsynth\\.exe`]).status === 0;

await check('the tarball installs', () => {
  npmInstall(project, ['--ignore-scripts', packWithoutAddon()]);
  capture('x86_64-w64-mingw32-gcc', ['-municode', 'stand-in.c', '-o', 'stand-in.exe', '-lws2_32'], { cwd: project });
});
await check('imports, definitions, advice, connect, a recording and sound files', async () => {
  await runStep('library');
  const tone = synthDef('tone', () => Out.ar(0, SinOsc.ar(1000).mul(0.5)));
  assert.ok(fs.readFileSync(path.join(project, 'tone.scsyndef')).equals(tone.toBytes()));
});
await check("scsynth's place, its arguments, its crash and its end", async () => {
  let wasSeen = false;
  const watching = setInterval(() => (wasSeen ||= hasStandIn()), 50);
  await runStep('children').finally(() => clearInterval(watching));
  for (let tries = 0; tries < 100 && hasStandIn(); tries++) await sleep(100);
  assert.ok(wasSeen, 'the check cannot see the stand-in');
  assert.ok(!hasStandIn(), 'scsynth has outlived an application that was killed');
});

// Only what runs in this prefix.
for (const flag of ['--kill', '--wait']) spawnSync('unshare', inWineRoot('wineserver', flag), { env });
await server.quit();
finish();
