// What the names of notes and of sample files say.

const SEMITONES = { c: 0, d: 2, e: 4, f: 5, g: 7, a: 9, b: 11 };
const NOTE_NAME = /(?<![a-z])([a-g])([#♯sb♭]?)(-1|\d)(?!\d)/gi;
/** The keys of a piano. A smaller number more likely counts the files. */
const [LOWEST_NUMBER, HIGHEST_NUMBER] = [21, 108];
const DYNAMICS = ['ppp', 'pp', 'p', 'soft', 'mp', 'medium', 'mf', 'f', 'hard', 'loud', 'ff', 'fff'];
const VELOCITY_MARK = /(?<![a-z])(?:v|vl|vel|velocity)[ _-]?(\d+)/i;

function noteOfMatch([, letter, accidental, octave]: RegExpMatchArray): number {
  const shift = accidental === '' ? 0 : /[b♭]/i.test(accidental) ? -1 : 1;
  return 12 * (Number(octave) + 1) + SEMITONES[letter.toLowerCase() as keyof typeof SEMITONES] + shift;
}

/** The MIDI note of `'60'`, `'C4'`, `'F#2'` or `'Bb3'`. */
export function parseNote(text: string): number | undefined {
  const [match] = text.matchAll(NOTE_NAME);
  const note = /^\d+$/.test(text) ? Number(text) : match?.[0] === text ? noteOfMatch(match) : -1;
  return note >= 0 && note <= 127 ? note : undefined;
}

/** The last note name in a file's name, as in `Piano_C#4_mf`, or else its first number that could be a key. */
export function noteInName(name: string): number | undefined {
  const match = [...name.matchAll(NOTE_NAME)].at(-1);
  if (match) return parseNote(match[0]);
  const numbers = name.replace(VELOCITY_MARK, '').match(/(?<![a-z\d])\d+(?![a-z\d])/gi) ?? [];
  return numbers.map(Number).find((number) => number >= LOWEST_NUMBER && number <= HIGHEST_NUMBER);
}

/** A number that sorts the layers of one note from soft to loud, for names such as `A0v8` or `horn_ff`. */
export function layerInName(name: string): number | undefined {
  const mark = VELOCITY_MARK.exec(name);
  if (mark) return Number(mark[1]);
  const words = name.toLowerCase().split(/[^a-z\d#]+/);
  return words.map((word) => DYNAMICS.indexOf(word)).findLast((rank) => rank >= 0);
}
