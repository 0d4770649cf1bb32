import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { ScsynthError, writeSoundFile } from 'node-scsynth';
import { SclangError, startSclang, watch } from 'node-scsynth/sclang';
import t from 'tap';
import { withIncludePaths } from '../../dist/sclang/installation.js';
import { bootFor, lastSamples, temporaryFolder } from '../support/engine.js';
import { compileInSclang, runSclang, sclangString } from '../support/sclang.js';

const folder = temporaryFolder(t);
const write = (name, contents) => (writeFileSync(join(folder, name), contents), join(folder, name));
const def = (name, level = 1) => `SynthDef(\\${name}, { |out = 0| Out.ar(out, DC.ar(${level})) })`;
const names = (defs) => defs.map(({ name }) => name);

// A user's own setup: a quark that must load, and a startup file that must not run.
for (const name of ['SuperCollider', 'quark', 'more "classes"']) mkdirSync(join(folder, name));
write('quark/Quark.sc', 'UsersQuark { *answer { ^42 } }');
write('more "classes"/More.sc', 'MoreClasses { *answer { ^43 } }');
write('SuperCollider/sclang_conf.yaml', `includePaths:\n    -   ${folder}/quark\nexcludePaths:\n    []\n`);
write('SuperCollider/startup.scd', '~started = true');
process.env.XDG_CONFIG_HOME = process.env.XDG_DATA_HOME = folder;

const warnings = [];
process.removeAllListeners('warning').on('warning', ({ message }) => warnings.push(message));
const posts = [];
const sclang = await startSclang({
  includePaths: [join(folder, 'more "classes"')],
  onLog: (line) => posts.push(line),
});
t.teardown(() => sclang.quit());

t.test('values come back as JSON', async (t) => {
  const cases = [
    ['1 + 2', 3],
    ['', null],
    ['// nothing', null],
    ['[0.1 + 0.2, -1e-300, 2.0, inf, 0 / 0, true, nil]', [0.1 + 0.2, -1e-300, 2, null, null, true, null]],
    ['"é \\"音\\" \\\\ \\n\\t\x1b\x0c"', 'é "音" \\ \n\t\x1b\x0c'],
    ["[\\a, 'b c', $), $\\n, 1 -> 2]", ['a', 'b c', ')', '\n', [1, 2]]],
    ['(b: List[1, Set[2]], a: Dictionary[3 -> FloatArray[0.5]])', { a: { 3: [0.5] }, b: [1, [2]] }],
    ['SinOsc', 'SinOsc'],
    ['var x = 2; 0.01.wait; x * 3', 6],
    ['[UsersQuark.answer, MoreClasses.answer, ~started]', [42, 43, null]],
    ['try { Error("x").throw } { \\caught }', 'caught'],
  ];
  for (const [source, value] of cases) t.strictSame(await sclang.evaluate(source), value, source);
  const inTurn = ['~n = 1', '~n = ~n + 1', '"hello %".format(~n).postln; "no end".post; ~n'];
  t.strictSame(await Promise.all(inTurn.map((source) => sclang.evaluate(source))), [1, 2, 2], 'calls share variables');
  t.strictSame(posts.slice(-2), ['hello 2', 'no end']);
  await t.rejects(sclang.evaluate('a = [1]; a[0] = a; a'), { message: /holds itself/ });
});

