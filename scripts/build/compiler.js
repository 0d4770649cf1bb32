import path from 'node:path';
import { root } from '../setup/shell.js';

/** TypeScript 7's. The package `typescript` is version 6, whose API ESLint and our scripts need, and has a `tsc` too. */
export const tsc = path.join(root, 'node_modules/@typescript/native/bin/tsc');
