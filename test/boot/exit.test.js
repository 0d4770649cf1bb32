// However and whenever the process ends, it ends with its own exit code and prints nothing of ours.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';

t.jobs = 2;

const imports = `
  const { boot } = await import('node-scsynth');
  const { synthDef, DiskOut, MouseX, Out, SinOsc, SendTrig, Impulse } = await import('node-scsynth/synthdef');
  const busy = synthDef('busy', {}, () => {
    SendTrig.kr(Impulse.kr(300));
    Out.ar(0, SinOsc.ar(MouseX.kr(200, 400)));
  });
  const play = async (driver) => {
    const server = await boot({ driver });
    await server.load(busy);
    server.at(1000, () => server.synth(busy));
    await server.synth(busy).started;
    return server;
  };
`;

const stages = {
  booting: `boot({ driver: 'null' });`,
  'loading plugins': `boot({ driver: 'null' }); await new Promise((resolve) => setTimeout(resolve, 2));`,
  playing: `await play('null');`,
  'loading buffers': `const server = await play('null');
    for (let i = 0; i < 20; i++) server.buffer({ frames: 2e6 });
    await null;`,
  rendering: `const server = await play('offline');
    server.advance(600);
    await new Promise((resolve) => server.once('trigger', resolve));`,
  quitting: `(await play('null')).quit();`,
  rebooting: `(await play('null')).reboot(); await new Promise((resolve) => setTimeout(resolve, 2));`,
};

for (const [stage, source] of Object.entries(stages)) {
  t.test(`process.exit while ${stage}`, async (t) => {
    t.same(await runProgram(`${imports} ${source} process.exit(7);`), {
      code: 7,
      signal: null,
      stdout: '',
      stderr: '',
    });
  });
}

t.test('worker.terminate() at every stage, and the engine still works afterwards', async (t) => {
  const workers = Object.values(stages).map(
    (source) => `import { parentPort } from 'node:worker_threads'; ${imports} ${source} parentPort.postMessage('');`,
  );
  const result = await runProgram(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    for (const source of ${JSON.stringify(workers)}) {
      const worker = new Worker(source, { eval: true });
      await once(worker, 'message');
      await worker.terminate();
    }
    ${imports}
    const server = await play('offline');
    console.log((await server.advance(0.1)).channels[0].some((sample) => sample > 0.9));
    await server.quit();
  `);
  t.same(result, { code: 0, signal: null, stdout: 'true\n', stderr: '' });
});

t.test('process.exit while a worker plays', async (t) => {
  const worker = `import { parentPort } from 'node:worker_threads'; ${imports} await play('null'); parentPort.postMessage('');`;
  const result = await runProgram(`
    import { Worker } from 'node:worker_threads';
    new Worker(${JSON.stringify(worker)}, { eval: true }).on('message', () => process.exit(5));
  `);
  t.same(result, { code: 5, signal: null, stdout: '', stderr: '' });
});

t.test('process.exit from a listener, with the exit listeners removed', async (t) => {
  const source = `${imports} (await play('null')).on('trigger', () => process.removeAllListeners('exit').exit(6));`;
  t.same(await runProgram(source), { code: 6, signal: null, stdout: '', stderr: '' });
});

t.test('an uncaught exception in a listener', async (t) => {
  const result = await runProgram(`${imports} (await play('null')).on('trigger', () => { throw new Error('mine'); });`);
  t.match(result, { code: 1, signal: null, stderr: /Error: mine/ });
});

for (const signal of ['SIGINT', 'SIGTERM', 'SIGSEGV']) {
  // A sanitizer takes SIGSEGV for itself.
  if (signal === 'SIGSEGV' && process.env.ASAN_OPTIONS) continue;
  t.test(`${signal} ends the process as it would without an engine`, async (t) => {
    const result = await runProgram(`${imports} await play('null'); console.log('ready');`, {
      onReady: (child) => child.kill(signal),
    });
    t.same(result, { code: null, signal, stdout: 'ready\n', stderr: '' });
  });
}

t.test('a server keeps the process alive, unless it is unref()ed', async (t) => {
  const result = await runProgram(`${imports}
    const server = (await play('null')).unref().ref();
    process.exitCode = 4;
    setTimeout(() => {
      console.log('alive');
      server.unref();
    }, 100).unref();
  `);
  t.same(result, { code: 4, signal: null, stdout: 'alive\n', stderr: '' });
});

t.test('process.exit finishes a file that DiskOut is writing', async (t) => {
  const path = join(temporaryFolder(t), 'cut short.wav');
  await runProgram(`${imports}
    const server = await boot({ driver: 'offline' });
    const buffer = await server.buffer({ frames: 32768 });
    await buffer.write(${JSON.stringify(path)}, { leaveOpen: true, frames: 0 });
    const [writer] = await server.load(synthDef('writer', {}, () => DiskOut.ar(buffer.id, SinOsc.ar(440))));
    server.synth(writer);
    await server.advance(0.1);
    process.exit();
  `);
  t.equal(Number(execFileSync('soxi', ['-V1', '-s', path])), 4800);
});
