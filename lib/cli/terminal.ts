const BAR_WIDTH = 30;

let isBarShown = false;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** JSON has no infinity, which is a common constant in a definition. */
export function printJson(data: unknown): void {
  const keepInfinite = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  print(JSON.stringify(data, keepInfinite, 2));
}

/** Everything but results goes to stderr. */
export function note(text: string): void {
  endProgress();
  process.stderr.write(`${text}\n`);
}

export function warn(text: string): void {
  note(`node-scsynth: warning: ${text}`);
}

export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Gives a function that redraws a bar whenever the percentage changes. */
export function progressBar(): (progress: { time: number; duration: number; fraction: number }) => void {
  let shown = -1;
  return ({ time, duration, fraction }) => {
    const percent = Math.floor(fraction * 100);
    if (percent === shown) return;
    [shown, isBarShown] = [percent, true];
    const bar = '#'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
    process.stderr.write(`\r[${bar}] ${String(percent).padStart(3)}%  ${time.toFixed(1)} of ${duration.toFixed(1)} s`);
  };
}

export function endProgress(): void {
  if (isBarShown) process.stderr.write('\n');
  isBarShown = false;
}