t.test('noting lines does not change what code means', async (t) => {
  const cases = [
    ['{ |a = 1, b = (2 + 3) ...rest| var c = a + b, d; d = c * 2; d; }.value', 12],
    ['{ arg a, b = 2; a | b }.(1)', 3],
    ['#a, b ...c = [1, 2, 3]\n[a, b, c]', [1, 2, [3]]],
    ['[1, 2].collect(_ + 1) ++ [3].collect { |x| x }', [2, 3, 3]],
    ['all {: x * 2, x <- (1..3), x.odd }', [2, 6]],
    ['block { |break| 9.do { |i| if(i == 3) { break.(i) } }; 0 }', 3],
    ['switch(2, 1, { \\a }, 2, { \\b })', 'b'],
    ['if(false)\n{ 1 }\n{ 2 }', 2],
    ['1\n+ 2\nmax: 7\n.neg', 3],
    ['"a"\n"b;" /* ) /* " */ */ ++ $;', 'ab;;'],
    ['{ 1; 2 }.asCompileString', '{ 1; 2 }'],
    ['#{ 1 + 1 }.value', 2],
    ['(a: 1; 2, b: 3)', { a: 2, b: 3 }],
    ['Routine { 3.do { |i| i.yield } }.all', [0, 1, 2]],
    ['16r1F + 0x10 + 1.5e1', 62],
  ];
  for (const [source, value] of cases) t.strictSame(await sclang.evaluate(source), value, source);
});

t.test('code gives what it gives in a plain sclang', async (t) => {
  const sources = [
    'try { File.readAllString("/no/such/file") } { "missing" }',
    'try { 1; [2, 3 + nil.foo] } { |error| error.class.name }',
    '{ var a = try { 1 + Error("x").throw } { 5 }; var b = a + 1; b * 2 }.value',
    '(1..3).collect { |i| var x = try { if(i == 2) { nil.foo; 0 } { i } } { -1 }; x }',
    'x = block { |break| 9.do { |i| 9.do { |j| if(i * j == 6) { break.value([i, j]) } } } }; x ++ 1',
    'x = []; try { protect { x = x.add(1); nil.foo } { x = x.add(2) } } { x = x.add(3) }; x',
    'try { try { 1.foo } { |error| error.throw } } { \\outer }',
    'x = 0; 3000.do { x = try { Error("x").throw; 0 } { x + 1 }; }; x',
    'r = Routine { try { 1.yield; nil.foo } { 2.yield }; 3.yield }; r.all',
    'f = { |n| if(n == 0) { \\done } { f.(n - 1) } }; f.(150000)',
    'f = { |n| if(n == 0) { 0 } { f.(n - 1) + 1 } }; f.(20000)',
    'f = { |n| if(n < 2) { 1 } { n * thisFunction.value(n - 1) } }; f.(10)',
    'f = { |a = 1| var b = a + 1; { b; 2 } }; f.def.sourceCode',
    '[{ 1 + 2 }, (f: { |x| x; })].asCompileString',
    '{ |a, b = 2| var c = -3; c }.def.perform(\\varNames) ++ { 1 }.isClosed',
    'i = 0; while { i < 5 } { i = i + 1 }; case { i == 4 } { 1 } { i == 5 } { 2 }',
    '[{}.value, { nil }.value, if(false) { 1 }, true and: { false }, nil ?? { 3 }, 2 !? { |x| x + 1 }]',
    '(a: 1, twice: { |self| self.a * 2 }).twice',
    'thisThread.randSeed = 5; { 100.rand } ! 3',
    'Array.fill\n(2, 7)',
    'Point\n(1, 2).y',
    'if\n(true)\n{ 1 }\n{ 2 }.neg',
    'SynthDef(\\a)\n{ Out.kr(0, 1) }.children.size',
  ];
  const { output } = await runSclang(
    `[${sources.map(sclangString)}].do { |source| source.interpret.asCompileString.postln }`,
  );
  const expected = output.split('\n');
  for (const [i, source] of sources.entries()) {
    await sclang.evaluate(source.replace(/^(.*; (?![^{]*}))?/, '$1z = ') + '; nil');
    t.equal(await sclang.evaluate('z.asCompileString'), expected[i], source);
  }
  await sclang.evaluate('~f = { |x| x + 1 }');
  t.equal(await sclang.evaluate('~f.asCompileString'), '{ |x| x + 1 }', 'also the text of an earlier call');
});

