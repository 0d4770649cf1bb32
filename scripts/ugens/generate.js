// Writes the UGen tables from what the installed sclang builds: node scripts/ugens/generate.js
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { FAMILIES } from './decisions.js';
import { shapesOf } from './shapes.js';
import { HEADER, literal, moduleSource, signatureSource, ugenSource } from './source.js';
import { buildTable } from './table.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CORE = 'lib/synthdef/ugens/generated';
const PLUGINS = 'lib/sc3-plugins/generated';

function familyOf({ file, plugin, name }) {
  if (plugin) {
    const folder = /SC3plugins\/([^/]+)/.exec(file)[1].replace(/UGens?$/, '');
    return folder.replace(/([a-z0-9])([A-Z])/g, '$1-$2').toLowerCase();
  }
  const family = Object.keys(FAMILIES).find((key) => FAMILIES[key].includes(basename(file, '.sc')));
  if (!family) throw new Error(`${name} is defined in ${file}, which belongs to no family in decisions.js`);
  return family;
}

function* tableFiles(folder, types) {
  const locate = (path) => relative(folder, join('lib/synthdef', path));
  const tabled = types.filter((type) => !type.composed);
  const families = [...new Set(tabled.map(familyOf))].sort();
  for (const family of families) {
    const members = tabled.filter((type) => familyOf(type) === family);
    yield [`${folder}/${family}.ts`, moduleSource(members.map(ugenSource), locate)];
  }
  yield [`${folder}/signatures.ts`, moduleSource(types.filter((type) => type.composed).map(signatureSource), locate)];
  yield [`${folder}/index.ts`, HEADER + families.map((family) => `export * from './${family}.js';`).join('\n')];
}

function doneActionSource(types) {
  const places = types
    .filter((type) => type.specs[0].inputs?.includes('doneAction'))
    .map((type) => [type.engineName, type.specs[0].inputs.indexOf('doneAction')]);
  return `${HEADER}\n/** Which input holds the done action. */
export const DONE_ACTION_INPUTS: ReadonlyMap<string, number> = new Map(${literal(places)});`;
}

const table = await buildTable();
const files = [
  ...tableFiles(
    CORE,
    table.filter((type) => !type.plugin),
  ),
  ...tableFiles(
    PLUGINS,
    table.filter((type) => type.plugin),
  ),
  [`${CORE}/done-actions.ts`, doneActionSource(table)],
  ['scripts/ugens/shapes.json', JSON.stringify(shapesOf(table))],
];
for (const folder of [CORE, PLUGINS]) await rm(join(ROOT, folder), { recursive: true, force: true });
for (const [name, source] of files) {
  const filepath = join(ROOT, name);
  await mkdir(dirname(filepath), { recursive: true });
  await writeFile(filepath, await format(source, { ...(await resolveConfig(filepath)), filepath }));
}
console.log(`Wrote ${table.length} classes to ${files.length} files`);
