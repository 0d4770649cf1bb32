import { quantile } from './timing.js';

/** With fewer samples, a 99th percentile is only the largest. */
const MIN_FOR_P99 = 200;

function summarize(samples) {
  const p99 = samples.length >= MIN_FOR_P99 ? quantile(samples, 0.99) : undefined;
  const [least, median, most] = [0, 0.5, 1].map((share) => quantile(samples, share));
  return { count: samples.length, least, median, p99, most };
}

/** What one kind of work found. */
class Report {
  tables = [];
  ratios = [];
  checks = [];

  /** Takes `{ label: samples }`, and gives `{ label: { median, p99, ... } }`. */
  table(title, unit, samples) {
    const rows = Object.fromEntries(Object.entries(samples).map(([label, each]) => [label, summarize([each].flat())]));
    this.tables.push({ title, unit, rows });
    return rows;
  }

  /** `target` is `{ atLeast }` or `{ atMost }`, if there is one. */
  ratio(label, value, target) {
    const met = target && value >= (target.atLeast ?? -Infinity) && value <= (target.atMost ?? Infinity);
    this.ratios.push({ label, value, target, met });
  }

  /** Evidence that the work was really done. It holds however slow the machine is. */
  check(label, passed) {
    this.checks.push({ label, passed });
  }
}

export async function measure(name, quick) {
  const { default: work } = await import(`../work/${name}.js`);
  const report = new Report();
  await work(report, { quick, periods: quick ? [256] : [256, 64] });
  return report;
}