t.test('definitions are found wherever a piece makes them', async (t) => {
  const sound = JSON.stringify(join(folder, 'three.wav'));
  await writeSoundFile(JSON.parse(sound), { sampleRate: 8000, channels: [[0], [0], [0]] });
  const sized = 'SynthDef("n" ++ b.numChannels, { Out.ar(0, PlayBuf.ar(b.numChannels, b)) }).add';
  const a = `${def('a')}.add`;
  for (const [source, expected = 'a'] of [
    [`try { SynthDef(\\b, { SinOsc.arr }).add } { 1 }; ${a}`],
    [`Routine.run { TempoClock.all.do(_.clear); s.bootSync; ${a} }`],
    [`fork { CmdPeriod.run; 0.01.wait; AppClock.clear; SystemClock.clear; ${a} }`],
    [`fork { loop { 1.wait } }; AppClock.sched(0, { TempoClock.all.copy.do(_.clear).do(_.stop); nil }); ${a}`],
    [`Task { 0.05.wait; ${a} }.play`],
    [`{ ${a} }.defer(0.05)`],
    [`SystemClock.sched(0.05, { ${a}; nil })`],
    [`Buffer.read(s, ${sound}, action: { |b| ${sized} })`, 'n3'],
    [`Buffer.readChannel(s, ${sound}, channels: [0, 2], action: { |b| ${sized} })`, 'n2'],
    [`s.waitForBoot { b = Buffer.read(s, ${sound}); s.sync; ${sized} }`, 'n3'],
    [`fork { c = Condition(); b = Buffer.read(s, ${sound}, action: { c.unhang }); c.hang; ${sized} }`, 'n3'],
    [`Buffer.loadCollection(s, [1, 2, 3, 4], 2, { |b| ${sized} })`, 'n2'],
    [`Buffer.sendCollection(s, [1, 2], 1, 0, { |b| ${sized} })`, 'n1'],
    [`ServerBoot.add({ ${def('boot')}.add }, s); ServerTree.add { ${def('tree')}.add }; s.boot`, 'boot,tree'],
    [`ServerBoot.add({ ~late = \\a }, \\default); s.waitForBoot { SynthDef(~late, { Out.kr(0, 0) }) }`],
    [`StartUp.add { ${a} }; Pbind().play`],
  ]) {
    t.equal(names(await sclang.compile(source, { waitForRoutines: 100, timeout: 60 })).join(), expected, source);
  }
  const symbol = 'SynthDef(\\a, { |shape = \\lin| Out.ar(0, Env.perc(0.01, 0.3, 0.2, shape).ar) })';
  const bytes = await sclang.evaluate(`${symbol}.asBytes`);
  t.strictSame(Buffer.from((await sclang.compile(`${symbol}.add`))[0].toBytes()), Buffer.from(bytes));
});

t.test('a file that makes no definition, or one that cannot be encoded, says so', async (t) => {
  warnings.length = 0;
  const file = write('none.scd', '{ SinOsc.ar }.play');
  t.strictSame(await sclang.compileFile(file), []);
  await sclang.compile(`fork { 1000.wait; ${def('late')} }`, { waitForRoutines: 0 });
  t.strictSame(names(await sclang.compile(`${def('good')}; ${def('bad')}.constants[\\x -> 1] = 1`)), ['good']);
  await setImmediate();
  t.match(warnings, [`${file}: The code made no definition`, /raise waitForRoutines/, /'bad' is left out/]);
  rmSync(file);
});

t.test('every definition comes back, as sclang itself writes it', async (t) => {
  const rich =
    'SynthDef(\\rich, { |freq = 440, t_go| var env = Decay.kr(t_go); Out.ar(0, Saw.ar([freq, 2]) * env) }, variants: (low: [freq: 55]))';
  const defs = await sclang.compile(
    `${def('first')}.add; ${rich}; 3.do { |i| SynthDef("n" ++ i, { Out.ar(i, DC.ar(0)) }) }; 5`,
  );
  t.strictSame(names(defs), ['first', 'rich', 'n0', 'n1', 'n2']);
  t.strictSame(Buffer.from(defs[1].toBytes()), Buffer.from((await compileInSclang([rich]))[0]));
  t.strictSame(await sclang.compile('1 + 1'), [], 'and none of an earlier call');
  const [redefined, ...others] = await sclang.compile(`${def('twice', 1)}; ${def('twice', 7)}`);
  t.ok(redefined.graph.constants.includes(7) && others.length === 0, 'the last of a name wins');
});

