// Measures which slow inputs each UGen reads past, into overreads.json: node scripts/ugens/measure-overreads.js
// It takes about two minutes, and needs sc3-plugins. Then run write-tables.js.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { compileFixture } from '../../test/support/native-fixtures.js';
import { measureRules } from './overread-rules.js';
import { allSpecs, OverreadTrials } from './overread-trials.js';

/** The first need a display, and LADSPA needs plugins of its own. */
const UNTRIED = /^(Mouse|KeyState|LADSPA)/;

/** These read their signal only with a scope attached, a buffer of a special layout, or after long. Stated, not measured. */
const UNREACHED = {
  'MarkovSynth.ar': [{ input: 0 }],
  'SMS.ar': [{ input: 0 }],
  'ScopeOut2.ar': [{ input: 3, onward: true }],
  'VBAP.ar': [{ input: 0 }],
};

const folder = mkdtempSync(join(tmpdir(), 'node-scsynth-'));
const trials = await OverreadTrials.start([compileFixture('input_fence', folder), '/usr/lib/SuperCollider/plugins']);
rmSync(folder, { recursive: true });

const table = { ...UNREACHED };
const specs = allSpecs();
let tried = 0;
for (const name of Object.keys(specs).sort()) {
  if (UNTRIED.test(name)) continue;
  try {
    Object.assign(table, await measureRules(trials, name, specs[name]));
    tried++;
  } catch (error) {
    if (error.code !== 'UNKNOWN_UGEN') throw new Error(`${name}: ${error.message}`, { cause: error });
  }
}
await trials.quit();

const filepath = fileURLToPath(new URL('overreads.json', import.meta.url));
writeFileSync(filepath, await format(JSON.stringify(table), { ...(await resolveConfig(filepath)), filepath }));
console.log(`Tried ${tried} UGens, of which ${Object.keys(table).length} read past a slow input`);
