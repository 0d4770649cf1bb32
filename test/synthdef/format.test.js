import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { decodeSynthDefs, encodeSynthDefs, Out, Pan2, SinOsc, SynthDef, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples, temporaryFolder } from '../support/engine.js';
import { runSclang } from '../support/sclang.js';

const { files } = await runSclang(
  `var tone = { |out = 0, freqs = #[440, 550], amp = 0.25| Out.ar(out, [K2A.ar(amp), Pan2.ar(SinOsc.ar(freqs).sum, -0.3)[0]]) };
  // SynthDefOld.new is broken in 3.13, so this does its work.
  var build = { |class, name, graph, variants| class.newCopyArgs(name.asSymbol).variants_(variants).children_([]).build(graph) };
  var make = { |class| [build.(class, "töne", tone, (soft: [amp: 0.125])), build.(class, "endless", { Out.kr(0, Duty.kr(inf)) })] };
  var write = { |name, format, defs|
    var file = File(~folder +/+ name, "wb");
    file.putString("SCgf"); file.putInt32(format); file.putInt16(defs.size);
    defs.do(_.writeDef(file)); file.close;
  };
  write.("2", 2, make.(SynthDef));
  write.("1", 1, make.(SynthDefOld));
  write.("single", 1, [build.(SynthDefOld, "plain", tone)]);`,
  { collect: ['1', '2', 'single'] },
);

t.test('format 2 makes a round trip byte for byte', async (t) => {
  const defs = decodeSynthDefs(files[2]);
  t.same(
    defs.map(({ name }) => name),
    ['töne', 'endless'],
  );
  t.same(defs[0].defaults, { out: 0, freqs: [440, 550], amp: 0.25 });
  t.same(defs[0].graph.variants, [{ name: 'töne.soft', controlValues: [0, 440, 550, 0.125] }]);
  t.equal(Buffer.compare(encodeSynthDefs(defs), files[2]), 0);
  t.equal(Buffer.compare(encodeSynthDefs(defs.map(({ graph }) => new SynthDef(structuredClone(graph)))), files[2]), 0);
  t.same(decodeSynthDefs(encodeSynthDefs([])), []);
});

t.test('formats 0 and 1 are read as the same definitions', async (t) => {
  t.equal(Buffer.compare(encodeSynthDefs(decodeSynthDefs(files[1])), files[2]), 0);
  // Format 0 is format 1 without the count of variants.
  const oldest = Buffer.from(files.single.subarray(0, -2)).fill(0, 4, 8);
  t.same(decodeSynthDefs(oldest)[0].graph, decodeSynthDefs(files.single)[0].graph);

  const server = await bootFor(t, { defs: decodeSynthDefs(files[1]) });
  server.synth('töne.soft');
  t.equal((await lastSamples(server))[0], 0.125);
});

/** Format 3 has a size before each definition, and its block size and resampling factor after it. */
function inFormat3(defs, { blockSize = 0, later = 0 } = {}) {
  const head = Buffer.from(encodeSynthDefs(defs).subarray(0, 10)).fill(3, 7, 8);
  const sized = defs.map((def) => {
    const bytes = Buffer.concat([def.toBytes().subarray(6), Buffer.alloc(16 + later)]);
    bytes.writeInt32BE(bytes.length);
    bytes.writeInt32BE(blockSize, bytes.length - later - 16);
    bytes.writeFloatBE(1, bytes.length - later - 8);
    return bytes;
  });
  return Buffer.concat([head, ...sized]);
}

t.test('format 3 is read, here and by the engine, also with fields that come later', async (t) => {
  const defs = decodeSynthDefs(files[2]);
  const path = join(temporaryFolder(t), 'three.scsyndef');
  for (const bytes of [inFormat3(defs), inFormat3(defs, { later: 6 })]) {
    t.equal(Buffer.compare(encodeSynthDefs(decodeSynthDefs(bytes)), files[2]), 0);
    const server = await bootFor(t);
    writeFileSync(path, bytes);
    await server.request(['/d_load', path]);
    server.send(['/s_new', 'töne.soft', -1, 0, 0]);
    t.equal((await lastSamples(server))[0], 0.125);
    t.throws(() => decodeSynthDefs(bytes.subarray(0, -1)), /cut short/);
    t.throws(() => decodeSynthDefs(Buffer.from(bytes).fill(0, 10, 14)), /longer than its size says/);
  }

  const server = await bootFor(t);
  const reblocked = inFormat3([defs[0]], { blockSize: 1 });
  const told = [once(process, 'warning'), once(server, 'log')];
  writeFileSync(path, reblocked);
  await server.request(['/d_load', path]);
  decodeSynthDefs(reblocked);
  for (const [said] of await Promise.all(told)) t.match(String(said), /'töne' uses Reblock or Resample/);
});

