// `npm run build:ts`: makes dist/. tsc checks the types and writes the declarations, and the bundler writes the code.
import { main, root, run } from '../setup/shell.js';
import { bundle } from './bundle.js';
import { tsc } from './compiler.js';

await main(async () => {
  run(process.execPath, [tsc, '-p', root]);
  await bundle();
  await import('../ugens/help/build.js');
});