t.test('a file as people keep it for the editor', async (t) => {
  const listener = createSocket('udp4').bind(0, '127.0.0.1');
  await once(listener, 'listening');
  t.teardown(() => listener.close());
  const firstHeard = once(listener, 'message');
  await sclang.evaluate(`s.addr = NetAddr("127.0.0.1", ${listener.address().port}); nil`);
  write('part.scd', `${def('loaded')}.add;`);
  const text = `#!/usr/bin/env sclang
// Café
s.boot

(
var level = 0.5;
${def('one', 'level')}.add;
)

x = Synth(\\one)
x.free
{ SinOsc.ar }.play

(
var level = 0.25;
s.waitForBoot {
  b = Buffer.alloc(s, s.sampleRate); s.sync;
  ${def('two', 'level')}.send(s); 0.05.wait;
  fork { ${def('three')}.add; Pbind(\\instrument, \\two).play };
};
"part.scd".loadRelative;
)
s.quit // done`;
  const crlf = text.replaceAll('\n', '\r\n');
  const forms = {
    'plain.scd': text,
    'odd "name" \\ %s é\n.scd': `\ufeff${crlf}`,
    'utf16.scd': Buffer.from(`\ufeff${crlf}`, 'utf16le'),
    'old-mac.scd': Buffer.from(text.replaceAll('\n', '\r'), 'latin1'),
  };
  for (const [name, contents] of Object.entries(forms)) {
    const defs = await sclang.compileFile(pathToFileURL(write(name, contents)), { waitForRoutines: 20, timeout: 60 });
    t.strictSame(names(defs), ['one', 'loaded', 'two', 'three'], JSON.stringify(name));
  }
  await sclang.evaluate('s.sendMsg("/after"); nil');
  t.match(String((await firstHeard)[0]), /^\/after/, "nothing was sent to sclang's own server");
  t.strictSame(
    names(await sclang.compile(`fork { ${def('early')}; loop { 1.wait } }`, { waitForRoutines: 0 })),
    ['early'],
    'endless routine',
  );
});

