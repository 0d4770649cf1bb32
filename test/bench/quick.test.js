// The benchmark still runs, and does the work that it says. Nothing here looks at a time.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import t from 'tap';

const script = fileURLToPath(new URL('../../bench/run.js', import.meta.url));
const run = (...args) => promisify(execFile)(process.execPath, [script, ...args]).catch((error) => error);

t.test('a quick run', async (t) => {
  const names = ['reply', 'sound', 'notes', 'short-renders', 'buffer', 'bus', 'scaling'];
  const { code = 0, stdout, stderr } = await run('--quick', '--json', ...names);
  t.equal(code, 0, stderr);
  const { results } = JSON.parse(stdout);
  t.same(
    results.map(({ name }) => name),
    names,
  );
  for (const { name, tables, ratios, checks } of results) {
    const rows = tables.flatMap((table) => Object.values(table.rows));
    t.same(
      checks.filter(({ passed }) => passed !== true),
      [],
      `${name} passes its checks`,
    );
    t.ok(rows.length >= 2 && ratios.length > 0, `${name} compares something`);
    t.ok(
      rows.every((row) => Number.isFinite(row.median) && row.least <= row.median && row.median <= row.most),
      `${name} gives figures`,
    );
  }
});

t.test('an unknown name', async (t) => {
  t.match(await run('replies'), { code: 2, stderr: /no benchmark 'replies'.*Names: reply, /s });
});
