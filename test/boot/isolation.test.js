// An engine leaves the rest of the process as it found it.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { boot } from 'node-scsynth';
import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { bootFor, frequencyOf, temporaryFolder } from '../support/engine.js';

const tone = (frequency) => synthDef('tone', {}, () => Out.ar(0, SinOsc.ar(frequency)));

t.test('several engines at once keep their definitions, rates and nodes apart', async (t) => {
  const live = await bootFor(t, { driver: 'null', defs: [tone(100)] });
  live.synth('tone');
  const settings = [
    { sampleRate: 44100, blockSize: 16, frequency: 300 },
    { sampleRate: 48000, blockSize: 64, frequency: 500 },
    { sampleRate: 96000, blockSize: 512, frequency: 700 },
  ];
  await Promise.all(
    settings.map(async ({ frequency, ...options }) => {
      const server = await bootFor(t, { ...options, defs: [tone(frequency)] });
      server.synth('tone');
      const { channels, sampleRate } = await server.advance(1);
      t.equal(Math.round(frequencyOf(channels[0], sampleRate)), frequency);
    }),
  );
  t.equal((await live.status()).synths, 1);
});

t.test('threads and descriptors are given back', async (t) => {
  const count = () => ['task', 'fd'].map((name) => readdirSync(`/proc/self/${name}`).length);
  const cycle = async () => {
    for (const driver of ['null', 'offline']) await (await boot({ driver })).quit();
    await boot({ driver: 'alsa', device: 'no such device' }).catch(() => {});
  };
  await cycle();
  const before = count();
  for (let i = 0; i < 20; i++) await cycle();
  // A thread that has been joined may linger in /proc for a moment.
  for (let tries = 0; tries < 100 && count()[0] > before[0]; tries++) await new Promise((done) => setTimeout(done, 20));
  t.ok(count()[0] <= before[0], 'threads');
  t.equal(count()[1], before[1], 'descriptors');
});

t.test('floating point and WebAssembly traps work as before, and no socket is opened', async (t) => {
  const result = await runProgram(`
    import { readdirSync, readlinkSync } from 'node:fs';
    import { boot } from 'node-scsynth';
    const sockets = () => readdirSync('/proc/self/fd').filter((fd) => {
      try { return readlinkSync('/proc/self/fd/' + fd).startsWith('socket'); } catch { return false; }
    }).length;
    const before = sockets();
    const server = await boot({ driver: 'null', pluginPaths: ['/usr/lib/SuperCollider/plugins'] });
    await server.sync();
    const tiny = Number('5e-324');
    // (module (memory 1) (func (export "f") (drop (i32.load (i32.const 65536)))))
    const wasm = Buffer.from('0061736d0100000001040160000003020100050301000107050101660000' + '0a0c010a00418080042802001a0b', 'hex');
    let trap;
    try { new WebAssembly.Instance(new WebAssembly.Module(wasm)).exports.f(); } catch (error) { trap = error.name; }
    console.log(JSON.stringify({ denormal: tiny * 2 > tiny, trap, newSockets: sockets() - before }));
    await server.quit();
  `);
  t.same(result, {
    code: 0,
    signal: null,
    stdout: '{"denormal":true,"trap":"RuntimeError","newSockets":0}\n',
    stderr: '',
  });
});

t.test('neither audio library is loaded until its driver is asked for', async (t) => {
  const { stdout } = await runProgram(`
    import { readFileSync } from 'node:fs';
    import { boot } from 'node-scsynth';
    const loaded = () => console.log([...new Set(readFileSync('/proc/self/maps', 'utf8').match(/lib(asound|jack)\\.so/g))].join());
    await (await boot({ driver: 'null' })).quit();
    loaded();
    await boot({ driver: 'alsa', device: 'no such device' }).catch(loaded);
  `);
  t.equal(stdout, '\nlibasound.so\n');
});

t.test('the event loop turns while boot waits on a slow plugin', async (t) => {
  // Opening a pipe blocks until the other end is opened, which only a running event loop gets to do.
  const pipe = join(temporaryFolder(t), 'slow.so');
  execFileSync('mkfifo', [pipe]);
  const result = await runProgram(`
    import { writeFileSync } from 'node:fs';
    import { boot } from 'node-scsynth';
    const booting = boot({ driver: 'null', pluginPaths: [${JSON.stringify(pipe)}] });
    setImmediate(() => writeFileSync(${JSON.stringify(pipe)}, ''));
    await booting.catch((error) => console.log(error.code));
  `);
  t.match(result, { code: 0, stdout: 'BOOT_FAILED\n' });
});
