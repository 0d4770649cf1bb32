import { context } from '../values/context.js';
import { currentInput, Pattern } from '../values/pattern.js';
import { Stream } from '../values/stream.js';
import { toEvent, type Draft } from './event-stream.js';
import type { Keys, NoteEvent } from './event.js';

/** The key under which an event carries the innermost scope around it. */
export const SCOPE = Symbol('scope');

export type ScopePlan =
  | { readonly kind: 'group' }
  | { readonly kind: 'effect'; readonly keys: Keys }
  | { readonly kind: 'mono' }
  | {
      readonly kind: 'bus';
      readonly tail: number;
      readonly fadeTime: number;
      readonly channels: number;
      readonly rate: 'audio' | 'control';
    };

/**
 * One pass through a pattern that needs nodes of its own. Patterns only describe these; a player makes them for the
 * first event that is in the scope, so iterating a pattern touches no server.
 */
export interface Scope {
  readonly plan: ScopePlan;
  /** The keys that reached the pattern from outside, the enclosing scope among them. */
  readonly outside: Keys;
}

export function scoped(plan: ScopePlan, pattern: unknown): Pattern<NoteEvent> {
  return new Pattern(function* () {
    const scope: Scope = { plan, outside: currentInput() };
    try {
      using stream = new Stream(pattern);
      for (;;) {
        const input: Draft = { ...currentInput(), [SCOPE]: scope };
        if (plan.kind === 'group' || plan.kind === 'bus') input.group = undefined;
        if (plan.kind === 'bus') input.out = undefined;
        const event = toEvent(stream.pass(input), input);
        if (event === undefined) return;
        yield event;
      }
    } finally {
      context().onScopeEnd?.(scope);
    }
  });
}
