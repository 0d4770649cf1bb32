import { ScsynthError } from '../errors/index.js';

/** By its byte-order mark or, in UTF-16 without one, by the zero beside its first character. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * The text of a file as editors save it, with a line feed at each line's end. A legacy code page cannot be told from
 * another, so that is an error which names the line, unless `legacy` gives the one to assume.
 */
export function decodeText(bytes: Uint8Array, legacy?: string): string {
  const encoding = encodingOf(bytes);
  let text;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    if (legacy === undefined || encoding !== 'utf-8') {
      const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
      const line = lines.findIndex((each) => each.includes('\ufffd')) + 1;
      const message = `Line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`;
      throw new ScsynthError('INVALID_FILE', message, { cause });
    }
    text = new TextDecoder(legacy).decode(bytes);
  }
  // Old DOS tools end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r+\n|\r/g, '\n');
}
