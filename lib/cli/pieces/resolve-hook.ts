import type { ResolveHook } from 'node:module';

/** A piece gets the very package that runs it: it may have none installed, or another whose classes would not mix. */
export const resolve: ResolveHook = (specifier, context, next) =>
  next(specifier, /^node-scsynth(\/|$)/.test(specifier) ? { ...context, parentURL: import.meta.url } : context);
