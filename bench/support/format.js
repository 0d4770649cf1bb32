const number = (value) => value?.toLocaleString('en-US', { maximumSignificantDigits: 3 }) ?? '-';
const line = (label, ...cells) => `  ${label.padEnd(48)}${cells.map((cell) => cell.padStart(12)).join('')}`;

function formatTable({ title, unit, rows }) {
  const body = Object.entries(rows).map(([label, { median, p99, least, most, count }]) =>
    line(label, ...[median, p99, least, most, count].map(number)),
  );
  return [`${title} (${unit})`, line('', 'median', 'p99', 'least', 'most', 'samples'), ...body].join('\n');
}

function formatRatio({ label, value, target, met }) {
  const bound = target && (target.atLeast ? `at least ${target.atLeast}x` : `at most ${target.atMost}x`);
  return `${number(value).padStart(8)}x  ${label}${target ? `  [${bound}: ${met ? 'met' : 'MISSED'}]` : ''}`;
}

const formatFailures = (checks) => checks.filter(({ passed }) => !passed).map(({ label }) => `FAILED: ${label}`);

export function formatResult({ name, seconds, tables, ratios, checks }) {
  const head = `\n== ${name} (${seconds.toFixed(0)} s)`;
  return [head, ...tables.map(formatTable), '', ...ratios.map(formatRatio), ...formatFailures(checks)].join('\n');
}

export function formatSummary(results) {
  const targets = results.flatMap(({ ratios }) => ratios).filter(({ target }) => target);
  const missed = targets.filter(({ met }) => !met);
  const checks = results.flatMap((result) => result.checks);
  const failures = formatFailures(checks);
  const tally =
    `\n== ${targets.length - missed.length} of ${targets.length} targets met, ` +
    `${checks.length - failures.length} of ${checks.length} checks passed`;
  return [tally, ...missed.map(formatRatio), ...failures].join('\n');
}
