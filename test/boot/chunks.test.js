// The package as the bundler leaves it.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { runProgram } from '../support/child.js';

const { exports } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const entries = Object.keys(exports)
  .filter((key) => !key.endsWith('.json'))
  .map((key) => `node-scsynth${key.slice(1)}`);

t.test('entry points share their classes, which keep their names', async (t) => {
  const { ScsynthError } = await import('node-scsynth');
  const { decodeSynthDefs } = await import('node-scsynth/synthdef');
  t.throws(() => decodeSynthDefs(new Uint8Array(3)), ScsynthError);
  for (const entry of entries) {
    const classes = Object.entries(await import(entry)).filter(
      ([, value]) => typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value)),
    );
    t.same(
      classes.map(([, value]) => value.name),
      classes.map(([name]) => name),
      entry,
    );
  }
});

t.test('a stack trace leads to the source', async (t) => {
  const program = `import { boot } from 'node-scsynth';
    await boot({ drivr: 'null' }).catch((error) => console.log(error.stack));`;
  const { stdout } = await runProgram(program, { env: { NODE_OPTIONS: '--enable-source-maps' } });
  const [, file, line] = /\(\S*\/(lib\/boot\/options\.ts):(\d+)/.exec(stdout);
  t.match(readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8').split('\n')[line - 1], 'checkOptions(');
});