t.test('what does no harm in a file is taken: NaN, a name with no value, a stray newline', async (t) => {
  const bytes = Buffer.concat([files[2], Buffer.from('\r\n')]);
  bytes.writeFloatBE(NaN, 20);
  bytes.writeInt32BE(99, bytes.indexOf('amp') + 3);
  const [def] = await (await bootFor(t)).load(bytes);
  t.same([def.graph.constants[0], def.controls.map(({ name }) => name)], [NaN, ['out', 'freqs']]);
  t.throws(() => decodeSynthDefs(Buffer.concat([files[2], files[2]])), /data follows/);
});

t.test('a damaged file in a folder is named, and the others load', async (t) => {
  const [folder, server] = [temporaryFolder(t), await bootFor(t)];
  writeFileSync(join(folder, 'a.scsyndef'), files[2].subarray(0, 50));
  writeFileSync(join(folder, 'b.scsyndef'), files[2]);
  await t.rejects(server.load(folder), { code: 'INVALID_SYNTHDEF', message: /a\.scsyndef/ });
  server.synth('töne');
  t.equal((await lastSamples(server))[0], 0.25);
});

t.test('a name in an old 8-bit encoding is read as Latin-1, and padding is ignored', async (t) => {
  const bytes = Buffer.concat([files.single, Buffer.alloc(3)]);
  bytes[bytes.indexOf('plain') + 2] = 0xe4;
  t.equal(decodeSynthDefs(bytes)[0].name, 'pläin');
});

const isRefused = (bytes) => {
  try {
    decodeSynthDefs(bytes);
    return false;
  } catch (error) {
    if (error.code === 'INVALID_SYNTHDEF') return true;
    throw error;
  }
};

t.test('damage is refused', async (t) => {
  for (const format of [1, 2]) {
    const lengths = Array.from(files[format], (_, length) => length);
    t.same(
      lengths.filter((length) => !isRefused(files[format].subarray(0, length))),
      [],
      `format ${format} cut anywhere`,
    );
  }
  const changed =
    (offset, ...bytes) =>
    () =>
      decodeSynthDefs(
        Buffer.concat([files[2].subarray(0, offset), Buffer.from(bytes), files[2].subarray(offset + bytes.length)]),
      );
  t.throws(changed(0, 0x52), /does not begin with 'SCgf'/);
  t.throws(changed(7, 4), /format 4; 0 to 3 are known/);
  t.throws(changed(9, 1), /data follows the last definition/);
  t.throws(changed(16, 0x7f, 0xff, 0xff, 0xff), /2147483647 constants/);
  t.throws(changed(16, 0xff), /-\d+ constants/);
  t.throws(() => decodeSynthDefs(new Uint8Array(2 ** 24 + 1)), { code: 'LIMIT_EXCEEDED' });
  t.throws(() => decodeSynthDefs('SCgf'), { code: 'INVALID_ARGUMENT' });
  t.throws(() => encodeSynthDefs([{ name: 'x' }]), { code: 'INVALID_ARGUMENT' });

  const [{ graph }] = decodeSynthDefs(files[2]);
  const sine = graph.ugens.findIndex(({ name }) => name === 'SinOsc');
  const faults = [
    [
      (g) => (g.ugens[sine].inputs[0] = { ugen: 50, output: 0 }),
      /\(SinOsc\) reads from UGen 50, which does not come before it/,
    ],
    [(g) => (g.ugens[sine].inputs[0] = { ugen: sine, output: 0 }), /does not come before it/],
    [(g) => (g.ugens[sine].inputs[0].output = 4), /reads output 4 of Control, which has 4/],
    [(g) => (g.ugens[sine].inputs[0] = { constant: 99 }), /reads constant 99/],
    [(g) => (g.ugens[sine].rate = 'fast'), /no valid rate/],
    [(g) => (g.ugens[sine].special = 40000), /no 16-bit integer/],
    [(g) => (g.ugens[sine].name = 'S'.repeat(32)), /longer than the 31 bytes/],
    [(g) => (g.ugens[0].special = 1), /reads controls 1 to 4, of 4/],
    [(g) => (g.controlNames[0].index = 4), /control 'out' has index 4/],
    [(g) => (g.controlNames[0].name = 'a\0b'), /cannot be stored/],
    [(g) => (g.constants[0] = NaN), /constants include NaN/],
    [(g) => g.variants[0].controlValues.pop(), /3 values for 4 controls/],
    [(g) => delete g.ugens, /UGens are undefined, not an array/],
  ];
  for (const [damage, message] of faults) {
    const copy = structuredClone(graph);
    damage(copy);
    t.throws(() => new SynthDef(copy), { code: 'INVALID_SYNTHDEF', message });
  }
  t.throws(() => graph.ugens[sine].inputs.pop(), TypeError, 'a checked graph cannot be changed');
});

