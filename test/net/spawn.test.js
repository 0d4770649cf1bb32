import { spawn as spawnProcess } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openOscPort, spawn } from 'node-scsynth/net';
import t from 'tap';
import { isRunning } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { until } from '../support/waiting.js';

const jack = await startJack();
t.teardown(() => jack.stop());
const options = { env: jack.env, timeout: 60 };

/** A script that notes its process id and arguments, and becomes `command`. */
function wrapper(t, command = 'scsynth "$@"') {
  const folder = temporaryFolder(t);
  const executable = join(folder, 'my server');
  writeFileSync(executable, `#!/bin/sh\necho $$ "$@" > "$0.run"\nexec ${command}\n`, { mode: 0o755 });
  const run = () => readFileSync(`${executable}.run`, 'utf8');
  const pid = () => parseInt(run());
  const isGone = () => !isRunning(pid());
  return { folder, executable, run, pid, isGone };
}

t.test('it starts the server on loopback with its options, and quit() ends it', async (t) => {
  const { executable, run, isGone } = wrapper(t);
  const server = await spawn({
    ...options,
    executable,
    outputs: 1,
    buffers: 8,
    maxNodes: 4,
    realtimeMemory: 2 ** 22,
    args: ['-V', '0'],
  });
  for (const flags of ['-B 127.0.0.1 -R 0', '-o 1', '-b 8', '-m 4096', '-V 0']) t.match(run(), flags);
  t.match(server.info, { driver: 'remote', sampleRate: 48000, outputs: 1, buffers: 8 });
  t.match(await jack.run('jack_lsp', '-c'), /SuperCollider:out_1\s+system:playback_1/);
  t.equal((await server.buffers(Array(8).fill({ frames: 1 }))).length, 8);
  const lines = [];
  server.on('log', (line) => lines.push(line)).on('fail', () => {});
  server.send(['/g_dumpTree', 0, 0]);
  await until(() => lines.includes('NODE TREE Group 0'));
  await t.rejects(Promise.all([1, 2, 3].map(() => server.group().started)), { code: 'EXHAUSTED', message: /maxNodes/ });
  t.equal(isGone(), false);
  await server.quit();
  t.equal(isGone(), true);
});

t.test('a crash is told with its signal, and reboot() starts another', async (t) => {
  const { executable, pid, isGone } = wrapper(t);
  const server = await spawn({ ...options, executable });
  process.kill(pid(), 'SIGSTOP');
  const [waiting, gone] = [server.status(), once(server, 'quit')];
  process.kill(pid(), 'SIGKILL');
  await t.rejects(waiting, { code: 'SERVER_QUIT', message: /ended by SIGKILL/ });
  t.match(await gone, [{ code: 'CONNECTION_FAILED' }]);
  await server.reboot();
  await server.group().started;
  await server.quit();
  t.equal(isGone(), true);
});

t.test('each server gets the password as it wants it', async (t) => {
  for (const executable of ['scsynth', 'supernova']) {
    const server = await spawn({ ...options, executable, protocol: 'tcp', password: 'sesame' });
    t.match(await server.version(), { program: executable });
    if (executable === 'supernova') await t.rejects(server.rootGroup.query(), { code: 'UNSUPPORTED' });
    await server.quit();
  }
});

t.test('no server outlives the program', async (t) => {
  const endings = {
    unref: 'server.unref()',
    exit: 'process.exit(3)',
    throw: 'throw 1',
    kill: "process.kill(process.pid, 'SIGKILL')",
  };
  for (const [name, ending] of Object.entries(endings)) {
    const { executable, isGone } = wrapper(t);
    const source = `import { spawn } from 'node-scsynth/net';
      const server = await spawn({ executable: process.argv[1], timeout: 60 });
      console.log('up'); ${ending};`;
    const program = spawnProcess(process.execPath, ['--input-type=module', '-e', source, executable], {
      env: jack.env,
      cwd: import.meta.dirname,
    });
    const [output] = await Promise.all([program.stdout.toArray(), once(program, 'exit')]);
    t.equal(output.join(''), 'up\n', name);
    await until(isGone);
  }
});

t.test('a start that fails says why, and leaves nothing', async (t) => {
  const taken = await openOscPort();
  await t.rejects(spawn({ ...options, port: taken.port }), {
    code: 'CONNECTION_FAILED',
    message: `port ${taken.port} is in use`,
  });
  await taken.close();
  await t.rejects(spawn({ executable: 'no-such-scsynth' }), {
    code: 'FILE_NOT_FOUND',
    message: /on the PATH.*Install SuperCollider/,
  });
  await t.rejects(spawn({ executable: import.meta.filename }), { code: 'PERMISSION_DENIED' });
  await t.rejects(spawn({ ...options, args: ['-B', '0.0.0.0'] }), { code: 'INVALID_ARGUMENT', message: /-B/ });
  await t.rejects(spawn({ ...options, host: 'localhost' }), { code: 'INVALID_ARGUMENT', message: /no option 'host'/ });
  const env = { ...jack.env, JACK_DEFAULT_SERVER: `${jack.name}-absent` };
  await t.rejects(spawn({ ...options, env }), { code: 'BOOT_FAILED', message: /could not initialize audio/ });

  const { executable, folder, isGone } = wrapper(t, 'sleep 600');
  await t.rejects(spawn({ executable, timeout: 0.2 }), { code: 'TIMEOUT', message: /did not answer within 0.2 s/ });
  t.equal(isGone(), true);
  const other = wrapper(t, 'sleep 600');
  const stop = new AbortController();
  const starting = spawn({
    executable: 'my server',
    env: { PATH: `${other.folder}:${folder}:${process.env.PATH}` },
    signal: stop.signal,
  });
  await until(() => readdirSync(other.folder).length === 2 && other.pid());
  stop.abort();
  await t.rejects(starting, { code: 'ABORTED' });
  t.equal(other.isGone(), true);
});

t.test('a program that cannot be run is named', async (t) => {
  const executable = join(temporaryFolder(t), 'scsynth');
  await t.rejects(spawn({ executable }), { code: 'FILE_NOT_FOUND', message: /which executable names/ });
  writeFileSync(executable, '#!/no/such/shell\n', { mode: 0o755 });
  await t.rejects(spawn({ executable }), { code: 'BOOT_FAILED' });
  await t.rejects(spawn({ executable, args: '-v' }), { code: 'INVALID_ARGUMENT', message: /an array for args/ });
});
