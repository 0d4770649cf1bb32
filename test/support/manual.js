// The pages that people wrote, and the programs in them. docs/api/ is generated, and holds only declarations.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The paths, from the root, of the files directly in a folder that have this extension. */
export function filesIn(folder, extension) {
  const names = readdirSync(join(root, folder)).filter((name) => name.endsWith(extension));
  return names.sort().map((name) => join(folder, name));
}

export const read = (file) => readFileSync(join(root, file), 'utf8');

export const pages = [...filesIn('.', '.md'), ...filesIn('docs', '.md')];

/** A fenced block: its indentation, its language and its text. */
export const FENCE = /^( *)```(\w*).*\n([^]*?)^\1```$/gm;

const EXTENSIONS = { ts: 'ts', typescript: 'ts', js: 'js', javascript: 'js', mjs: 'js' };

/** Each block of JavaScript or TypeScript. `line` is that of its opening fence. */
export const programs = pages.flatMap((page) => {
  const text = read(page);
  return [...text.matchAll(FENCE)]
    .filter(([, , language]) => language in EXTENSIONS)
    .map(({ index, 2: language, 3: source }) => {
      return { page, line: text.slice(0, index).split('\n').length, extension: EXTENSIONS[language], source };
    });
});
