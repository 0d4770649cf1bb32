import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { referenceIndex, referencePage } from './reference.js';
import { report } from './report.js';

/** What each generated folder should hold: its files' texts, by name. */
export function generatedFolders(entries) {
  return {
    api: new Map(entries.map((entry) => [`${entry.page}.txt`, report(entry)])),
    'docs/api': new Map([
      ['README.md', referenceIndex(entries)],
      ...entries.map((entry) => [`${entry.page}.md`, referencePage(entry)]),
    ]),
  };
}

export function writeFolder(folder, files) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of files) writeFileSync(path.join(folder, name), text);
}

/** For each file that is not as it should be, its name and the first line that differs. */
export function differences(folder, files) {
  const present = existsSync(folder) ? readdirSync(folder) : [];
  return [...new Set([...files.keys(), ...present])].flatMap((name) => {
    const wanted = (files.get(name) ?? '').split('\n');
    const found = (present.includes(name) ? readFileSync(path.join(folder, name), 'utf8') : '').split('\n');
    const line = (wanted.length > found.length ? wanted : found).findIndex((_, i) => wanted[i] !== found[i]);
    return line < 0 ? [] : `${name}:${line + 1}\n  committed: ${found[line] ?? ''}\n  the code:  ${wanted[line] ?? ''}`;
  });
}
