// The engine's own plugins load when they are first needed. They stay for the process, so each case has a new one.
import { copyFileSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { loadAddon } from '../../dist/boot/load-addon.js';
import { runProgram } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';

const PRELUDE = `
  import { readFileSync } from 'node:fs';
  import { boot } from 'node-scsynth';
  import { DC, FFT, LocalBuf, Out, SinOsc, SpecCentroid, K2A, synthDef } from 'node-scsynth/synthdef';
  const steady = synthDef('steady', {}, () => Out.ar(0, DC.ar(0.25)));
  const centroid = synthDef('centroid', {}, () => {
    Out.ar(0, K2A.ar(SpecCentroid.kr(FFT.new(LocalBuf.new(2048), SinOsc.ar(3000), 0.5, 1))));
  });
  const mapped = () => readFileSync('/proc/self/maps', 'utf8').match(/\\w+(UGens|ThirdParty)(?=\\.so)/g);
  async function lastSampleOf(server, def) {
    await server.load(def);
    const synth = server.synth(def);
    const sample = (await server.advance(0.2)).channels[0].at(-1);
    synth.free();
    return sample;
  }
`;

/** Resolves to what the body returns. */
async function resultOf(t, body, env) {
  const { code, stdout, stderr } = await runProgram(
    `${PRELUDE} console.log(JSON.stringify(await (async () => { ${body} })())); process.exit();`,
    { env },
  );
  t.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

/** An addon whose plugin of that name is gone. Gives its path, and the environment that selects the addon. */
function installationWithout(t, plugin) {
  const engine = dirname(loadAddon().corePluginFolder);
  const folder = temporaryFolder(t);
  mkdirSync(join(folder, 'engine/plugins'), { recursive: true });
  for (const part of ['', 'plugins']) {
    for (const name of readdirSync(join(engine, part)).filter((name) => name !== 'plugins')) {
      symlinkSync(join(engine, part, name), join(folder, 'engine', part, name));
    }
  }
  const addon = readdirSync(dirname(engine)).find((name) => name.endsWith('.node'));
  copyFileSync(join(dirname(engine), addon), join(folder, addon));
  const file = join(folder, 'engine/plugins', `${plugin}.so`);
  rmSync(file);
  return { file, env: { NODE_SCSYNTH_ADDON: join(folder, addon) } };
}

t.test('a definition loads what it needs', async (t) => {
  const { atBoot, plain, afterPlain, analysed, afterAnalysis } = await resultOf(
    t,
    `const server = await boot({ driver: 'offline' });
     return {
       atBoot: mapped(),
       plain: await lastSampleOf(server, steady),
       afterPlain: mapped(),
       analysed: await lastSampleOf(server, centroid),
       afterAnalysis: mapped(),
     };`,
  );
  t.strictSame([...new Set(atBoot)], ['DemoUGens']);
  t.equal(plain, 0.25);
  t.notOk(afterPlain.includes('ML_UGens'));
  t.ok(Math.abs(analysed - 3000) < 30, `the centroid of a 3 kHz sine is ${analysed}`);
  t.ok(afterAnalysis.includes('ML_UGens'));
});

t.test('a buffer generator needs no definition before it', async (t) => {
  const samples = await resultOf(
    t,
    `const server = await boot({ driver: 'null' });
     const buffer = await server.buffer({ frames: 4 });
     await server.request(['/b_gen', buffer.id, 'sine1', 4, 1]);
     return [...(await buffer.getData())[0]].map(Math.round);`,
  );
  t.same(samples, [0, 1, 0, -1]);
});

t.test('engines may ask for plugins at the same moment', async (t) => {
  const samples = await resultOf(
    t,
    `const servers = await Promise.all([1, 2, 3, 4].map(() => boot({ driver: 'offline' })));
     return Promise.all(servers.map((server, index) => lastSampleOf(server, index % 2 ? steady : centroid)));`,
  );
  t.strictSame(samples, [samples[0], 0.25, samples[0], 0.25]);
  t.ok(Math.abs(samples[0] - 3000) < 30);
});

t.test('a missing plugin fails every boot', async (t) => {
  const failures = await resultOf(
    t,
    `const failure = () => boot({ driver: 'offline' }).catch(({ code, message }) => ({ code, message }));
     return [await failure(), await failure()];`,
    installationWithout(t, 'ML_UGens').env,
  );
  const expected = { code: 'LOAD_FAILED', message: /ML_UGens\.so: No such file.*Install node-scsynth again/ };
  t.match(failures, [expected, expected]);
});

t.test('a damaged plugin fails the definition that needs it, and the doctor finds it', async (t) => {
  const { file, env } = installationWithout(t, 'ML_UGens');
  writeFileSync(file, 'not a library');
  const { failure, plain, finding } = await resultOf(
    t,
    `const server = await boot({ driver: 'offline' });
     const { checkEngine } = await import('./dist/cli/doctor/engine.js');
     return {
       failure: await server.load(centroid).catch(({ code, message }) => ({ code, message })),
       plain: await lastSampleOf(server, steady),
       finding: await checkEngine(),
     };`,
    env,
  );
  t.match(failure, { code: 'LOAD_FAILED', message: /ML_UGens\.so.*Install node-scsynth again/ });
  t.equal(plain, 0.25);
  t.match(finding, { status: 'error', detail: /ML_UGens\.so/ });
});
