// MODEL_RUNS=100 makes each run that many times as long, and MODEL_SEED chooses other programs.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import t from 'tap';

const { MODEL_RUNS = '1', MODEL_SEED = '1' } = process.env;
const program = fileURLToPath(new URL('run.js', import.meta.url));
t.setTimeout(Number(MODEL_RUNS) * 300_000);

for (const [kind, usual] of Object.entries({ offline: 80, null: 10, connect: 10 })) {
  const runs = usual * Number(MODEL_RUNS);
  const { stdout } = await promisify(execFile)(process.execPath, [program, kind, runs, MODEL_SEED]);
  t.equal(stdout, `${runs} programs\n`, `${kind}: every promise settles, nothing is unhandled and nothing is left`);
}