t.test('errors have file, line and message', async (t) => {
  const cases = [
    ['1;\n2 + * 3;', 2, /^Syntax error: unexpected.*in: 2 \+ \* 3;/],
    ['(\n{\n  1 +\n)', 4, /'\)' does not close the '\{' of line 2/],
    ['1;\n(\n2;\n', 2, /'\(' is never closed/],
    ['1;\n"open;\n3', 2, /string is never closed/],
    ['\n\n/* /* */', 3, /comment is never closed/],
    ['(\nvar a;\nnowhere + 1\n)', 3, /Variable 'nowhere' not defined/],
    ['\nSinOssc.ar', 2, /Class not defined, in: SinOssc/],
    ['1;\n\n“curly”.postln', 3, /./],
    ['1;\n2\0', 2, /zero byte/],
    ['max(1; 2, 3;);\nnil.foo', 2, /'foo'/],
    ['try {\n  nil.foo\n};\nnil.bar', 4, /'bar'/],
    ['1;\n\n3.frobnicate;\n4', 3, /'frobnicate' not understood.*Receiver: 3/],
    ['SynthDef(\\a, {\n  var a = 1;\n  var b = SinOsc.arr(a);\n  Out.ar(0, b)\n})', 3, /'arr' not understood/],
    ['1;\n(\nSynthDef(\\a, {\n  Out.ar(0, SinOsc.kr)\n}).add\n)', 3, /Out.*not audio rate/],
    ['f = {\n  1;\n};\nf.value + nil;', 4, /binary operator '\+' failed/],
    ['f = {\n  Error("mine").throw\n};\nf.value', 2, /^mine$/],
    ['s.waitForBoot {\n  0.01.wait;\n  nil.foo\n}', 3, /'foo' not understood/],
    ['\nthis.halt', 2, /halted/],
    ['\n\\thing.throw', 2, /Uncaught thing/],
    ['\nf = { f.value; 1 }; f.value', 2, /nested too deeply/],
    ['\n"missing.scd".resolveRelative.load', 2, /no file .*missing.scd/],
  ];
  for (const [source, line, reason] of cases) {
    const file = write('bad.scd', source);
    const error = await sclang.compileFile(file, { waitForRoutines: 20, timeout: 60 }).catch((error) => error);
    t.match(error, { code: 'SCLANG_FAILED', file, line, reason, message: `${file}:${line}: ` }, JSON.stringify(source));
    t.ok(error instanceof SclangError && error instanceof ScsynthError);
  }
  const inner = write('inner.scd', '\n\n1 + + ;');
  await t.rejects(sclang.compileFile(write('outer.scd', '"inner.scd".loadRelative')), { file: inner, line: 3 });
  await t.rejects(sclang.evaluate('"before".postln;\nnil.foo'), { message: /^Line 2: /, output: /before/ });
  await t.rejects(sclang.compileFile(join(folder, 'none.scd')), { code: 'FILE_NOT_FOUND' });
  await t.rejects(sclang.compileFile(folder), { code: 'INVALID_FILE' });
  await t.rejects(sclang.evaluate(5), { code: 'INVALID_ARGUMENT' });
  await t.rejects(sclang.evaluate('1', { timeot: 1 }), { message: /Did you mean 'timeout'/ });
  await t.rejects(sclang.evaluate(' '.repeat(5e6)), { code: 'LIMIT_EXCEEDED' });
  await t.rejects(sclang.evaluate('['.repeat(1e5)), { message: /nested more than/ });
  await t.rejects(sclang.evaluate('c = Condition(); fork { nil.foo }; c.hang; "stale"'), { message: /'foo'/ });
  t.equal(await sclang.evaluate('c.unhang; 0.05.wait; "fresh"'), 'fresh', 'a failed call cannot answer the next');
  t.equal(await sclang.evaluate('~n'), 2, 'and the same sclang goes on');
});

t.test('watch reloads a file into a server', async (t) => {
  const server = await bootFor(t);
  const file = write('live.scd', `${def('live', 0.25)}.add; "used.scd".loadRelative`);
  write('used.scd', '');
  const watcher = watch(file, { server });
  t.teardown(() => watcher.close());
  const level = async () => {
    const synth = server.synth('live');
    return (await lastSamples(server).finally(() => synth.free()))[0];
  };
  await once(watcher, 'load');
  t.equal(await level(), 0.25);
  write('used.scd', def('live', 0.5));
  await once(watcher, 'load');
  t.equal(await level(), 0.5, 'when a file that it loads changes');
  write('live.scd', '\n(');
  t.match((await once(watcher, 'fail'))[0], { file, line: 2 });
  t.equal(await level(), 0.5, 'an error leaves the old definition');
  rmSync(file);
  t.match((await once(watcher, 'fail'))[0], { code: 'FILE_NOT_FOUND' });
  renameSync(write('live.tmp', def('live', 0.75)), file);
  t.strictSame(names((await once(watcher, 'load'))[0]), ['live']);
  t.equal(await level(), 0.75, 'saved by renaming');
  await Promise.all([once(watcher, 'close'), server.quit()]);
});

t.test('class folders join each form of configuration', async (t) => {
  const add = (config) => withIncludePaths(config, ['/x']);
  t.equal(add('includePaths:\n    []\nb: 1'), 'includePaths:\n    ["/x", ]\nb: 1');
  t.equal(add('includePaths: # mine\n- /a\n'), 'includePaths: # mine\n- "/x"\n- /a\n');
  t.equal(add('includePaths:\nexcludePaths:\n  - /a'), '\nexcludePaths:\n  - /a\nincludePaths: ["/x"]\n');
  t.equal(add(''), '\nincludePaths: ["/x"]\n');
});
