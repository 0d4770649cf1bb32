import fs from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { render, Score } from 'node-scsynth';
import { float } from 'node-scsynth/osc';
import t from 'tap';
import { temporaryFolder } from '../support/engine.js';
import { runSclang } from '../support/sclang.js';
import { click } from '../support/signals.js';

const LIST = `[ // a comment
  [0.5, [\\s_new, "é tone", 1000, 0, 1, 'freq', 4.4e2, amps: [0.5, -1]]], /* one /* within */ another */
  [0, ["/b_allocRead", 0, "sounds/a.wav"]],
  [2, [0]],
]
`;
const listed = new Score([
  [0.5, ['/s_new', 'é tone', 1000, 0, 1, 'freq', 440, 'amps', [0.5, -1]]],
  [0, ['/b_allocRead', 0, 'sounds/a.wav']],
  [2],
]);

t.test('the JSON form and the command file hold all of a score', async (t) => {
  const folder = temporaryFolder(t);
  const score = await Score.build({ duration: 1, sampleRate: 44100 }, async (server) => {
    await server.load(click);
    server.at(0.5, () => server.synth(click));
  });
  score.add(0.25, ['/c_set', 0, Infinity, 1, -0], ['/b_alloc', 0, 8, 1, { packets: [['/b_read', 0, '../"a"\\.wav']] }]);
  score.add(0.75, ['/u_cmd', 1000, 0, 'set', float(1), 1, new Uint8Array([1, 2])]);
  for (const name of ['a.JSON', 'a.osc']) {
    await score.write(join(folder, name));
    t.same((await Score.read(join(folder, name))).toBytes(), score.toBytes(), name);
  }
  t.strictSame((await Score.parse(JSON.stringify(score))).entries, score.entries);
  t.match(JSON.parse(fs.readFileSync(join(folder, 'a.JSON'))), {
    format: 'node-scsynth-score',
    version: 1,
    sampleRate: 44100,
  });
  await t.rejects(score.write(join(folder, 'no', 'a.osc')), { code: 'FILE_NOT_FOUND' });
});

t.test('version 1 of the JSON form stays readable', async (t) => {
  const score = await Score.parse(`{"format": "node-scsynth-score", "version": 1, "entries": [
    {"time": 1, "exact": true, "messages": [["/c_set", 0, {"number": "-Infinity"}], ["/cmd", "x", {"base64": "AQI="}]]}]}`);
  const messages = [
    ['/c_set', 0, -Infinity],
    ['/cmd', 'x', new Uint8Array([1, 2])],
  ];
  t.strictSame(score.entries, [{ time: 1, messages, exact: true }]);
});

t.test('relative paths stay so, unless a directory is given', async (t) => {
  const pathIn = (score) => score.entries.findLast(({ time }) => time === 0).messages[0][2];
  t.equal(pathIn(await Score.parse(LIST)), 'sounds/a.wav');
  t.equal(pathIn(await Score.read(listed.toBytes())), 'sounds/a.wav');
  t.equal(pathIn(await Score.parse(LIST, { directory: '/music' })), '/music/sounds/a.wav');
});

t.test('text as people save it', async (t) => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const savers = {
    plain: (text) => Buffer.from(text),
    bom: (text) => Buffer.from(`\ufeff${text}`),
    crlf: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    cr: (text) => Buffer.from(text.replaceAll('\n', '\r')),
    utf16: (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
    utf16be: (text) => utf16(`\ufeff${text}`).swap16(),
    utf16WithoutMark: utf16,
  };
  const texts = [LIST, `(\nx = ${LIST};\n)`, `Score(${LIST});`, JSON.stringify(listed, null, 2)];
  for (const [name, save] of Object.entries(savers)) {
    const scores = await Promise.all(texts.map((text) => Score.read(save(text))));
    t.same(
      scores.map((score) => score.entries),
      texts.map(() => listed.entries),
      name,
    );
  }
  await t.rejects(Score.read(Buffer.from(LIST, 'latin1')), {
    code: 'INVALID_FILE',
    message: /Line 2 is not valid UTF-8/,
  });
});

t.test('a comment may be in any code page, even beside strings in UTF-8', async (t) => {
  const [start, end] = LIST.split('a comment').map((text) => Buffer.from(text));
  for (const comment of ['4dfc6c6c6572', 'cff0e8e2e5f2', '955c835d']) {
    const bytes = Buffer.concat([start, Buffer.from(comment, 'hex'), end]);
    t.same((await Score.read(bytes)).entries, listed.entries);
  }
  await t.rejects(Score.read(Buffer.from('[\n\xa0]', 'latin1')), { message: /Line 2 is not valid UTF-8/ });
});

