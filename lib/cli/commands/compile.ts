import { mkdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ScsynthError } from '../../errors/index.js';
import { replaceFile } from '../../files/destination.js';
import { fileError } from '../../files/file-error.js';
import { encodeSynthDefs, type SynthDef } from '../../synthdef/format/index.js';
import { type Command, UsageError } from '../arguments.js';
import { readDefinitions } from '../pieces/definitions.js';
import { checkKeepsSources, outputNameOf } from '../pieces/files.js';
import { print, printJson } from '../terminal.js';

async function isFolder(path: string): Promise<boolean> {
  return /[/\\]$/.test(path) || ((await stat(path).catch(() => undefined))?.isDirectory() ?? false);
}

/** A name must not lead out of the folder. */
function fileNameOf({ name }: SynthDef): string {
  if (!/[/\\]/.test(name)) return `${name}.scsyndef`;
  throw new ScsynthError('INVALID_ARGUMENT', `The name '${name}' cannot be that of a file. Give -o one file for all`);
}

export const command: Command = {
  operands: '<file>...',
  notes: 'It takes every definition that a module exports, or that a .scd file makes. The latter needs sclang.',
  options: {
    output: {
      short: 'o',
      values: 'PATH',
      help: "One file for all, or a folder/ for a file each (the source's name, here)",
    },
    json: { help: 'Print what was written as JSON' },
  },
  async run(args) {
    const { operands: sources } = args;
    if (sources.length > 1 && !args.has('output')) throw new UsageError('Several files need --output');
    const output = args.text('output') ?? outputNameOf(sources[0], '.scsyndef');
    const defs = await readDefinitions(sources);
    const twice = defs.find(({ name }, i) => defs.findIndex((other) => other.name === name) < i);
    if (twice) throw new ScsynthError('INVALID_ARGUMENT', `Two different definitions are named '${twice.name}'`);

    const isSplit = await isFolder(output);
    const files = isSplit
      ? defs.map((def) => ({ file: join(output, fileNameOf(def)), defs: [def] }))
      : [{ file: output, defs }];
    for (const { file } of files) await checkKeepsSources(file, sources);
    if (isSplit)
      await mkdir(output, { recursive: true }).catch((cause) => Promise.reject(fileError('write', output, cause)));
    for (const each of files) await replaceFile(each.file, encodeSynthDefs(each.defs));

    const written = files.map((each) => ({ file: each.file, names: each.defs.map(({ name }) => name) }));
    if (args.has('json')) printJson(written);
    else for (const { file, names } of written) print(`${file}: ${names.join(', ')}`);
  },
};
