import { existsSync } from 'node:fs';
import type { ResolveHookSync } from 'node:module';

const OWN_CODE = new URL('../..', import.meta.url).href;

/** The TypeScript file that is to be an ES module, if any. A relative import may name it with `.js` or with no ending. */
function typeScriptModule(specifier: string, parent: URL): string | undefined {
  if (specifier.startsWith('file:')) return new URL(specifier).searchParams.has('module') ? specifier : undefined;
  if (!parent.searchParams.has('module') || !/^\.\.?\//.test(specifier)) return undefined;
  const url = new URL(`${specifier.replace(/\.[jt]s$/, '')}.ts`, parent);
  return existsSync(url) ? url.href : undefined;
}

/**
 * `?module` asks that a TypeScript file be an ES module, and `?version=` that it be run anew, of which `onRunAnew` hears.
 * Its own imports inherit both.
 */
export function resolveHook(onRunAnew: (url: URL) => void): ResolveHookSync {
  return (specifier, context, next) => {
    // A piece gets the very package that runs it: it may have none installed, or another whose classes would not mix.
    if (/^node-scsynth(\/|$)/.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
    // `require` knows a file by its path alone.
    if (context.conditions.includes('require')) return next(specifier, context);
    const parent = new URL(context.parentURL ?? 'file:///');
    const inherited = parent.searchParams;
    // tsx would give it a disguised path, as CommonJS.
    const typeScript = typeScriptModule(specifier, parent);
    const found = typeScript ? { url: typeScript, shortCircuit: true } : next(specifier, context);
    const url = new URL(found.url);
    if (url.protocol !== 'file:' || url.href.startsWith(OWN_CODE) || url.pathname.includes('/node_modules/'))
      return found;
    for (const name of ['module', 'version']) if (inherited.has(name)) url.searchParams.set(name, inherited.get(name)!);
    if (url.searchParams.has('version')) onRunAnew(url);
    const isModule = url.searchParams.has('module') && url.pathname.endsWith('.ts');
    return { ...found, url: url.href, ...(isModule && { format: 'module' }) };
  };
}