t.test('a mutated file is refused, or read into something that survives a round trip', async (t) => {
  const byte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255));
  const edits = fc.array(fc.tuple(fc.nat(9999), fc.nat(2), fc.array(byte, { maxLength: 2 })), {
    minLength: 1,
    maxLength: 3,
  });
  let accepted = 0;
  const property = fc.property(fc.constantFrom(1, 2), edits, (format, changes) => {
    const list = [...files[format]];
    for (const [place, removed, added] of changes) list.splice(place % list.length, removed, ...added);
    if (isRefused(Uint8Array.from(list))) return true;
    accepted++;
    const defs = decodeSynthDefs(Uint8Array.from(list));
    const bytes = encodeSynthDefs(defs);
    return (
      defs.every((def) => `${def}${def.toDot()}`) &&
      Buffer.compare(encodeSynthDefs(decodeSynthDefs(bytes)), bytes) === 0
    );
  });
  await fc.assert(property, { seed: 2, numRuns: 10000 });
  t.ok(accepted > 100 && accepted < 5000, `${accepted} were accepted`);
});

t.test('a definition prints as text and as DOT', async (t) => {
  const def = synthDef(
    'a "b"',
    { 'f|{x}': [440, 0.1] },
    (controls) => Out.ar(0, Pan2.ar(SinOsc.ar(controls['f|{x}'].out(1)).mul(0.1))),
    { variants: { low: { 'f|{x}': [1] } } },
  );
  t.equal(
    String(def),
    `SynthDef a "b"
  f|{x} = [440, 0.1] (control)
  u0 = Control.kr()
  u1 = SinOsc.ar(f|{x}[1], 0)
  u2 = mul.ar(u1, 0.1)
  u3 = Pan2.ar(u2, 0, 1)
  u4 = Out.ar(0, u3[0], u3[1])
  variant a "b".low = [1, 0.1]`,
  );
  t.equal(
    def.toDot(),
    String.raw`digraph "a\ \"b\"" {
  node [shape=record];
  u0 [label="{Control.kr|{<o0>f\|\{x\}[0]|<o1>f\|\{x\}[1]}}"];
  u1 [label="{{<i0>|<i1>0}|SinOsc.ar|{<o0>}}"];
  u0:o1:s -> u1:i0:n [style=solid];
  u2 [label="{{<i0>|<i1>0.1}|mul.ar|{<o0>}}"];
  u1:o0:s -> u2:i0:n [style=bold];
  u3 [label="{{<i0>|<i1>0|<i2>1}|Pan2.ar|{<o0>|<o1>}}"];
  u2:o0:s -> u3:i0:n [style=bold];
  u4 [label="{{<i0>0|<i1>|<i2>}|Out.ar}"];
  u3:o0:s -> u4:i1:n [style=bold];
  u3:o1:s -> u4:i2:n [style=bold];
}
`,
  );
});

t.test('the core entry point loads the file format, and no UGen', async (t) => {
  const hook = `export function load(url, context, next) { process._rawDebug(url); return next(url, context); }`;
  const loaded = (entry) => {
    const program = `import { register } from 'node:module'; register('data:text/javascript,${encodeURIComponent(hook)}'); await import('${entry}');`;
    const log = execFileSync('sh', ['-c', '"$0" --input-type=module -e "$1" 2>&1', process.execPath, program], {
      encoding: 'utf8',
    });
    // A chunk's source map names the modules in it.
    const maps = log.match(/^file:.*/gm).map((url) => new URL(`${url}.map`));
    const sources = maps.filter(existsSync).flatMap((map) => JSON.parse(readFileSync(map, 'utf8')).sources);
    return new Set(sources.join(' ').match(/(?<=\/lib\/)(synthdef\/[\w-]+|sc3-plugins)/g));
  };
  t.same([...loaded('node-scsynth')], ['synthdef/format']);
  const withUGens = loaded('node-scsynth/synthdef');
  t.ok(withUGens.has('synthdef/ugens') && !withUGens.has('sc3-plugins'));
});
