import { existsSync } from 'node:fs';
import type { InitializeHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';

const OWN_CODE = new URL('../..', import.meta.url).href;

let imports: MessagePort | undefined;

export const initialize: InitializeHook<{ imports: MessagePort }> = (data) => void (imports = data.imports);

/** The TypeScript file that a relative import means, which may be written with `.js` or with no ending. */
function typeScriptFile(specifier: string, parentURL: string | undefined): string | undefined {
  if (!/^\.\.?\//.test(specifier)) return undefined;
  const url = new URL(`${specifier.replace(/\.[jt]s$/, '')}.ts`, parentURL);
  return existsSync(url) ? url.href : undefined;
}

/** `?module` asks that a TypeScript file be an ES module, and `?version=` that it be run anew. Its own imports inherit both. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  // A piece gets the very package that runs it: it may have none installed, or another whose classes would not mix.
  if (/^node-scsynth(\/|$)/.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const inherited = new URL(context.parentURL ?? 'file:///').searchParams;
  // tsx would give it a disguised path, as CommonJS.
  const typeScript = inherited.has('module') ? typeScriptFile(specifier, context.parentURL) : undefined;
  const found = typeScript ? { url: typeScript, shortCircuit: true } : await next(specifier, context);
  const url = new URL(found.url);
  if (url.protocol !== 'file:' || url.href.startsWith(OWN_CODE) || url.pathname.includes('/node_modules/'))
    return found;
  for (const name of ['module', 'version']) if (inherited.has(name)) url.searchParams.set(name, inherited.get(name)!);
  if (url.searchParams.has('version')) imports?.postMessage(url.href);
  const isModule = url.searchParams.has('module') && url.pathname.endsWith('.ts');
  return { ...found, url: url.href, ...(isModule && { format: 'module' }) };
};
