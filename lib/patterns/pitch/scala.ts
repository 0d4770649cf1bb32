import { describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { checkPath } from '../../files/check-path.js';
import { decodeFile } from '../../files/decode-file.js';
import { decodeText } from '../../files/decode-text.js';
import { KeyboardMap } from './keyboard-map.js';
import { Tuning } from './tuning.js';

const MAX_FILE_BYTES = 1024 * 1024;
const MAX_MAP_SIZE = 10_000;

// Any text may follow a value, but not what would make it another number, such as a decimal comma.
const END = String.raw`(?![\d.]|,\d|\s*[/\\:]|e[-+]?\d)`;
const WHOLE = new RegExp(String.raw`^[-+]?\d+${END}`, 'i');
const DECIMAL = new RegExp(String.raw`^[-+]?(\d+\.\d*|\.\d+)(e[-+]?\d+)?${END}`, 'i');
const RATIO = new RegExp(String.raw`^\+?(\d+)(?:\s*/\s*(\d+))?${END}`, 'i');

/** The lines of a Scala file that are not comments. */
class Lines {
  readonly #kind: string;
  readonly #lines: { readonly number: number; readonly text: string }[];
  #next = 0;

  constructor(owner: string, kind: string, source: string | Uint8Array) {
    if (typeof source !== 'string' && !(source instanceof Uint8Array)) {
      throw invalidArgument(owner, 'the text or the bytes of a file', source);
    }
    const bytes = typeof source === 'string' ? Buffer.from(source) : source;
    if (bytes.length > MAX_FILE_BYTES) {
      throw new ScsynthError('LIMIT_EXCEEDED', `A Scala file may hold at most ${MAX_FILE_BYTES} bytes`);
    }
    this.#kind = kind;
    // Only descriptions and comments hold letters, so their code page does not matter.
    this.#lines = decodeText(bytes, 'latin1')
      .split('\n')
      .map((text, index) => ({ number: index + 1, text: text.trim().replace(/^\u2212/, '-') }))
      .filter(({ text }) => !text.startsWith('!'));
  }

  get isAtEnd(): boolean {
    while (this.#lines[this.#next]?.text === '') this.#next++;
    return this.#next >= this.#lines.length;
  }

  /** It may be empty. So an empty line is taken for it only if a number comes next. */
  skipDescription(): void {
    if (this.#lines[0]?.text !== '') this.#next++;
    else if (!this.isAtEnd && !/^\d+\s*(!|$)/.test(this.#lines[this.#next].text)) this.#next++;
  }

  /** `parse` gives NaN for a line that it cannot read. */
  read<T>(expected: string, parse: (text: string) => T): T {
    if (this.isAtEnd) throw this.damaged(`it ends where ${expected} should be`);
    const { number, text } = this.#lines[this.#next++];
    const value = parse(text);
    if (typeof value !== 'number' || Number.isFinite(value)) return value;
    throw this.damaged(`line ${number} should be ${expected}, but is ${describe(text)}`);
  }

  damaged(reason: string): ScsynthError {
    return new ScsynthError('INVALID_FILE', `Not a readable Scala ${this.#kind}: ${reason}`);
  }
}

function whole(min = -Infinity, max = Infinity): (text: string) => number {
  return (text) => {
    const value = Number(WHOLE.exec(text)?.[0]);
    return value >= min && value <= max ? value : NaN;
  };
}

/** A number with a point is cents, and any other a ratio. */
function toSemitones(text: string): number {
  const cents = DECIMAL.exec(text);
  if (cents) return Number(cents[0]) / 100;
  const [, over, under = 1] = RATIO.exec(text) ?? [];
  return 12 * Math.log2(Number(over) / Number(under));
}

/** Decodes a Scala `.scl` file. Its last pitch is the interval at which the tuning repeats. */
export function decodeScala(source: string | Uint8Array): Tuning {
  const lines = new Lines('decodeScala', 'scale', source);
  lines.skipDescription();
  const count = lines.read('the number of pitches, at least 1', whole(1));
  const semitones = [0];
  while (semitones.length <= count) {
    const expected = `pitch ${semitones.length} of ${count}, as cents such as 701.955 or a ratio such as 3/2`;
    semitones.push(lines.read(expected, toSemitones));
  }
  const octaveRatio = 2 ** ((semitones.pop() as number) / 12);
  if (octaveRatio > 1 && octaveRatio < Infinity) return new Tuning(semitones, octaveRatio);
  throw lines.damaged('its last pitch, at which it repeats, must lie above its first');
}

/** Reads a Scala `.scl` file. */
export async function readScala(path: string | URL): Promise<Tuning> {
  return decodeFile(checkPath('the path of the Scala file', path), MAX_FILE_BYTES, decodeScala);
}

/** Decodes a Scala `.kbm` file. */
export function decodeKeyboardMap(source: string | Uint8Array): KeyboardMap {
  const lines = new Lines('decodeKeyboardMap', 'keyboard map', source);
  const size = lines.read(`the size of the map, up to ${MAX_MAP_SIZE}`, whole(0, MAX_MAP_SIZE));
  const [firstNote, lastNote, middleNote, referenceNote] = ['first', 'last', 'middle', 'reference'].map((which) =>
    lines.read(`the number of the ${which} note`, whole(-256, 256)),
  );
  const referenceFreq = lines.read('the reference frequency, such as 440.0', (text) => {
    const freq = Number((DECIMAL.exec(text) ?? WHOLE.exec(text))?.[0]);
    return freq > 0 ? freq : NaN;
  });
  const octaveDegree = lines.read('the degree of the octave', whole(0, 2 ** 31 - 1)) || undefined;
  // Keys without a pitch may be left out at the end.
  const degrees = Array.from({ length: size }, () =>
    lines.isAtEnd ? null : lines.read('a degree, or x', (text) => (/^x/i.test(text) ? null : whole()(text))),
  );
  if (size > 0 && degrees.at((referenceNote - middleNote) % size) === null) {
    throw lines.damaged(`its reference note, ${referenceNote}, has no pitch`);
  }
  return new KeyboardMap({ degrees, octaveDegree, middleNote, referenceNote, referenceFreq, firstNote, lastNote });
}

/** Reads a Scala `.kbm` file. */
export async function readKeyboardMap(path: string | URL): Promise<KeyboardMap> {
  return decodeFile(checkPath('the path of the keyboard map', path), MAX_FILE_BYTES, decodeKeyboardMap);
}
