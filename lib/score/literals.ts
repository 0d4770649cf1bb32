import { endOfComment } from '../files/block-comment.js';
import { describe, ScsynthError } from '../errors/index.js';

const MAX_NESTING = 64;
const SPACE = /(?:[\s\u200b]+|\/\/.*)*/y;
const NUMBER = /[-+]?(?:0x[\da-f]+|(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?(?:pi)?|pi|inf)(?![\w.])/iy;
/** As sclang prints it. */
const NOT_A_NUMBER = /-?nan(?:\.0)?(?![\w.])/y;
const LIST_START = /(?:#|(?:List|Array|Signal|(?:Float|Double|Int16|Int32|Symbol)Array)\s*)?\[/y;
/** The characters between which the values of an array control stand, among the other items of a message. */
const [ARRAY_START, ARRAY_END] = [Symbol('$['), Symbol('$]')];
const WORD = /[A-Za-z_]\w*/y;
const SYMBOL = /\\\w*/y;
const QUOTE_OR_ESCAPE = /["'\\]/g;
const HEX_DIGITS = /[\da-f]{4}/iy;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', f: '\f', v: '\v' };
const CONSTANTS = new Map<string, unknown>(Object.entries({ true: true, false: false, nil: null, null: null }));

/**
 * Reads plain data as sclang or JSON writes it, and remembers the line of each list and object. It runs no code. The
 * two overlap, and neither's own parser tells where a value stood, so one reader takes both.
 */
export class LiteralReader {
  readonly #text: string;
  readonly #hasLostBytes: boolean;
  readonly #starts = new WeakMap<object, number>();
  #at = 0;
  #isJSON = false;

  /** `hasLostBytes` says that U+FFFD stands for bytes of an unknown code page, which only a comment may hold. */
  constructor(text: string, hasLostBytes = false) {
    this.#hasLostBytes = hasLostBytes;
    this.#text = text;
  }

  /** The whole text as one value, which may stand in parentheses, be given a name, or be handed to `Score`. */
  read(): unknown {
    this.#skipSpace();
    this.#isJSON = this.#text[this.#at] === '{';
    let open = 0;
    for (let start; (start = this.#match(/\(|Score(?:\.new)?\s*\(|(?:var\s+|~)?[a-z]\w*\s*=/y)); this.#skipSpace()) {
      if (start.endsWith('(')) open++;
    }
    const value = this.#value(0);
    for (this.#take(';'); open > 0; open--, this.#take(';')) if (!this.#take(')')) throw this.#unexpected("')'");
    if (this.#at < this.#text.length) throw this.#unexpected('the end of the score');
    return value;
  }

  /** An error that names the line where a list or an object began. */
  errorAt(value: unknown, message: string, cause?: unknown): ScsynthError {
    return this.#error(this.#starts.get(value as object) ?? 0, message, cause);
  }

  #value(depth: number): unknown {
    this.#skipSpace();
    const start = this.#at;
    if (depth > MAX_NESTING) throw this.#error(start, `Lists lie more than ${MAX_NESTING} deep`);
    const first = this.#text[start];
    if (first === '"' || first === "'") return this.#quoted(first);
    if (this.#match(LIST_START)) return this.#remember(start, this.#list(start, depth));
    if (this.#isJSON && this.#take('{')) {
      return this.#remember(start, Object.fromEntries(this.#items('}', start, () => this.#field(depth + 1))));
    }
    if (this.#match(/Int8Array\s*\[/y)) return this.#bytes(start, depth);
    const number = this.#match(NUMBER);
    if (number !== undefined) return toNumber(number.toLowerCase());
    if (this.#match(NOT_A_NUMBER)) return NaN;
    const symbol = this.#match(SYMBOL);
    if (symbol !== undefined) return symbol.slice(1);
    const word = this.#match(WORD);
    if (word !== undefined && CONSTANTS.has(word)) return CONSTANTS.get(word);
    // sclang's `freq: 440` in a list stands for `\freq, 440`.
    if (word !== undefined && this.#text[this.#at] === ':' && !this.#isJSON) return word;
    this.#at = start;
    throw this.#unexpected('a number, a string or a list');
  }

  #list(start: number, depth: number): unknown[] {
    const open: unknown[][] = [[]];
    const items = this.#items(']', start, () => {
      const mark = this.#isJSON ? undefined : this.#match(/\$[[\]]/y);
      return mark === undefined ? this.#value(depth + 1) : mark === '$[' ? ARRAY_START : ARRAY_END;
    });
    for (const item of items) {
      if (item === ARRAY_START) open.push([]);
      else if (item !== ARRAY_END) open[open.length - 1].push(item);
      else if (open.length > 1) open[open.length - 2].push(open.pop());
      else throw this.#error(start, 'In the list that begins here, a $] closes nothing');
      if (depth + open.length > MAX_NESTING + 1) throw this.#error(start, `Lists lie more than ${MAX_NESTING} deep`);
    }
    if (open.length > 1) throw this.#error(start, 'In the list that begins here, a $[ is never closed by $]');
    return open[0];
  }

  #items<Item>(close: string, start: number, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.#take(close)) {
      if (this.#at >= this.#text.length) throw this.#error(start, `What begins here is never closed by '${close}'`);
      items.push(item());
      const isKey = !this.#isJSON && typeof items.at(-1) === 'string' && this.#take(':');
      if (isKey || this.#take(',') || this.#at >= this.#text.length) continue;
      if (this.#text[this.#at] !== close) throw this.#unexpected(`',' or '${close}'`);
    }
    return items;
  }

  #field(depth: number): [string, unknown] {
    if (this.#text[this.#at] !== '"') throw this.#unexpected('a name in double quotes');
    const name = this.#quoted('"');
    if (!this.#take(':')) throw this.#unexpected("':'");
    return [name, this.#value(depth)];
  }

  #bytes(start: number, depth: number): Uint8Array {
    const values = this.#items(']', start, () => this.#value(depth + 1)) as number[];
    if (values.every((value) => Number.isInteger(value) && value >= -128 && value < 256)) return new Uint8Array(values);
    throw this.#error(start, 'An Int8Array holds whole numbers from -128 to 127');
  }

  #quoted(quote: string): string {
    const start = this.#at++;
    for (let text = ''; ;) {
      QUOTE_OR_ESCAPE.lastIndex = this.#at;
      const found = QUOTE_OR_ESCAPE.exec(this.#text);
      if (!found) throw this.#error(start, `The string that begins here is never closed by ${quote}`);
      text += this.#text.slice(this.#at, found.index);
      this.#at = found.index + 1;
      if (found[0] === quote) return this.#checkNothingLost(text, start);
      text += found[0] === '\\' ? this.#escaped() : found[0];
    }
  }

  #checkNothingLost(text: string, at: number): string {
    if (!this.#hasLostBytes || !text.includes('\ufffd')) return text;
    throw new ScsynthError('INVALID_FILE', `Line ${this.#lineOf(at)} is not valid UTF-8. Save the file as UTF-8.`);
  }

  #escaped(): string {
    const letter = this.#text[this.#at++] ?? '';
    if (!this.#isJSON) return ESCAPES[letter] ?? letter;
    const digits = letter === 'u' ? this.#match(HEX_DIGITS) : undefined;
    if (digits) return String.fromCharCode(parseInt(digits, 16));
    if ('"\\/bfnrt'.includes(letter)) return letter === 'b' ? '\b' : (ESCAPES[letter] ?? letter);
    throw this.#error(this.#at, `JSON has no escape \\${letter}. Write a backslash as two.`);
  }

  #skipSpace(): void {
    for (this.#match(SPACE); this.#text.startsWith('/*', this.#at); this.#match(SPACE)) {
      const end = endOfComment(this.#text, this.#at);
      if (end < 0) throw this.#error(this.#at, 'The comment that begins here is never closed');
      this.#at = end;
    }
  }

  /** Passes over one character, and the space around it, if it is next. */
  #take(character: string): boolean {
    this.#skipSpace();
    if (this.#text[this.#at] !== character) return false;
    this.#at++;
    this.#skipSpace();
    return true;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    if (found !== undefined) this.#at = pattern.lastIndex;
    return found;
  }

  #remember<Value extends object>(start: number, value: Value): Value {
    this.#starts.set(value, start);
    return value;
  }

  #unexpected(expected: string): ScsynthError {
    const rest = this.#text.slice(this.#at, this.#at + 24).split('\n')[0];
    this.#checkNothingLost(rest.slice(0, 1), this.#at);
    let advice = '';
    if (/^[“”‘’]/.test(rest)) advice = '. Use straight quotes.';
    else if (rest.startsWith('$')) advice = '. The only characters that a message can hold are $[ and $].';
    else if (!this.#isJSON && /^[\w~({.*/+-]/.test(rest)) advice = '. Only plain values can be read, not sclang code.';
    return this.#error(
      this.#at,
      `Expected ${expected}, found ${rest ? describe(rest) : 'the end of the text'}${advice}`,
    );
  }

  #lineOf(at: number): number {
    let line = 1;
    for (let end = this.#text.indexOf('\n'); end >= 0 && end < at; end = this.#text.indexOf('\n', end + 1)) line++;
    return line;
  }

  #error(at: number, message: string, cause?: unknown): ScsynthError {
    const options = cause === undefined ? undefined : { cause };
    return new ScsynthError('INVALID_FILE', `Line ${this.#lineOf(at)}: ${message}`, options);
  }
}

function toNumber(text: string): number {
  const digits = text.replace(/^[-+]|pi$/g, '');
  const size = digits === 'inf' ? Infinity : Number(digits || 1) * (text.endsWith('pi') ? Math.PI : 1);
  return text.startsWith('-') ? -size : size;
}
