import { mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readSoundFile, writeSoundFile } from 'node-scsynth';
import { largestStep } from '../playback/support.js';
import { IMPORTS, workplace } from './support.js';

/** The values that are held for 50 ms or more, in their order. */
function plateausOf(samples) {
  const values = [];
  for (let frame = 0, since = 0; frame < samples.length; frame++) {
    if (samples[frame] !== samples[since]) since = frame;
    const value = Math.round(samples[frame] * 1000) / 1000;
    if (frame - since === 2400 && value !== 0 && value !== values.at(-1)) values.push(value);
  }
  return values;
}

/** It prints "held" and its level once that has sounded for longer than the fade. */
const piece = (level, more = '') => `${IMPORTS}
  import { scale } from './scale.mjs';
  const def = synthDef('level', () => Out.ar(0, DC.ar(${level} * scale)));
  export default async (server) => {
    await server.load(def);
    server.synth(def);
    server.at(server.now + 0.8, () => server.sync().then(() => console.log('held', ${level} * scale), () => {}));
    ${more}
  };`;

t.test('play --watch fades to each good version, and keeps the last one through bad ones', async (t) => {
  const { path, start, write } = workplace(t);
  const save = (name, text) => (write('next', text), renameSync(path('next'), path(name)));
  write('scale.mjs', 'export const scale = 1;');
  const ticking = 'setInterval(() => globalThis.ticks++, 5);';
  write('piece.mjs', piece(0.25, ticking));
  const { child, said, ended } = start('play piece.mjs --watch --fade 0.2 --record take.wav');
  await said(/held 0.25/);

  save('piece.mjs', 'export default (;');
  await said(/piece.mjs:1: Unexpected token[^]*plays on/);
  save('piece.mjs', piece(0.9, 'throw new Error("broken build");'));
  await said(/piece.mjs:\d+: broken build[^]*plays on/);

  const check = `setInterval(async () => {
    console.log('ticks', globalThis.ticks, 'synths', (await server.status()).synths);
    globalThis.ticks = 0;
  }, 100);`;
  save('piece.mjs', piece(0.5, check));
  await said(/Reloaded/);
  await said(/held 0.5/);
  save('scale.mjs', 'export const scale = 1.5;');
  await said(/Reloaded[^]*Reloaded/);
  await said(/held 0.75/);
  await said(/held 0.75[^]*ticks 0 synths 1/);
  child.kill('SIGINT');
  t.equal((await ended).code, 130);

  const [samples] = (await readSoundFile(path('take.wav'))).channels;
  const sounding = samples.subarray(samples.indexOf(0.25), samples.lastIndexOf(0.75));
  t.same(plateausOf(sounding), [0.25, 0.5, 0.75]);
  t.ok(largestStep(sounding) < 0.001, 'with no gap and no click');
});

t.test(
  'under --watch, a failed version leaves the old one its definitions, and the old one’s pattern ends with it',
  async (t) => {
    const { start, write } = workplace(t);
    const looping = (
      id,
      more = '',
    ) => `import { Env, EnvGen, Impulse, SendTrig, synthDef } from 'node-scsynth/synthdef';
    import { Pbind, TempoClock } from 'node-scsynth/patterns';
    const def = synthDef('tick', () => (SendTrig.kr(Impulse.kr(0), ${id}), EnvGen.kr({ envelope: Env.perc(0, 0.01), doneAction: 2 })));
    export default async (server) => {
      await server.load(def);
      ${more}
      server.on('trigger', ({ id }) => console.error('version ${id} hears', id));
      new TempoClock(server).play(Pbind({ instrument: def, dur: 0.05 }));
    };`;
    write('piece.mjs', looping(1));
    const { said } = start('play piece.mjs --watch --fade 0.1');
    await said(/version 1 hears 1/);
    write('piece.mjs', looping(2, 'await new Promise(() => setTimeout(() => null.x, 1));'));
    await said(/Cannot read properties[^]*plays on[^]*(version 1 hears 1\n){5}/);
    write('piece.mjs', looping(3));
    await said(/Reloaded[^]*(version 3 hears 3\n){5}/);
    t.pass('each step was heard');
  },
);

t.test('a TypeScript file runs on Node or the tsx of its project, or else the error says how', async (t) => {
  const { path, run, fails, write } = workplace(t);
  const piece = (word) => `import { Server } from 'node-scsynth';
    import { Word } from '${word}';
    export default (server: Server): void => console.log(server instanceof Server, Word.Loud);`;
  write('plain.ts', 'export const Word: { Loud: number } = { Loud: 1 };');
  write('piece.ts', piece('./plain.ts'));
  t.match(await run('play piece.ts'), { code: 0, stdout: /^true 1\n$/, stderr: /^Playing .*\n$/ });

  write('enum.ts', 'export enum Word { Soft, Medium, Loud }');
  write('piece.ts', piece('./enum.ts'));
  await fails(t, 'play piece.ts', 1, /piece\.ts.*enum.*npm install --save-dev tsx/);

  // It is installed under another name, or the command would always find it beside the package.
  mkdirSync(path('node_modules'), { recursive: true });
  symlinkSync(join(import.meta.dirname, '../../node_modules/tsx-for-tests'), path('node_modules/tsx'));
  for (const name of ['./enum.ts', './enum.js', './enum']) {
    write('piece.ts', piece(name));
    t.match(await run('play piece.ts'), { code: 0, stdout: /^true 2\n$/, stderr: /^Playing .*\n$/ }, name);
  }
});

t.test('the REPL has a clock, and plays controls, patterns and files', async (t) => {
  const { path, run } = workplace(t);
  await writeSoundFile(path('a.wav'), { sampleRate: 8000, channels: [new Float32Array(800)] });
  const lines = [
    'const synth = await play(({ level }) => DC.ar(1).mul(level), { level: 0.25 })',
    "synth.set({ level: 0.5 }); await synth.get('level')",
    'clock.bpm = 6000',
    "let notes = 0; void s.on('node', ({ type, isGroup }) => (notes += type === 'started' && !isGroup))",
    'await play(Pbind({ degree: Pseq([0, 1, 2]) })).ended; await s.sync(); notes',
    "(await play('a.wav', { loop: true })).duration",
    "(await play('.')).constructor.name",
  ];
  t.match(await run('repl', { input: lines.join('\n') }), { code: 0, stdout: /^0\.5\n6000\n3\n0\.1\n'Playlist'\n$/ });
});
