import type { Panel } from '../panel/index.js';
import type { Server } from '../server/index.js';
import type { Arguments, Options } from './arguments.js';

export const PANEL_OPTIONS: Options = {
  panel: { help: 'Serves a page with meters, volume and mute' },
  'panel-host': { values: 'HOST', help: '0.0.0.0 lets a phone reach the panel (127.0.0.1)' },
  'panel-port': { values: 'PORT', help: "The panel's port (57180)" },
  'panel-file': { values: 'FILE', help: "Keeps the panel's volume from one start to the next" },
};

/** Light on dark whatever the terminal's colours, which is how the code is drawn. */
async function qrCodeOf(url: string, isTerminal: boolean): Promise<string[]> {
  const { renderUnicodeCompact } = await import('uqr');
  const lines = renderUnicodeCompact(url, { border: 2 }).split('\n');
  return isTerminal ? lines.map((line) => `\x1b[97;40m${line}\x1b[0m`) : lines;
}

/** Opens the panel if a flag asks for it, and says where it is. The token is no flag, since `ps` shows those to all. */
export async function openPanelOf(
  server: Server,
  args: Arguments,
  say: (line: string) => void,
): Promise<Panel | undefined> {
  if (!Object.keys(PANEL_OPTIONS).some((name) => args.has(name))) return undefined;
  const { openPanel } = await import('../panel/index.js');
  const panel = await openPanel(server, {
    host: args.text('panel-host'),
    port: args.number('panel-port'),
    file: args.text('panel-file'),
    token: process.env.NODE_SCSYNTH_PANEL_TOKEN || undefined,
  });
  say(`Panel: ${panel.url}`);
  (await qrCodeOf(panel.url, process.stderr.isTTY)).forEach((line) => say(line));
  return panel;
}
