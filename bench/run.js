// Measures node-scsynth beside its peers. docs/performance.md explains each figure.
import { cpus, loadavg, release } from 'node:os';
import { parseArgs } from 'node:util';
import { callInNewProcess } from './support/processes.js';
import { formatResult, formatSummary } from './support/format.js';

const WORK = [
  'reply',
  'sound',
  'set',
  'first-sets',
  'controls',
  'notes',
  'boot',
  'heavy-render',
  'threads',
  'threads-live',
  'short-renders',
  'buffer',
  'bus',
  'voices',
  'idle',
  'scaling',
];
const USAGE = `Usage: npm run bench -- [--quick] [--json] [name ...]\nNames: ${WORK.join(', ')}`;

function readArguments() {
  try {
    const options = { quick: { type: 'boolean' }, json: { type: 'boolean' } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => !WORK.includes(name));
    if (unknown) throw new Error(`There is no benchmark '${unknown}'`);
    return { ...values, names: positionals.length > 0 ? positionals : WORK };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const { quick = false, json = false, names } = readArguments();
const print = json ? () => {} : console.log;
const machine = `${cpus().length} x ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}`;
print(`${machine}, load average ${loadavg()[0]}`);
if (quick) print('A quick run shows that the benchmark works. Its figures mean little.');

const results = [];
for (const name of names) {
  const start = performance.now();
  // A process for each, so that none inherits the heap, the compiled code or the audio devices of another.
  const result = await callInNewProcess(new URL('support/report.js', import.meta.url), 'measure', name, quick).catch(
    (error) => ({ tables: [], ratios: [], checks: [{ label: error.message, passed: false }] }),
  );
  results.push({ name, seconds: (performance.now() - start) / 1000, ...result });
  print(formatResult(results.at(-1)));
}
console.log(json ? JSON.stringify({ machine, quick, results }) : formatSummary(results));

// A missed target is a finding. A failed check means that the figures are not of the work they claim.
if (results.some(({ checks }) => checks.some(({ passed }) => !passed))) process.exitCode = 1;
