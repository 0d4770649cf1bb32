// `npm run build:ts`: makes dist/. tsc checks the types and writes the declarations, and the bundler writes the code.
import path from 'node:path';
import { main, root, run } from '../setup/shell.js';
import { bundle } from './bundle.js';

await main(async () => {
  run(process.execPath, [path.join(root, 'node_modules/typescript/bin/tsc'), '-p', root]);
  await bundle();
  await import('../ugens/help/build.js');
});
