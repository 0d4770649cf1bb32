import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { loadAddon } from '../../dist/boot/load-addon.js';
import { explainLoadFailure } from '../../dist/boot/load-failure.js';
import { readJson, root } from '../../scripts/setup/shell.js';

const built = path.resolve(loadAddon().corePluginFolder, '../..');
const addonName = fs.readdirSync(built).find((name) => name.endsWith('.node'));
const addonBytes = fs.readFileSync(path.join(built, addonName));

function runNode(args, { cwd = root, addon = '' } = {}) {
  return spawnSync(process.execPath, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, NODE_SCSYNTH_ADDON: addon },
  });
}

/** The code and message of the failure in a new process, where the system's own loader meets the fault. */
function failureOf(options, flags = []) {
  const program = `import('./dist/boot/load-addon.js').then((m) => m.loadAddon()).catch((e) => console.log(e.code, e.message))`;
  return runNode([...flags, '-e', program], options).stdout;
}

/** The addon with one of the names that it asks the loader for changed. */
function alteredAddon(t, name, replacement) {
  const folder = t.testdir({ engine: t.fixture('symlink', path.join(built, 'engine')) });
  const text = addonBytes.toString('latin1');
  t.ok(text.includes(name), `the addon asks for ${JSON.stringify(name)}`);
  fs.writeFileSync(path.join(folder, 'scsynth.node'), text.replaceAll(name, replacement), 'latin1');
  return { addon: path.join(folder, 'scsynth.node') };
}

/** The package as an application has it, with no addon. */
function installedCopy(folder) {
  for (const part of ['package.json', 'dist', 'scripts/native', 'scripts/setup']) {
    fs.cpSync(path.join(root, part), path.join(folder, part), { recursive: true });
  }
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'));
  return folder;
}

t.test('loads once, and without JACK, ALSA, Avahi or X11', async (t) => {
  t.equal(loadAddon(), loadAddon());
  t.ok(fs.existsSync(path.join(loadAddon().corePluginFolder, 'OscUGens.so')));
  const mapped = fs.readFileSync('/proc/self/maps', 'utf8');
  t.match(mapped, /engine\/libscsynth/);
  t.notMatch(mapped, /lib(jack|asound|avahi|X11)/);
});

t.test('inside a bundle', async (t) => {
  const cwd = installedCopy(t.testdir());
  // As in a bundle, the code is in a file of another name, with no addon near it.
  fs.renameSync(path.join(cwd, 'dist/chunks/core.js'), path.join(cwd, 'dist/chunks/bundle.js'));
  fs.writeFileSync(path.join(cwd, 'dist/chunks/core.js'), "export * from './bundle.js';");
  t.match(failureOf({ cwd }), /^LOAD_FAILED .*has been bundled.*--external:node-scsynth/);
});

t.test('an old glibc', async (t) => {
  t.match(failureOf(alteredAddon(t, 'GLIBC_2.34', 'GLIBC_9.34')), /^LOAD_FAILED .*glibc 9\.34.*has 2\.\d+.*Upgrade/);
});

t.test('an old libstdc++', async (t) => {
  t.match(failureOf(alteredAddon(t, 'GLIBCXX_3.4\0', 'GLIBCXX_9.4\0')), /^LOAD_FAILED .*newer libstdc\+\+.*Upgrade/);
});

t.test('a missing library', async (t) => {
  const failure = failureOf(alteredAddon(t, 'libscsynth.so.1', 'libscsynth.so.9'));
  t.match(failure, /^LOAD_FAILED .*libscsynth\.so\.9 is missing\. Install node-scsynth again/);
});

t.test('another engine', async (t) => {
  t.match(
    failureOf(alteredAddon(t, 'World_New', 'World_Neu')),
    /^LOAD_FAILED .*not the SuperCollider 3\.13.*World_Neu/,
  );
});

t.test('a damaged, absent or forbidden addon', async (t) => {
  const folder = t.testdir({ 'damaged.node': 'not a library' });
  t.match(failureOf({ addon: path.join(folder, 'damaged.node') }), /^LOAD_FAILED .*damaged\.node is damaged/);
  t.match(failureOf({ addon: path.join(folder, 'absent.node') }), /^LOAD_FAILED There is no addon at .*absent\.node/);
  t.match(failureOf({}, ['--no-addons']), /^LOAD_FAILED .*without --no-addons/);
});

t.test('an installed copy that lacks parts', async (t) => {
  const archive = installedCopy(path.join(t.testdir(), 'app.asar'));
  t.match(failureOf({ cwd: archive }), /^LOAD_FAILED .*no addon for linux-\w+\. Build from source/);

  const place = (folder) => {
    fs.mkdirSync(path.join(folder, 'build/Release/engine'), { recursive: true });
    fs.writeFileSync(path.join(folder, 'build/Release/scsynth.node'), addonBytes);
  };
  place(archive);
  t.match(failureOf({ cwd: archive }), /^LOAD_FAILED .*asar archive\. Unpack/);

  place(`${archive}.unpacked`);
  const engine = `${archive}.unpacked/build/Release/engine`;
  for (const name of fs.readdirSync(path.join(built, 'engine')).filter((name) => name !== 'plugins')) {
    fs.symlinkSync(path.join(built, 'engine', name), path.join(engine, name));
  }
  t.match(failureOf({ cwd: archive }), /^LOAD_FAILED .*core plugins are missing from .*app\.asar\.unpacked/);

  fs.symlinkSync(loadAddon().corePluginFolder, path.join(engine, 'plugins'));
  t.equal(failureOf({ cwd: archive }), '', 'it loads from the unpacked folder');
});

t.test('systems with no prebuild', async (t) => {
  const cause = new Error('No native build was found');
  const explain = (host) => explainLoadFailure(cause, undefined, host);
  t.match(explain({ arch: 'x64' }), { code: 'UNSUPPORTED', message: /needs glibc.*musl.*installed scsynth/, cause });
  t.match(explain({ arch: 'riscv64', glibc: '2.36' }), { code: 'UNSUPPORTED', message: /linux-riscv64.*from source/ });
  t.match(explain({ arch: 'arm', armVersion: '6', glibc: '2.36' }), { code: 'UNSUPPORTED', message: /linux-armv6/ });
});

for (const [platform, name] of [
  ['darwin', 'macOS'],
  ['win32', 'Windows'],
]) {
  t.test(`when Node says it is on ${name}`, async (t) => {
    const cwd = installedCopy(t.testdir());
    const pretend = [
      '--import',
      `data:text/javascript,Object.defineProperty(process,'platform',{value:'${platform}'})`,
    ];
    const install = runNode([...pretend, 'scripts/native/install.js'], { cwd });
    t.strictSame([install.status, install.stderr], [0, ''], 'the installation succeeds');

    const entries = Object.keys(readJson(path.join(root, 'package.json')).exports).filter((key) => !/json$/.test(key));
    const program = `${entries.map((key) => `import 'node-scsynth${key.slice(1)}';`).join('')}
      import { boot } from 'node-scsynth';
      await boot({ engine: 'embedded' }).catch((error) => console.log(error.code, error.message));`;
    const { stdout, stderr } = runNode([...pretend, '--input-type=module', '-e', program], { cwd });
    t.equal(stderr, '', 'every entry point loads');
    t.match(stdout, new RegExp(`^UNSUPPORTED .*${name}.*installed scsynth`));
  });
}
