import { checkChoice, checkOptions } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { replaceFile } from '../files/destination.js';
import type { ScoreClock, ScoreJSON, ScoreWriteOptions } from './types.js';

/** One entry a line, so that an error's line number says something and a diff stays small. */
function formatJSON({ entries, ...head }: ScoreJSON): string {
  const fields = Object.entries(head).map(([name, value]) => `  "${name}": ${JSON.stringify(value)},\n`);
  const lines = entries.map((entry) => `\n    ${JSON.stringify(entry)}`);
  return `{\n${fields.join('')}  "entries": [${lines.join(',')}\n  ]\n}\n`;
}

export async function writeScore(
  score: { toBytes(clock: ScoreClock): Uint8Array; toJSON(): ScoreJSON },
  destination: string | URL,
  options: ScoreWriteOptions = {},
): Promise<void> {
  checkOptions('Score.write', options, ['format', 'sampleRate', 'blockSize']);
  const path = checkPath('the path of the score', destination);
  const { format = /\.json$/i.test(path) ? 'json' : 'binary', ...clock } = options;
  if (checkChoice('format', format, ['binary', 'json']) === 'binary') return replaceFile(path, score.toBytes(clock));
  checkOptions('The JSON form of a score', options, ['format']);
  return replaceFile(path, formatJSON(score.toJSON()));
}
