// Where scsynth on Linux looks by itself.
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readDefinitions } from '../../server/access.js';
import type { SynthDef } from '../../synthdef/format/index.js';

function userFolder(name: string): string {
  return join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'SuperCollider', name);
}

function filesIn(folder: string, ending: string): string[] {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith(ending) && !/(^|\/)\./.test(name))
    .sort()
    .map((name) => join(folder, name));
}

export function standardPluginFolders(): string[] {
  const system = ['/usr/local', '/usr'].flatMap((prefix) => [
    `${prefix}/share/SuperCollider/Extensions`,
    `${prefix}/lib/SuperCollider/plugins`,
  ]);
  return [userFolder('Extensions'), ...system].filter((folder) => filesIn(folder, '.so').length > 0);
}

/** A damaged file among them is reported, and does not keep the server from starting. */
export async function storedDefinitions(report: (error: Error) => void): Promise<SynthDef[]> {
  const folders = process.env.SC_SYNTHDEF_PATH?.split(':') ?? [userFolder('synthdefs')];
  const defs: SynthDef[] = [];
  for (const file of folders.flatMap((folder) => filesIn(folder, '.scsyndef'))) {
    await readDefinitions(file).then((found) => defs.push(...found), report);
  }
  return defs;
}
