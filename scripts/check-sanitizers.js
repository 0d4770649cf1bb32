// Runs the addon's tests under AddressSanitizer with UndefinedBehaviorSanitizer, and its threads under ThreadSanitizer.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ourReports } from './checks/race-reports.js';
import { check, finish } from './checks/tally.js';
import { capture, listFiles, root } from './setup/shell.js';

const TEST_FOLDERS = ['boot', 'engine', 'hazards', 'server', 'commands', 'streams', 'soundfile', 'playback', 'drivers'];
/** These preload a library that takes the sanitizer's place, or never load the addon. */
const NOT_SANITIZED = /real-time|sweep|pipewire|real-clients/;

const runNode = (args, env) => capture(process.execPath, args, { cwd: root, env: { ...process.env, ...env } });
const findLibrary = (name) => capture('c++', [`-print-file-name=${name}`]).trim();

/** Builds the addon, and gives the environment in which Node uses that build. */
function build(sanitizer, runtime) {
  runNode(['scripts/native/build.js', '--sanitize', sanitizer]);
  return {
    NODE_SCSYNTH_ADDON: path.join(root, `build-${sanitizer}/Release/scsynth.node`),
    LD_PRELOAD: `${findLibrary(runtime)} ${findLibrary('libstdc++.so')}`,
  };
}

await check('tests under AddressSanitizer and UndefinedBehaviorSanitizer', () => {
  const files = listFiles(path.join(root, 'test'), /\.test\.js$/)
    .filter((file) => TEST_FOLDERS.includes(file.split(path.sep)[0]) && !NOT_SANITIZED.test(file))
    .map((file) => `test/${file}`);
  // Node leaks at exit by design. The soak test looks for ours.
  const suppressions = path.join(root, 'scripts/checks/address-suppressions.txt');
  const ASAN_OPTIONS = `detect_leaks=0:allocator_may_return_null=1:suppressions=${suppressions}`;
  const variables = Object.entries({ ...build('address', 'libasan.so'), ASAN_OPTIONS });
  const settings = variables.map(([name, value]) => `--test-env=${name}=${value}`);
  const output = runNode(['node_modules/.bin/tap', '--reporter=tap', ...settings, ...files]);
  return `${files.length} files, ${output.match(/^# \{ total: (\d+)/m)[1]} assertions`;
});

/** Older runtimes cannot start under the address randomisation of newer kernels. A report makes the exit code 66. */
function runWithThreadSanitizer(command, variables = {}) {
  const settings = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  capture('setarch', [os.machine(), '-R', 'env', ...settings, ...command], { cwd: root });
}

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'sanitizers-'));

await check('the queues under ThreadSanitizer', () => {
  const program = path.join(scratch, 'queue_stress');
  const flags = ['-std=c++17', '-O1', '-g', '-fsanitize=thread', '-Wall', '-Wextra', '-Werror', '-Inative'];
  capture('c++', [...flags, 'test/fixtures/queue_stress.cpp', '-o', program], { cwd: root });
  runWithThreadSanitizer([program]);
});

let threadBuild;

await check('a live engine under ThreadSanitizer', () => {
  const source = `
    import { boot } from 'node-scsynth';
    import { exercise } from './test/support/exercise.js';
    const server = await boot({ driver: 'null', inputs: 1, priority: 0, threads: 2, splitting: 1 });
    await exercise(server, process.argv[1]);
    await server.quit();`;
  findRaces(['--input-type=module', '--eval', source, path.join(scratch, 'take.wav')]);
});

await check('helper threads under ThreadSanitizer', () => findRaces(['test/engine/threads.test.js']));

function findRaces(args) {
  const reports = fs.mkdtempSync(path.join(scratch, 'reports-'));
  const TSAN_OPTIONS = `exitcode=0:log_path=${path.join(reports, 'report')}`;
  // The sanitizer cannot see how V8 orders its own compiler threads, so they would fill its log.
  runWithThreadSanitizer([process.execPath, '--single-threaded', ...args], {
    ...(threadBuild ??= build('thread', 'libtsan.so')),
    TSAN_OPTIONS,
    TAP_TIMEOUT: 300,
  });
  const logs = listFiles(reports).map((file) => fs.readFileSync(path.join(reports, file), 'utf8'));
  const ours = logs.flatMap(ourReports);
  if (ours.length > 0) throw new Error(ours.join('\n'));
}

fs.rmSync(scratch, { recursive: true });
finish();
