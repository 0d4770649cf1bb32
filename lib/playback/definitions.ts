import { handled } from '../async/promises.js';
import { accessOf, type ServerAccess } from '../server/access.js';
import type { Server } from '../server/index.js';
import type { SynthDef } from '../synthdef/index.js';

const loads = new WeakMap<ServerAccess, Map<string, Promise<unknown>>>();

/** Resolves once the engine has a definition of this name, which is made and sent only if it is missing. */
export async function loadOnce(server: Server, name: string, make: (name: string) => SynthDef): Promise<string> {
  const access = accessOf(server);
  const known = loads.get(access) ?? new Map<string, Promise<unknown>>();
  loads.set(access, known);
  if (!access.definition(name)) known.set(name, handled(access.outsideBundle(() => server.load(make(name)))));
  await known.get(name);
  return name;
}
