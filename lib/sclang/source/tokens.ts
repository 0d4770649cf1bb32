import { endOfComment } from '../../files/block-comment.js';
import { SclangError } from '../sclang-error.js';

const MAX_DEPTH = 200;
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** A token, or a pair of brackets with all that is between them. */
export interface Token {
  /** A `key` is a name with a colon. `value` covers numbers, symbols and characters. */
  readonly kind: 'name' | 'key' | 'string' | 'value' | 'operator' | 'mark' | 'brackets';
  /** For brackets, the opening one. */
  readonly text: string;
  readonly start: number;
  readonly line: number;
  end: number;
  endLine: number;
  readonly inside: Token[];
}

const PATTERNS: readonly [Token['kind'] | 'space', RegExp][] = [
  ['space', /\s+|\/\/.*/y],
  ['key', /[A-Za-z_]\w*:/y],
  ['name', /[A-Za-z_]\w*/y],
  ['value', /\d\w*(?:\.\d\w*)?|\\\w*|\$\\?[^]/y],
  ['operator', /[!@%&*\-+=|<>?/]+/y],
  ['mark', /[^]/y],
];

function endOfQuote(source: string, start: number): number {
  for (let i = start + 1; i < source.length; i += source[i] === '\\' ? 2 : 1)
    if (source[i] === source[start]) return i + 1;
  return -1;
}

/** The kind and the end of what starts here. The end is -1 for a comment or quotation that never closes. */
function scan(source: string, start: number): [Token['kind'] | 'space', number] {
  if (source.startsWith('/*', start)) return ['space', endOfComment(source, start)];
  if (source[start] === '"') return ['string', endOfQuote(source, start)];
  if (source[start] === "'") return ['value', endOfQuote(source, start)];
  const [kind, pattern] = PATTERNS.find(([, each]) => ((each.lastIndex = start), each.test(source)))!;
  return [kind, pattern.lastIndex];
}

/** Reads as much of sclang as finding statements needs. It names the bracket or quote that is open, as sclang does not. */
export function tokenize(source: string, file: string | undefined): Token[] {
  const top: Token[] = [];
  const open: Token[] = [];
  let line = 1;
  const fail = (reason: string, at = line): never => {
    throw new SclangError(`Syntax error: ${reason}`, { file, line: at });
  };
  for (let start = 0; start < source.length;) {
    const [kind, end] = scan(source, start);
    if (end < 0) fail(`this ${{ space: 'comment', string: 'string' }[kind as string] ?? 'symbol'} is never closed`);
    const text = source.slice(start, end);
    const endLine = line + text.split('\n').length - 1;
    const opens = kind === 'mark' && Object.hasOwn(CLOSERS, text);
    if (kind === 'mark' && ')]}'.includes(text)) {
      const group = open.pop() ?? fail(`'${text}' closes nothing`);
      if (CLOSERS[group.text] !== text) fail(`'${text}' does not close the '${group.text}' of line ${group.line}`);
      Object.assign(group, { end, endLine });
    } else if (kind !== 'space') {
      const token: Token = { kind: opens ? 'brackets' : kind, text, start, end, line, endLine, inside: [] };
      (open.at(-1)?.inside ?? top).push(token);
      if (opens && open.push(token) > MAX_DEPTH) fail(`brackets are nested more than ${MAX_DEPTH} deep`);
    }
    [start, line] = [end, endLine];
  }
  const unclosed = open.at(-1);
  return unclosed ? fail(`this '${unclosed.text}' is never closed`, unclosed.line) : top;
}
