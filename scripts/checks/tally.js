// Runs named checks, and closes with the line that .ci/run counts.
let passed = 0;
let failed = 0;

/** A check fails by throwing. What it returns, such as a figure it measured, is printed beside its name. */
export async function check(name, work) {
  const start = performance.now();
  const seconds = () => `${((performance.now() - start) / 1000).toFixed(0)} s`;
  try {
    const note = await work();
    passed++;
    console.log(`ok: ${name}${note ? `: ${note}` : ''} (${seconds()})`);
  } catch (error) {
    failed++;
    console.log(`FAILED: ${name} (${seconds()})\n${error.message}`);
  }
}

export function finish() {
  console.log(`${passed} passed, ${failed} failed`);
  process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
}
