// `npm run api`: writes the report in api/ and the reference in docs/api/, from the declarations in dist/.
import path from 'node:path';
import { root } from '../setup/shell.js';
import { compileDeclarations } from './compile.js';
import { generatedFolders, writeFolder } from './files.js';
import { readApi } from './model.js';

compileDeclarations();
const { entries, problems } = readApi(root);
for (const [folder, files] of Object.entries(generatedFolders(entries))) writeFolder(path.join(root, folder), files);
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
