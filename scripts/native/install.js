// The package's install script. With a prebuild that loads, or off Linux, it does nothing; otherwise it builds.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { depsFolder, findProgram, main, remove, root, run, say } from '../setup/shell.js';
import { compileDirectly, findCompiler, parallelJobs } from './compile-directly.js';
import { findNodeFolder, settings } from './settings.js';

const forced = ['true', 'node-scsynth'].includes(process.env.npm_config_build_from_source);
const isCheckout = fs.existsSync(path.join(root, 'tsconfig.json'));
const buildFolder = path.join(root, 'build');

function addonLoads() {
  const program = "import('./dist/boot/load-addon.js').then(({ loadAddon }) => loadAddon())";
  return spawnSync(process.execPath, ['-e', program], { cwd: root, stdio: 'ignore' }).status === 0;
}

async function compile() {
  findCompiler();
  const engine = settings.engineFolder()[0];
  // npm brings node-gyp, and names it here.
  const nodeGyp = process.env.npm_config_node_gyp;
  if (nodeGyp && fs.existsSync(nodeGyp) && findProgram('python3') && findProgram('make')) {
    const nodeFolder = findNodeFolder();
    const args = ['rebuild', `--jobs=${parallelJobs()}`, ...(nodeFolder ? [`--nodedir=${nodeFolder}`] : [])];
    run(process.execPath, [nodeGyp, ...args], { cwd: root });
  } else {
    await compileDirectly();
  }
  // A real folder in place of the link lets node_modules be moved or copied.
  remove(path.join(buildFolder, 'Release/engine'));
  fs.renameSync(engine, path.join(buildFolder, 'Release/engine'));
  remove(path.join(buildFolder, 'Release/obj.target'));
}

await main(async () => {
  if (isCheckout || process.platform !== 'linux' || (!forced && addonLoads())) return;
  try {
    remove(buildFolder);
    await compile();
  } catch (error) {
    remove(buildFolder);
    if (forced) throw error;
    // Everything but boot() and render() works without the addon, so the installation goes on.
    say(`the embedded engine was not built: ${error.message}`);
  } finally {
    remove(depsFolder);
  }
});
