#!/usr/bin/env node
import { basename } from 'node:path';
import { suggest } from '../errors/index.js';
import { type Command, helpOf, parseArguments, UsageError } from './arguments.js';
import { COMMANDS, overview } from './commands/index.js';
import { packageVersion } from './package-version.js';
import { exit, exitWith, watchProcess } from './process.js';
import { print } from './terminal.js';

function loadCommand(name: string): Promise<{ command: Command }> {
  if (Object.hasOwn(COMMANDS, name)) return COMMANDS[name].load();
  if (name.startsWith('-')) throw new UsageError(`A command must come before ${name}`);
  throw new UsageError(`There is no command '${name}'. ${suggest(name, Object.keys(COMMANDS))}`);
}

async function main([first, ...rest]: string[]): Promise<number | void> {
  const isCalledScsynth = basename(process.argv[1]) === 'scsynth';
  if (first === '--version' || (first === '-v' && !isCalledScsynth)) return print(packageVersion());
  if (first === undefined) throw new UsageError(`A command is needed.\n\n${overview()}\n`);
  if (['help', '--help', '-h'].includes(first)) return rest.length > 0 ? main([rest[0], '--help']) : print(overview());
  // Some clients take only the path of a program, and give it scsynth's flags.
  if (/^-[A-Za-z]$/.test(first)) return main(['serve', first, ...rest]);

  const { command } = await loadCommand(first);
  const flags = rest.slice(0, rest.includes('--') ? rest.indexOf('--') : undefined);
  if (flags.includes('--help') || flags.includes('-h')) return print(helpOf(first, COMMANDS[first].summary, command));
  if (flags.includes('--version') || (flags.includes('-v') && !command.options.v)) return print(packageVersion());
  try {
    return await command.run(parseArguments(command, rest));
  } catch (error) {
    if (error instanceof UsageError) error.help = `node-scsynth ${first} --help`;
    throw error;
  }
}

watchProcess();
main(process.argv.slice(2)).then((code) => exit(code ?? 0), exitWith);
