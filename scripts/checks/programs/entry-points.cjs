// Loads every entry point by require and by import, which must give the same things.
const assert = require('node:assert/strict');

async function main() {
  for (const key of Object.keys(require('node-scsynth/package.json').exports)) {
    if (key.endsWith('.json')) continue;
    const name = `node-scsynth${key.slice(1)}`;
    const required = require(name);
    assert.ok(Object.keys(required).length > 0, `${name} exports nothing`);
    assert.deepEqual({ ...(await import(name)) }, { ...required });
  }
}

main();
