// Turns source as people write it for the editor into one program. No edit adds a line, so line numbers hold.
import { applyEdits, type Edit } from './edits.js';
import { type Token, tokenize } from './tokens.js';
import { trace } from './trace.js';

const CONTROL_WORDS = ['if', 'while', 'for', 'forBy', 'switch', 'case'];

/** The same program twice. */
export interface Program {
  readonly plain: string;
  /** Each statement also notes its line, since sclang keeps no line numbers for run-time errors. */
  readonly traced: string;
}

function isOperand({ kind, text }: Token): boolean {
  return !['operator', 'key', 'mark'].includes(kind) && text !== 'var' && text !== 'arg';
}

/** `(a, b)` means nothing by itself, unlike an event, a series or a region. */
function isArgumentList({ text, inside }: Token): boolean {
  const has = (mark: string): boolean => inside.some((token) => token.text === mark);
  const isSeries = inside.some((token, i) => token.text === '.' && inside[i + 1]?.text === '.');
  const isEvent = inside[0]?.kind === 'key' || inside[1]?.text === ':';
  return text === '(' && has(',') && !has(';') && inside[0].text !== '#' && !isSeries && !isEvent;
}

/** Whether brackets at the start of a line belong to the call before them, as they always do for sclang itself. */
function continuesCall(tokens: readonly Token[], i: number): boolean {
  const [callee, before, token] = [tokens[i - 2], tokens[i - 1], tokens[i]];
  const isControl = (each: Token | undefined): boolean => CONTROL_WORDS.includes(each?.text ?? '');
  if (token.text === '{') {
    const lacksGraph = callee?.text === 'SynthDef' && !before.inside.some(({ text }) => text === ',');
    const isBranch = isControl(callee) || (before.text === '{' && (callee?.text === '{' || isControl(tokens[i - 3])));
    return tokens[i + 1]?.text !== '.' || lacksGraph || (isBranch && token.line === before.endLine + 1);
  }
  if (before.kind !== 'name' || token.kind !== 'brackets') return false;
  const isClass = /^[A-Z]/.test(before.text) && token.line === before.line + 1;
  return isClass || isControl(before) || isArgumentList(token);
}

/** Whether a line at the top level stands alone, to be evaluated by itself in the editor. */
function startsStatement(tokens: readonly Token[], i: number): boolean {
  const [before, token] = [tokens[i - 1], tokens[i]];
  if (token.line === before.endLine || !isOperand(before) || continuesCall(tokens, i)) return false;
  // Strings side by side are joined.
  if (token.kind === 'string' && before.kind === 'string') return false;
  return isOperand(token) || '~#'.includes(token.text);
}

function separateLines(source: string, tokens: readonly Token[]): string {
  const ends = tokens.filter((_, i) => i + 1 < tokens.length && startsStatement(tokens, i + 1));
  return applyEdits(
    source,
    ends.map(({ end }) => [end, ';']),
  );
}

/** A region in parentheses may declare variables only where it is the whole program, but a function always may. */
function scopeRegions(source: string, tokens: readonly Token[]): string {
  const regions = tokens.filter(({ text, inside }) => text === '(' && ['var', 'arg'].includes(inside[0]?.text));
  return applyEdits(
    source,
    regions.flatMap(({ start, end }): Edit[] => [
      [start, '{', 1],
      [end - 1, '}.value', 1],
    ]),
  );
}

export function prepareProgram(text: string, file: string | undefined): Program {
  const steps = [separateLines, scopeRegions];
  const plain = steps.reduce((source, step) => step(source, tokenize(source, file)), text.replace(/^#!/, '//'));
  return { plain, traced: trace(plain, tokenize(plain, file)) };
}
