import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { decodeSynthDefs, encodeSynthDefs, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { frequencyOf, peak, soundingFrames } from '../support/engine.js';
import { level, tone } from '../support/signals.js';
import { readWithSox, sox } from '../support/sox.js';
import { IMPORTS, MAIN, workplace } from './support.js';

const { folder, path, start, run, fails, write } = workplace(t);
const namesIn = (file) => decodeSynthDefs(readFileSync(path(file))).map(({ name }) => name);
write('two.scsyndef', encodeSynthDefs([tone, level]));
write(
  'piece.mjs',
  `${IMPORTS}
export const step = synthDef('step', { value: 0.5, gate: 1 }, ({ value, gate }) => {
  Out.ar(0, EnvGen.ar({ envelope: Env.asr(0, 1, 0), gate, doneAction: 'freeSelf' }).mul(value));
});
export const more = { hum: synthDef('hum', () => Out.ar(0, SinOsc.ar(50))), step };
export const duration = 0.2;
export const options = { sampleRate: 44100, outputs: 1 };
export default async (server) => {
  await server.load(step);
  server.at(0.1, () => server.synth(step));
};`,
);

t.test('help, version and mistakes in the arguments', async (t) => {
  t.match(readFileSync(MAIN, 'utf8'), /^#!\/usr\/bin\/env node\n/);
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
  t.match(await run('--version'), { code: 0, stdout: `${version}\n` });
  t.match(await run('--help'), {
    code: 0,
    stdout: /doctor[^]*devices[^]*play[^]*render[^]*inspect[^]*compile[^]*serve[^]*repl/,
  });
  t.match(await run('help render'), { code: 0, stdout: /Usage: node-scsynth render <file>[^]*-o, --output FILE/ });
  await fails(t, [], 2, /A command is needed/);
  await fails(t, 'rendr', 2, /Did you mean 'render'/);
  await fails(t, 'inspect a --jsn', 2, /Did you mean --json\?\nSee 'node-scsynth inspect --help'/);
  await fails(t, 'inspect', 2, /<file>... is missing/);
  await fails(t, 'render a b', 2, /'b' is one argument too many/);
  await fails(t, 'render a --duration', 2, /--duration takes SECONDS/);
  await fails(t, 'render a --duration=1,5', 2, /takes a number, not '1,5'/);
});

t.test('inspect', async (t) => {
  t.equal((await run('inspect two.scsyndef')).stdout, `${tone}\n\n${level}\n`);
  t.equal((await run('inspect two.scsyndef --dot --name level')).stdout, level.toDot());
  write('-far.bin', synthDef('far', { most: Infinity }, ({ most }) => Out.ar(0, SinOsc.ar().min(most))).toBytes());
  const [far] = JSON.parse((await run('inspect --json -- -far.bin')).stdout);
  t.match(far, { name: 'far', controls: [{ name: 'most', defaults: ['Infinity'] }], ugens: [{ name: 'Control' }] });
  write('cut.scsyndef', tone.toBytes().subarray(0, 40));
  await fails(t, 'inspect cut.scsyndef', 1, /^node-scsynth: cut.scsyndef: /);
  await fails(t, 'inspect none.scsyndef', 1, /Cannot read none.scsyndef: there is no such file/);
  const { child, ended } = start('inspect two.scsyndef');
  child.stdout.destroy();
  t.match(await ended, { code: 0, stderr: /^$/ }, 'a reader that has left is no error');
});

t.test('compile', async (t) => {
  t.match(await run('compile piece.mjs'), { code: 0, stdout: 'piece.scsyndef: hum, step\n' });
  t.strictSame(namesIn('piece.scsyndef'), ['hum', 'step']);
  write('lang.scd', '(\r\nSynthDef(\\a, { Out.ar(0, DC.ar(1)) }).add\r\n)\r\n(\r\nSynthDef(\\b, { }).add\r\n)');
  const written = JSON.parse((await run('compile lang.scd two.scsyndef -o defs/ --json')).stdout);
  t.strictSame(written[1], { file: 'defs/b.scsyndef', names: ['b'] });
  t.strictSame(
    readdirSync(path('defs')).flatMap((file) => namesIn(`defs/${file}`)),
    ['a', 'b', 'level', 'tone'],
  );

  write('bad.scd', '1;\n(');
  await fails(t, 'compile bad.scd', 1, /bad.scd:2: Syntax error/);
  write('syntax.mjs', '\nexport const a = ;');
  await fails(t, 'compile syntax.mjs', 1, /syntax.mjs:2: Unexpected token/);
  write('throws.mjs', `${IMPORTS}\n\nexport default synthDef('x', () => Out.ar(0, SinOsc.kr()));`);
  await fails(t, 'compile throws.mjs', 1, /throws.mjs:3: Expected audio rate/);
  write('stuck.mjs', 'await new Promise(() => {});');
  await fails(t, 'compile stuck.mjs', 1, /can never come/);
  write('escapes.mjs', `${IMPORTS} export default synthDef('../x', () => {});`);
  await fails(t, 'compile escapes.mjs -o defs', 1, /cannot be that of a file/);
  await fails(t, 'compile two.scsyndef', 2, /would overwrite two.scsyndef/);
  t.notOk(['bad', 'syntax', 'throws', 'x'].some((name) => existsSync(path(`${name}.scsyndef`))));
});

t.test('render', async (t) => {
  const result = await run('render piece.mjs --picture piece.svg --progress --json');
  t.match(JSON.parse(result.stdout), { file: 'piece.wav', frames: 8820, channels: 1, sampleRate: 44100, peak: 0.5 });
  t.match(result.stderr, /\[#{30}\] 100%.*\n$/);
  const [samples] = readWithSox(path('piece.wav')).channels;
  t.ok(
    Math.abs(soundingFrames(samples)[0] - 4410) < 64 && samples.at(-1) === 0.5,
    'the note is where the module put it',
  );
  t.match(readFileSync(path('piece.svg'), 'utf8'), /^<svg[^]*<polyline[^]*<image[^]*<\/svg>\n$/);

  t.match(await run('render two.scsyndef --name tone --set freq=300 --set amp=0.25 -d 0.5 -o a.flac'), {
    stdout: 'a.flac: 0.500 s, 2 channels, 48000 Hz, peak -12.0 dBFS\n',
    stderr: /^$/,
  });
  t.equal(Math.round(frequencyOf(readWithSox(path('a.flac')).channels[0], 48000)), 300);

  const { bytes } = await run('render piece.scsyndef --name step --hold 0.1 -d 0.2 --outputs 1 --format raw -o -');
  const held = new Float32Array(new Uint8Array(bytes).buffer);
  t.strictSame([held.length, held[4000], held[5000]], [9600, 0.5, 0], 'to stdout, released on time');

  write(
    'score.scd',
    `[[0, [\\d_load, "two.scsyndef"], [\\s_new, \\level, 1000, 0, 0, \\value, 2]], [0.1, [\\c_set, 0, 0]]]`,
  );
  t.match(await run('render score.scd --sample-format int16'), {
    code: 0,
    stderr: /warning: \d+ samples were clipped/,
  });
  write(
    'thru.mjs',
    `import { In, Out, synthDef } from 'node-scsynth/synthdef';
    export default synthDef('thru', () => Out.ar(0, In.ar(2).mul(0.5)));`,
  );
  sox(['-n', '-r', '22050', path('in.wav'), 'synth', '0.3', 'square', '100', 'vol', '0.5']);
  t.match(await run('render thru.mjs -i in.wav -q'), { code: 0, stdout: /^$/ });
  const thru = readWithSox(path('thru.wav'));
  t.strictSame([thru.sampleRate, thru.channels[0].length], [22050, 6615]);
  t.ok(Math.abs(peak(thru.channels[0]) / peak(readWithSox(path('in.wav')).channels[0]) - 0.5) < 1e-6);
});

t.test('render to lossy formats, and until the sound has ended', async (t) => {
  write('held.mjs', "export { step, duration } from './piece.mjs';");
  const result = await run('render held.mjs --hold 3 --until-silent -o held.mp3 --quality 0 --json');
  t.equal(JSON.parse(result.stdout).duration.toFixed(1), '3.0', "past the module's own duration");
  t.equal(Math.round((readFileSync(path('held.mp3')).length * 8) / 3 / 4000) * 4, 32, 'kbit/s');
  write('piped.ogg', (await run('render two.scsyndef --name tone -d 1 --format ogg -o -')).bytes);
  t.equal(Math.round(frequencyOf(readWithSox(path('piped.ogg')).channels[0], 48000)), 1000);
  await fails(t, 'render piece.mjs -o a.opus', 1, /48000 for the format opus, received 44100/);
});

t.test('a render that fails or is interrupted leaves the old file', async (t) => {
  write('kept.wav', 'old');
  write('fails.json', '[[0, ["/s_new", "missing", 1000, 0, 0]], [0.1, ["/c_set", 0, 0]]]');
  await fails(t, 'render fails.json -o kept.wav', 1, /missing/);
  t.match(await run('render fails.json --keep-going'), { code: 0, stdout: /silent/, stderr: /warning: .*missing/ });
  await fails(t, 'render two.scsyndef -d 1', 2, /Choose a definition with --name: tone, level/);
  await fails(t, 'render two.scsyndef --name tone', 2, /Give --duration/);
  await fails(t, 'render two.scsyndef --name tone -d 1 --set frq=1 -o kept.wav', 1, /Did you mean 'freq'/);
  write('empty.mjs', 'export const tempo = 1;');
  await fails(t, 'render empty.mjs -d 1 -o kept.wav', 1, /exports nothing to play/);
  await fails(t, 'render thru.mjs -i in.wav -o in.wav', 2, /would overwrite in.wav/);
  await fails(t, 'render piece.mjs -o kept.wav --picture none/a.svg', 1, /folder does not exist/);

  const long = start('render piece.mjs -d 1000000 -o kept.wav --format flac --progress');
  await long.said(/0%/);
  long.child.kill('SIGINT');
  t.match(await long.ended, { code: 130, stderr: /^[^\n]*\n$/ });
  write('spins.mjs', "export default () => { console.log('spinning'); for (;;); };");
  const spinning = start('render spins.mjs -d 1 -o kept.wav');
  await spinning.said(/spinning/);
  spinning.child.kill('SIGINT');
  t.match(await spinning.ended, { code: 130, stderr: /^$/ }, 'Ctrl-C breaks an endless loop');
  t.equal(readFileSync(path('kept.wav'), 'utf8'), 'old');
  t.strictSame(
    readdirSync(folder).filter((name) => name.endsWith('.part')),
    [],
  );
});
