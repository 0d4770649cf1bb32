// The public API is what api/ and docs/api/ say, and keeps the rules of scripts/api/model.js.
import path from 'node:path';
import { compileDeclarations } from './api/compile.js';
import { check, finish } from './checks/tally.js';
import { installNpmPackages } from './setup/npm-packages.js';
import { root } from './setup/shell.js';

installNpmPackages();
compileDeclarations();
// These need TypeScript, which may only just have been installed.
const { readApi } = await import('./api/model.js');
const { differences, generatedFolders } = await import('./api/files.js');

const { entries, problems } = readApi(root);
await check('every export has a doc comment, and none exposes any or an internal name', () => {
  if (problems.length > 0) throw new Error(problems.join('\n'));
  return `${entries.flatMap(({ exported }) => exported).length} exports`;
});
for (const [folder, files] of Object.entries(generatedFolders(entries))) {
  await check(`${folder}/ agrees with the code`, () => {
    const found = differences(path.join(root, folder), files);
    if (found.length > 0) throw new Error(`${found.join('\n')}\nIf the change is meant, run \`npm run api\`.`);
  });
}
finish();
