// Reads the help texts in this folder. Their lines have these forms:
//
//   # Purpose                  a heading of docs/finding-ugens.md
//   Name | sentence | output   a UGen; `Name{N,L,C}` stands for one with each kind of interpolation
//     name other: meaning      arguments of the UGen above
//   = name other: meaning      the same for all later UGens of the file, where `>` names the output
//
// shared.txt holds the meanings that every file starts with.
import { readdirSync, readFileSync } from 'node:fs';

const INTERPOLATIONS = {
  N: 'It does not interpolate, which is cheapest and roughest.',
  L: 'It interpolates in straight lines.',
  C: 'It interpolates in cubic curves, which is smoothest.',
};

/** The classes that have no page of their own, with the page that is nearest. */
const PAGES = {
  BlockSize: 'ControlDur',
  ClearBuf: 'LocalBuf',
  NodeID: 'Node',
  ScopeOut2: 'ScopeOut',
  SetBuf: 'LocalBuf',
};

function variantsOf(pattern, summary) {
  const [, stem, letters] = /^(\w+)(?:\{(.*)\})?$/.exec(pattern);
  if (!letters) return [{ name: stem, summary }];
  return letters.split(',').map((letter) => ({ name: stem + letter, summary: `${summary} ${INTERPOLATIONS[letter]}` }));
}

function readFile(file, inherited) {
  const shared = { ...inherited };
  const entries = [];
  let purpose;
  for (const line of readFileSync(new URL(file, import.meta.url), 'utf8').split(/\r?\n/)) {
    const [, mark, names, meaning] = /^([= ]) ([\w> ]+): (.+)$/.exec(line) ?? [];
    if (mark) {
      for (const name of names.split(' ')) (mark === '=' ? shared : entries.at(-1).meanings)[name] = meaning;
    } else if (line.startsWith('# ')) {
      purpose = line.slice(2);
    } else if (line) {
      const [pattern, summary, output = shared['>']] = line.split(' | ');
      if (!summary) throw new Error(`${file} has a line of no known form: ${line}`);
      entries.push({ purpose, summary, output, variants: variantsOf(pattern, summary), meanings: { ...shared } });
    }
  }
  return { shared, entries };
}

const { shared } = readFile('shared.txt', {});
const coreFiles = readdirSync(new URL('core', import.meta.url)).sort();

/** The core library's entries in the order of the manual, each with its `variants`. */
export const CORE_ENTRIES = coreFiles.flatMap((file) => readFile(`core/${file}`, shared).entries);

/** By name: `summary`, and for the core library `meanings` by argument, `output` and `url`. */
export const HELP = new Map([
  ...CORE_ENTRIES.flatMap(({ variants, meanings, output }) =>
    variants.map(({ name, summary }) => {
      const url = `https://doc.sccode.org/Classes/${PAGES[name] ?? name}.html`;
      return [name, { summary, meanings, output, url }];
    }),
  ),
  ...readFile('sc3-plugins.txt', {}).entries.flatMap(({ variants }) =>
    variants.map(({ name, summary }) => [name, { summary }]),
  ),
]);
