import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  decodeKeyboardMap,
  decodeScala,
  eventValue,
  KeyboardMap,
  readKeyboardMap,
  readScala,
  Scale,
  Tuning,
  Voices,
} from 'node-scsynth/patterns';
import t from 'tap';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { level, samplesAt } from './instruments.js';

const round = (value) => (value === undefined ? value : Number(value.toFixed(3)));
const ratiosOf = ({ semitones, octaveRatio }) => [...semitones.map((each) => 2 ** (each / 12)), octaveRatio].map(round);
const SCALE = '! four.scl\n!\nFour pitches, à la 3:1\n 4\n!\n 5/4\n 701.955 a fifth\n 2\n 3/1\n';
const MAP = '! size, first, last, middle, reference\n3\n50\n70\n60\n62\n450.0\n3\n! keys\n0\nx\n2\n';

t.test('a scale is read as people save it', async (t) => {
  for (const [name, source] of Object.entries({
    text: SCALE,
    'a byte-order mark and Windows line ends': `\uFEFF${SCALE.replaceAll('\n', '\r\n')}`,
    'a legacy code page': Buffer.from(SCALE, 'latin1'),
    'UTF-16': Buffer.from(`\uFEFF${SCALE}`, 'utf16le'),
    'an empty description': SCALE.replace(/Four.*/, ''),
    'empty lines': `\n${SCALE.replaceAll('\n', '\n\n')}`,
    'spaces and remarks': SCALE.replace('5/4', '5 / 4 ! E').replace(' a fifth', 'cents').concat('notes follow'),
  })) {
    t.same(ratiosOf(decodeScala(source)), [1, 1.25, 1.5, 2, 3], name);
  }
  const scale = Scale.chromatic(decodeScala(SCALE));
  const freqs = [0, 1, 4, 6, -1].map((degree) => eventValue({ scale, degree }, 'freq') / eventValue({}, 'freq'));
  t.same(freqs.map(round), [1, 1.25, 3, 4.5, 0.667], 'and patterns play it');
});

t.test('a damaged file is refused with its line', async (t) => {
  for (const [decode, source, message] of [
    [decodeScala, '', /ends where the number of pitches/],
    [decodeScala, SCALE.replace('701.955', '701,955'), /line 7 should be pitch 2 of 4.*701,955/],
    ...['5//4', '-5/4', '5/0', '0', '5.5/4', '5\\12'].map((bad) => [decodeScala, SCALE.replace('5/4', bad), /line 6/]),
    [decodeScala, SCALE.replace(' 4', ' 5'), /ends where pitch 5 of 5/],
    [decodeScala, SCALE.replace('3/1', '1/2'), /last pitch/],
    [decodeKeyboardMap, MAP.replace('450.0', '450,5'), /line 7 should be the reference frequency/],
    [decodeKeyboardMap, MAP.replace('62', '61'), /reference note, 61, has no pitch/],
    [decodeKeyboardMap, MAP.replace('\nx', '\n?'), /line 11/],
  ]) {
    t.throws(() => decode(source), { code: 'INVALID_FILE', message });
  }
  t.throws(() => decodeScala(' '.repeat(2 ** 21)), { code: 'LIMIT_EXCEEDED' });
  t.throws(() => new KeyboardMap({ degrees: [0.5] }), /whole numbers/);
});

t.test('a keyboard map lays a tuning out on notes', async (t) => {
  const freqs = (map, notes, tuning = decodeScala(SCALE)) => notes.map((note) => round(map.noteToFreq(note, tuning)));
  t.same(freqs(decodeKeyboardMap(MAP), [60, 61, 62, 63, 59, 72]), [300, undefined, 450, 600, 225, undefined]);
  t.same(freqs(new KeyboardMap({ referenceFreq: 100 }), [59, 60, 61, 64]), [66.667, 100, 125, 300]);
  t.same(freqs(new KeyboardMap(), [69, 69.25], Tuning.et()), [440, 446.4]);
});

t.test('voices play files from disk', async (t) => {
  const server = await bootFor(t);
  const [scl, kbm] = ['a.scl', 'a.kbm'].map((name) => join(temporaryFolder(t), name));
  await t.rejects(readScala(scl), { code: 'FILE_NOT_FOUND' });
  writeFileSync(scl, SCALE);
  writeFileSync(kbm, MAP);
  await t.rejects(readKeyboardMap(scl), { code: 'INVALID_FILE', message: /a\.scl.*line 3/ });
  const voices = new Voices(server, level, { tuning: await readScala(scl), keyboardMap: await readKeyboardMap(kbm) });
  for (const note of [60, 61, 62]) voices.noteOn(note);
  t.same([samplesAt(await server.advance(0.04), [0.03], 1), voices.notes], [[750], [60, 62]]);
  t.throws(() => new Voices(server, level, { tuning: 'just' }), /a Tuning/);
});
