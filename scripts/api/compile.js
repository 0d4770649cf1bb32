import path from 'node:path';
import { remove, root, run } from '../setup/shell.js';

/** In full, since the order of an inferred union in the declarations depends on which files were checked before. */
export function compileDeclarations() {
  remove(path.join(root, 'dist/.tsbuildinfo'));
  run(process.execPath, [path.join(root, 'scripts/build/index.js')]);
}
