// The UGens' help: that it is complete, that its ranges are true, and that an editor shows it.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { render } from 'node-scsynth';
import * as plugins from 'node-scsynth/sc3-plugins';
import * as u from 'node-scsynth/synthdef';
import t from 'tap';
import ts from 'typescript';
import { ugenHelp as helpAmong } from '../../dist/cli/ugen-help.js';
import { CORE_ENTRIES, HELP } from '../../scripts/ugens/help/data.js';
import { manualPage, PAGE } from '../../scripts/ugens/help/manual-page.js';

const dist = new URL('../../dist/', import.meta.url);
const pages = JSON.parse(readFileSync(new URL('cli/ugen-help.json', dist), 'utf8'));
const ugenHelp = (topic) => helpAmong({ ...plugins, ...u }, topic);
const ugensOf = (module) =>
  Object.keys(module).filter(
    (name) => name !== 'NamedControl' && ['ar', 'kr', 'ir', 'new'].some((method) => module[name][method]),
  );

t.test('every UGen has help, and every core argument a meaning', async (t) => {
  const names = [...ugensOf(u), ...ugensOf(plugins)].sort();
  t.same([...HELP.keys()].sort(), names);
  t.same(Object.keys(pages).sort(), names);
  const gaps = ugensOf(u).flatMap((name) => {
    const { summary, usage, output, url, args } = pages[name];
    const parts = [...Object.entries({ summary, usage, output, url }), ...args];
    return parts.filter(([, text]) => !text).map(([part]) => `${name}: ${part}`);
  });
  t.same(gaps, []);
  t.same(
    pages.RLPF.args.map(([name]) => name),
    ['in', 'freq', 'rq'],
  );
  t.ok(readFileSync(PAGE, 'utf8') === (await manualPage()), 'the manual lists them');
});

t.test('none of it is in the JavaScript', async (t) => {
  const files = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith('.js'));
  const code = files.map((name) => readFileSync(new URL(name, dist), 'utf8')).join('');
  t.match(code, 'RLPF');
  t.notMatch(code, /doc\.sccode\.org\/Classes|rings at its cutoff/);
});

t.test('oscillators and noise keep to their stated ranges, and fill them', async (t) => {
  const purposes = [
    'Make a tone',
    'Move a value up and down',
    'Make noise',
    'Pick random values',
    'Make chaotic sound',
  ];
  const settings = {
    Dust: { density: 2000 },
    Dust2: { density: 2000 },
    Hasher: () => ({ in: u.WhiteNoise.ar() }),
    LFGauss: { duration: 0.01 },
    Logistic: { chaosParam: 3.9 },
    PMOsc: { carfreq: 440, modfreq: 300, pmindex: 3 },
    SinOscFB: { feedback: 1 },
  };
  const stated = CORE_ENTRIES.filter(({ purpose }) => purposes.includes(purpose)).flatMap(({ variants, output }) => {
    const [, about, low, high] = /^(About )?(-?[\d.]+) to (\d+(?:\.\d+)?)/.exec(output) ?? [];
    return low ? variants.map(({ name }) => ({ name, about, low: Number(low), high: Number(high) })) : [];
  });
  t.ok(stated.length > 50);
  for (const { name, about, low, high } of stated) {
    const given = settings[name] ?? {};
    const def = u.synthDef(name, () => u.Out.ar(0, u[name].ar(typeof given === 'function' ? given() : given)));
    const { channels } = await render({ duration: 1, outputs: 1, seed: 1, strict: true }, async (server) => {
      server.synth((await server.load(def))[0]);
    });
    const samples = channels[0].subarray(/once settled/.test(HELP.get(name).output) ? channels[0].length / 2 : 0);
    const [least, most] = [Math.min, Math.max].map((pick) => samples.reduce((a, b) => pick(a, b)));
    const slack = (high - low) * (about ? 0.05 : 0.001);
    const holds = least >= low - slack && most <= high + slack && most - least > (high - low) * 0.4;
    t.ok(holds, `${name} gives ${least.toFixed(3)} to ${most.toFixed(3)}, and states ${low} to ${high}`);
  }
});

t.test('an editor shows it, and names a misspelt option', async (t) => {
  const file = fileURLToPath(new URL('hovered.ts', import.meta.url));
  const source = `
    import { DFM1 } from 'node-scsynth/sc3-plugins';
    import { ControlRate, Done, EnvGen, Env, Out, RLPF, Splay, type ControlInfo, type Input } from 'node-scsynth/synthdef';
    ControlRate.ir();
    export const rates = (a: ControlRate, b: ControlInfo['rate']): [typeof b, ControlRate] => [a, b];
    RLPF.ar(0, 900); RLPF.kr({ rq: 0.1 }); Splay.ar({ inArray: [0], spread: 1 }); EnvGen.kr(Env.perc()); DFM1.ar(0);
    Done.kr(Done.freeSelf);
    export const options: Parameters<typeof RLPF.ar> = [{ freq: 1 }];
    export const positional: (input?: Input, freq?: Input) => unknown = RLPF.ar;
    RLPF.ar({ frq: 900 });
    Out.ar({ buss: 0, channelsArray: 0 });`;
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ({
      strict: true,
      module: ts.ModuleKind.NodeNext,
      lib: ['lib.es2025.d.ts'],
      types: [],
    }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: () => '1',
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === file ? source : ts.sys.readFile(name)),
  });
  const hover = (text) => {
    const { documentation, tags = [] } = service.getQuickInfoAtPosition(file, source.indexOf(text));
    return [documentation, ...tags.map((tag) => tag.text)].map(ts.displayPartsToString).join('\n');
  };
  t.match(hover('RLPF.ar(0'), /^A low-pass[^]*rq = 1[^]*`freq`: The cutoff in Hz[^]*Output: [^]*Classes\/RLPF.html/);
  t.match(hover('ar(0, 900'), /^A low-pass[^]*freq The cutoff in Hz/);
  t.equal(hover('rq: 0.1'), HELP.get('RLPF').meanings.rq);
  t.equal(hover('spread: 1'), HELP.get('Splay').meanings.spread);
  t.match(hover('EnvGen.kr'), HELP.get('EnvGen').summary);
  t.match(hover('Done.kr'), HELP.get('Done').summary);
  t.match(hover('DFM1.ar'), HELP.get('DFM1').summary);

  const errors = service.getSemanticDiagnostics(file).map((e) => ts.flattenDiagnosticMessageText(e.messageText, '\n'));
  t.match(errors, [/'frq'[^]*Did you mean to write 'freq'/, /'buss'[^]*Did you mean to write 'bus'/]);
  t.equal(errors.length, 2);
  for (const error of errors) t.ok(error.length < 320, error);
});

t.test("the REPL's help", async (t) => {
  t.match(
    ugenHelp(u.RLPF),
    /^A low-pass.*\nRLPF.ar\/kr\(in = 0, freq = 440, rq = 1\)\n {2}in {4}The sound[^]*RLPF.html$/,
  );
  for (const topic of [u.RLPF.kr, 'RLPF']) t.equal(ugenHelp(topic), ugenHelp(u.RLPF));
  t.match(ugenHelp(plugins.DFM1), HELP.get('DFM1').summary);
  t.match(ugenHelp('Reverb'), /^FreeVerb: /m);
  t.match(ugenHelp('SinOcs'), "Did you mean 'SinOsc'?");
  for (const topic of [undefined, null, 2, {}]) t.match(ugenHelp(topic), /^help\(RLPF\) explains/);
});
