// Makes each statement note its line. No added code may have a value waiting on sclang's stack while the user's runs:
// `try` and `block` leave a function without clearing that stack, so the value would be taken for another.
import { applyEdits, type Edit } from './edits.js';
import type { Token } from './tokens.js';

/** Around all added text, so that it can be taken out again when a function is asked for its source. */
export const ADDED = { start: ' /*NodeScsynth<*/', end: '/*>NodeScsynth*/' };

function split(tokens: readonly Token[], separator: string): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === separator) parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts.filter((part) => part.length > 0);
}

/** The statements between brackets, or undefined if they hold something else, such as a list comprehension. */
function bodyOf({ text, inside }: Token): Token[] | undefined {
  if (text === '(') {
    const has = (mark: string): boolean => inside.some((token) => token.text === mark);
    // A comma or a key makes it arguments or an event.
    return has(';') && !has(',') && inside[0].kind !== 'key' ? inside : undefined;
  }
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

/** Whether it may end by calling a function. sclang then drops the caller, so that such recursion can go on for ever. */
function mayEndInCall(statement: readonly Token[] | undefined = []): boolean {
  const texts = statement.slice(-3).map(({ text }) => text);
  const isCall = /\.(value\w*\(?|\()$/.test(texts.join('')) && !statement.some(({ kind }) => kind === 'operator');
  const branches = statement.flatMap((token) => (token.text === '(' ? token.inside : [token]));
  return isCall || branches.some((token) => token.text === '{' && mayEndInCall(split(bodyOf(token) ?? [], ';').at(-1)));
}

export function trace(source: string, top: readonly Token[]): string {
  const edits: Edit[] = [];
  const add = (position: number, text: string): void => void edits.push([position, ADDED.start + text + ADDED.end]);
  const visit = (tokens: readonly Token[], body: readonly Token[] = [], owner?: Token): void => {
    const statements = split(body, ';');
    const last = statements.at(-1);
    // A function gives its caller's line back as it ends.
    const isCounted = owner?.text === '{' && last && expressionsOf(last)[0] === last && !mayEndInCall(last);
    const closings: [number, string][] = [];
    statements.flatMap(expressionsOf).forEach((each, i) => {
      const note = `NodeScsynth.${isCounted && i === 0 ? `enter(${owner.start}, ` : 'at('}${lineOf(each)});`;
      const [{ start }, { end }] = [each[0], each[each.length - 1]];
      const closing = isCounted && each === last ? `).nodeScsynthLeave(${owner.start})` : ')';
      add(start, `(${note}`);
      closings.push([end, closing]);
    });
    for (const token of tokens) if (token.kind === 'brackets') visit(token.inside, bodyOf(token), token);
    for (const [position, text] of closings) add(position, text);
  };
  visit(top, top);
  return applyEdits(source, edits);
}
