// Runs after the compiler: adds the UGens' help to the declarations in dist/, and writes the REPL's copy of it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { root } from '../../setup/shell.js';
import { synopsis } from '../source.js';
import { addHelp } from './declarations.js';

const dist = path.join(root, 'dist');

function update(file, text) {
  if (!existsSync(file) || readFileSync(file, 'utf8') !== text) writeFileSync(file, text);
}

const signatures = Object.values(await import('../../../dist/synthdef/ugens/generated/signatures.js'));
const usages = new Map(signatures.map((signature) => [signature.name, `\`${synopsis(signature, signature)}\`.`]));

const allPages = {};
// The generated folders come first, since a class that is written by hand may extend one of theirs.
for (const folder of ['synthdef/ugens/generated', 'synthdef/ugens', 'sc3-plugins/generated', 'sc3-plugins']) {
  const signalType = `import('${path.posix.relative(folder, 'synthdef/signal.js')}').Signal`;
  for (const name of readdirSync(path.join(dist, folder))) {
    if (!name.endsWith('.d.ts') || name === 'signatures.d.ts') continue;
    const file = path.join(dist, folder, name);
    const { text, pages } = addHelp(readFileSync(file, 'utf8'), signalType, usages);
    update(file, text);
    Object.assign(allPages, Object.fromEntries(pages));
  }
}
update(path.join(dist, 'cli/ugen-help.json'), JSON.stringify(allPages));
