import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { differences, generatedFolders, writeFolder } from '../../scripts/api/files.js';
import { readApi } from '../../scripts/api/model.js';
import { temporaryFolder } from '../support/engine.js';

const root = temporaryFolder(t);
const sources = {
  'package.json': JSON.stringify({ name: 'toy', type: 'module', exports: { '.': { types: './index.d.ts' } } }),
  'index.d.ts': "export { Lamp, bare, broken } from './lamp.js';",
  'lamp.d.ts': `
    /** Shines. */
    export declare class Lamp {
      /** A secret. */
      private wick;
      /** Lights it. */
      light(options: Options): void;
    }
    export interface Options { colour: Colour }
    type Colour = { red: any };
    export interface Unreached {}
    export declare function bare(): void;
    /** Lost its type. */
    export declare const broken: Stripped;`,
};
for (const [name, text] of Object.entries(sources)) writeFileSync(join(root, name), text);
const { entries, problems } = readApi(root, []);
const { api, 'docs/api': reference } = generatedFolders(entries);

t.strictSame(problems, [
  "lamp.d.ts: Cannot find name 'Stripped'. Is it marked @internal?",
  'lamp.d.ts: bare has no doc comment.',
  'lamp.d.ts: Colour exposes any.',
]);
t.match(api.get('toy.txt'), /class Lamp \{\n {2}light\(options: Options\): void;\n\}[^]*reached[^]*type Colour/);
t.notMatch(api.get('toy.txt') + reference.get('toy.md'), /Unreached|wick|secret/);
t.match(reference.get('toy.md'), /### Lamp\n\nShines\.\n\n```ts\nclass Lamp \{\n {2}\/\*\* Lights it/);

const folder = join(root, 'api');
writeFolder(folder, api);
t.strictSame(differences(folder, api), []);
writeFileSync(join(folder, 'toy.txt'), api.get('toy.txt').replace('light(', 'dim('));
writeFileSync(join(folder, 'old.txt'), 'gone');
t.match(differences(folder, api), [/toy.txt:4\n.*dim\(.*\n.*light\(/, /old.txt:1/]);
