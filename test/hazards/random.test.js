// Seeded sequences of right and wrong commands, and of damaged bytes. HAZARD_SEEDS=200 runs more of them.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ScsynthError } from 'node-scsynth';
import { encode } from 'node-scsynth/osc';
import { hazards } from './harness.js';
import { commandMaker, DEFINITIONS, mutate, seededRandom } from './random-commands.js';

const SEEDS = Array.from({ length: Number(process.env.HAZARD_SEEDS ?? 3) }, (_, i) => i + 1);
// A damaged path could name any file, so the engine is kept inside one folder.
const folder = mkdtempSync(join(tmpdir(), 'node-scsynth-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const OPTIONS = { restrictedPath: folder, maxNodes: 100, realtimeMemory: 4 << 20, buffers: 8, verbosity: -2, seed: 1 };

/** Past the gate, straight to the engine. */
function writeUnchecked({ server }, message) {
  const entry = Buffer.concat([Buffer.alloc(8), message]);
  entry.writeInt32BE(message.length);
  server.session.transport.write(entry);
}

/** The counts that the engine keeps agree with a walk of its tree. */
async function assertSoundTree(bench) {
  const count = (node, kind) =>
    Number(kind === Boolean(node.children)) + (node.children ?? []).reduce((sum, child) => sum + count(child, kind), 0);
  bench.send(['/clearSched'], ['/n_run', 0, 0]);
  await bench.server.sync();
  const [tree, { groups, synths }] = [await bench.server.tree(), await bench.server.status()];
  assert.deepEqual([count(tree, true), count(tree, false)], [groups, synths]);
  bench.send(['/n_run', 0, 1]);
}

/** Calls `step` many times with engine time in between, and gives the codes of the failures. */
async function churn(bench, steps, step) {
  await bench.server.load(DEFINITIONS);
  for (let i = 0; i < steps; i++) {
    try {
      step();
    } catch (error) {
      assert.ok(error instanceof ScsynthError, error);
    }
    if (i % 25 === 24) await bench.play(0.002);
  }
  await assertSoundTree(bench);
  bench.send(['/g_freeAll', 0], ['/d_freeAll']);
  await bench.server.sync();
  return bench.failures.splice(0);
}

const cases = SEEDS.flatMap((seed) => {
  const drivers = seed % 3 === 0 ? ['null'] : ['offline'];
  const seeded = (run) => ({ ...OPTIONS, drivers, run: (bench) => run(bench, seededRandom(seed * 7919)) });
  return Object.entries({
    [`commands through the gate, seed ${seed}`]: seeded(async (bench, random) => {
      const next = commandMaker(random, folder);
      const later = () => (bench.offline ? bench.server.now + 0.003 : new Date(Date.now() + 3));
      const forms = [
        next,
        next,
        () => encode(next()),
        () => ({ packets: [next(), next(), next()] }),
        () => ({ time: later(), packets: [next(), next()] }),
      ];
      const failures = await churn(bench, 2500, () => bench.server.send(forms[random(forms.length)]()));
      assert.deepEqual(
        failures.filter(({ code }) => code === 'UGEN_FAULT'),
        [],
      );
      assert.ok(new Set(failures.map(({ code }) => code)).size >= 7);
    }),

    [`damaged commands below the gate, seed ${seed}`]: seeded(async (bench, random) => {
      const next = commandMaker(random, folder);
      const failures = await churn(bench, 2500, () => {
        const message = next();
        // A damaged size would mostly measure how fast gigabytes are cleared, and definitions have their own case.
        const whole =
          random(2) || message[0] === '/b_alloc' || message.some((argument) => argument instanceof Uint8Array);
        writeUnchecked(
          bench,
          whole ? encode(message) : mutate(encode(message), random, random(4) ? message[0].length + 1 : 1),
        );
      });
      assert.ok(failures.some(({ code }) => code === 'INVALID_PACKET'));
    }),

    [`damaged definitions below the gate, seed ${seed}`]: seeded(async (bench, random) => {
      const failures = await churn(bench, 1500, () => {
        const def = DEFINITIONS[random(DEFINITIONS.length)];
        const play = encode(['/s_new', def.name, -1, 0, 0]);
        writeUnchecked(bench, encode(['/d_recv', mutate(def.toBytes(), random), play]));
        if (random(20) === 0) writeUnchecked(bench, encode(['/g_freeAll', 0]));
      });
      const refused = failures.filter(({ code }) => code === 'INVALID_SYNTHDEF').length;
      assert.ok(refused > 500 && refused < 1450, `${refused} of 1500 were refused`);
    }),
  });
});

await hazards(import.meta.url, Object.fromEntries(cases));
