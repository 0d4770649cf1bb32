// Turns source as people write it for the editor into one program. No edit adds a line, so line numbers hold.
import { type Token, tokenize } from './tokens.js';

/** These give back the text of a function, which must then be the user's own. */
const READS_SOURCE = /\b(asCompileString|cs|postcs|sourceCode|storeOn|\w+Archive|document)\b|<<</;

/** The same program twice. */
export interface Program {
  readonly plain: string;
  /** Each statement also notes its line, since sclang keeps no line numbers for run-time errors. */
  readonly traced: string;
}

type Edit = readonly [position: number, inserted: string, removed?: number];

function applyEdits(source: string, edits: readonly Edit[]): string {
  let position = 0;
  const parts = edits
    .toSorted((a, b) => a[0] - b[0])
    .map(([at, inserted, removed = 0]) => {
      const kept = source.slice(position, at);
      position = at + removed;
      return kept + inserted;
    });
  return parts.join('') + source.slice(position);
}

function split(tokens: readonly Token[], separator: string): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === separator) parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts.filter((part) => part.length > 0);
}

function isOperand({ kind, text }: Token): boolean {
  return !['operator', 'key', 'mark'].includes(kind) && text !== 'var' && text !== 'arg';
}

/** Whether a line at the top level stands alone, to be evaluated by itself in the editor. */
function startsStatement(before: Token, token: Token, after: Token | undefined): boolean {
  if (token.line === before.endLine || !isOperand(before)) return false;
  // Strings side by side are joined, and a bare function is an argument of what it follows.
  if (token.kind === 'string' && before.kind === 'string') return false;
  if (token.text === '{') return after?.text === '.';
  return isOperand(token) || '~#'.includes(token.text);
}

function separateLines(source: string, tokens: readonly Token[]): string {
  const ends = tokens.filter((token, i) => tokens[i + 1] && startsStatement(token, tokens[i + 1], tokens[i + 2]));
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

/** The statements between brackets, or undefined if they hold something else, such as a list comprehension. */
function bodyOf({ text, inside }: Token): Token[] | undefined {
  if (text === '(') return inside[0]?.kind !== 'key' && inside.some((token) => token.text === ';') ? inside : undefined;
  if (text !== '{' || [':', ';'].includes(inside[0]?.text)) return undefined;
  if (inside[0]?.kind !== 'operator' || !inside[0].text.startsWith('|')) return inside;
  const close = inside.findIndex((token, i) => i > 0 && token.text === '|');
  return close < 0 ? undefined : inside.slice(close + 1);
}

function lineOf([first]: readonly Token[]): number {
  return first.text === '(' && first.inside.length > 0 ? lineOf(first.inside) : first.line;
}

function expressionsOf(statement: Token[]): Token[][] {
  if (statement[0].text === 'arg' || statement[0].text === '^') return [];
  if (statement[0].text !== 'var') return [statement];
  const declarations = split(statement.slice(1), ',').filter((tokens) => tokens[1]?.text === '=' && tokens.length > 3);
  return declarations.map((tokens) => tokens.slice(2));
}

function trace(source: string, top: readonly Token[]): string {
  const edits: Edit[] = [];
  const keepsFunctions = READS_SOURCE.test(source);
  const visit = (tokens: readonly Token[], body: readonly Token[] | undefined): void => {
    const expressions = split(body ?? [], ';').flatMap(expressionsOf);
    for (const each of expressions)
      edits.push([each[0].start, ` NodeScsynth.leave(NodeScsynth.enter(${lineOf(each)}), (`]);
    for (const token of tokens) {
      if (token.kind === 'brackets' && !(keepsFunctions && token.text === '{')) visit(token.inside, bodyOf(token));
    }
    for (const each of expressions) edits.push([each[each.length - 1].end, '))']);
  };
  visit(top, top);
  return applyEdits(source, edits);
}

export function prepareProgram(text: string, file: string | undefined): Program {
  const steps = [separateLines, scopeRegions];
  const plain = steps.reduce((source, step) => step(source, tokenize(source, file)), text.replace(/^#!/, '//'));
  return { plain, traced: trace(plain, tokenize(plain, file)) };
}
