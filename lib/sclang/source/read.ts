import { invalidArgument, ScsynthError } from '../../errors/index.js';
import { decodeFile } from '../../files/decode-file.js';
import { decodeText } from '../../files/decode-text.js';
import { SclangError } from '../sclang-error.js';

const MAX_BYTES = 4 * 2 ** 20;

function checkSize(what: string, bytes: number): void {
  if (bytes > MAX_BYTES) throw new ScsynthError('LIMIT_EXCEEDED', `${what} is larger than ${MAX_BYTES} bytes`);
}

export function checkSource(source: unknown, file?: string): string {
  if (typeof source !== 'string') throw invalidArgument('the sclang source', 'a string', source);
  checkSize('The sclang source', source.length);
  const text = source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  // sclang would take it for the end, and drop the rest without a word.
  const zero = text.indexOf('\0');
  if (zero < 0) return text;
  throw new SclangError('This is not text: it holds a zero byte', {
    file,
    line: text.slice(0, zero).split('\n').length,
  });
}

export async function readSource(file: string): Promise<string> {
  // Outside comments and strings sclang is ASCII, so a wrong guess at a legacy code page does not change the program.
  return checkSource(await decodeFile(file, MAX_BYTES, (bytes) => decodeText(bytes, 'latin1')), file);
}
