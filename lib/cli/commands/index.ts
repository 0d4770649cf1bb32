import type { Command } from '../arguments.js';
import { table } from '../terminal.js';

/** Each is loaded when it is asked for, so that none pays for the others. */
export const COMMANDS: Readonly<Record<string, { summary: string; load(): Promise<{ command: Command }> }>> = {
  doctor: { summary: 'Check the engine, plugins, devices and real-time limits', load: () => import('./doctor.js') },
  devices: { summary: 'List the audio devices', load: () => import('./devices.js') },
  play: { summary: 'Play a sound file, a definition, a score or a JavaScript module', load: () => import('./play.js') },
  render: {
    summary: 'Render a definition, a score or a JavaScript module to a file',
    load: () => import('./render.js'),
  },
  inspect: { summary: 'Show definitions as text, JSON or DOT', load: () => import('./inspect.js') },
  compile: { summary: 'Compile JavaScript or sclang source to .scsyndef', load: () => import('./compile.js') },
  serve: { summary: 'Run in place of scsynth, with its own flags', load: () => import('./serve.js') },
  repl: { summary: 'Evaluate JavaScript with a booted server and the UGens in scope', load: () => import('./repl.js') },
};

export function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) => [`  ${name}`, summary]);
  const flags = [
    ['  -h, --help', 'This text or, after a command, its options'],
    ['  -v, --version', 'The version of node-scsynth'],
  ];
  return `Usage: node-scsynth <command> [options]\n\nCommands:\n${table(rows)}\n\nOptions:\n${table(flags)}`;
}