t.test("array controls, as sclang's saveToFile writes them", async (t) => {
  const { files } = await runSclang(
    `var def = SynthDef(\\pair, { |levels = #[0, 0], gain = 0| Out.ar(0, K2A.ar(levels) * gain) });
    var synth = Synth.basicNew(\\pair, s, 1000);
    Score([
      [0, [\\d_recv, def.asBytes], synth.newMsg(nil, [levels: [0.25, 0.5], gain: 1])],
      [0.1, synth.setMsg(\\levels, [[1e-5], [-1]], \\gain, 0.5)],
      [0.2, [\\n_set, 1000, \\levels, FloatArray[2, 4]]],
      [0.3, [\\c_set, 0, 0]]
    ]).saveToFile(~folder +/+ "score.scd")`,
    { collect: ['score.scd'] },
  );
  t.match(String(files['score.scd']), '$[, $[, 1e-05, $]');
  const { channels } = await render({}, await Score.read(files['score.scd']));
  t.same(
    channels.map((samples) => [4000, 9000, 14000].map((frame) => samples[frame])),
    [
      [0.25, Math.fround(1e-5) / 2, 1],
      [0.5, -0.5, 2],
    ],
  );
});

t.test('an error gives the line and the cause', async (t) => {
  const json = (entries, version = 1) =>
    `{"format": "node-scsynth-score", "version": ${version},\n"entries": [\n${entries}]}`;
  for (const [text, message] of [
    ['[\n[0, [\\s_nwe]]]', /Line 2: .*Did you mean '\/s_new'/],
    ['[[0, [0]]\n[1, [0]]]', /Line 2: Expected ',' or ']'/],
    ['[\n\n[0, [\\c_set, 0, 60.midicps]]]', /Line 3: .*not sclang code/],
    ['[\n[1/3, [0]]]', /Line 2: .*not sclang code/],
    ['[[0, [0]]];\n"rm".unixCmd', /Line 2: Expected the end/],
    ['[\n[0, [“/n_free”, 1]]]', /Line 2: .*straight quotes/],
    ['[\n[0, ["/n_free, 1]]]', /Line 2: The string .* never closed/],
    ['[\n[0, [0]\n', /Line 2: .*never closed by ']'/],
    ['[\n[0,5, [0]]]', /Line 2: Expected \[address/],
    ['[\n["soon", [0]]]', /Line 2: .*time of an entry/],
    ['[\n[0, [15, 1, 0, $[, 1]]]', /Line 2: .*never closed by \$]/],
    ['[\n[0, [15, 1, 0, 1, $] ]]]', /Line 2: .*closes nothing/],
    ['[\n[0, [15, 1, 0, $a]]]', /Line 2: .*only characters/],
    [`[[0, [15, 1, 0, ${'$[, '.repeat(1e5)}]]]`, /deep/],
    ['['.repeat(100000), /deep/],
    ['', /Line 1: .*end of the text/],
    [json('', 2), /version 2.*reads version 1/],
    [json('{"time": 0, "mesages": []}'), /Line 3: .*'messages'/],
    [json('{"time": 0, "messages": [["/d_load", "C:\\music"]]}'), /Line 3: .*backslash/],
    ['{"name": "a package"}', /node-scsynth-score/],
  ]) {
    await t.rejects(Score.parse(text), { code: 'INVALID_FILE', message }, text.slice(0, 30));
  }
  const folder = temporaryFolder(t);
  const path = join(folder, 'cut.osc');
  fs.writeFileSync(path, listed.toBytes().subarray(0, -3));
  await t.rejects(Score.read(path), { message: /cut\.osc: Entry 4, at byte \d+: The file ends/ });
  await t.rejects(Score.read(folder), { message: /not a regular file/ });
  await t.rejects(Score.read(join(folder, 'none')), { code: 'FILE_NOT_FOUND' });
});

t.test('a damaged file is read or refused, and nothing else', async (t) => {
  const originals = [listed.toBytes(), Buffer.from(LIST), Buffer.from(JSON.stringify(listed))];
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const survives = fc.property(fc.constantFrom(...originals), damage, (original, changes) => {
    const bytes = Uint8Array.from(original);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    return Score.read(bytes).then(
      (score) => score.toBytes().length > 0,
      (error) => error.code === 'INVALID_FILE',
    );
  });
  await t.resolves(fc.assert(survives, { seed: 4, numRuns: 1500 }));
});
