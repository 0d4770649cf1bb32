import { checkOptions, describe, invalidArgument } from '../errors/index.js';
import { checkNesting } from './encode.js';
import { asBuffer, OscReader } from './reader.js';
import type { DecodedBundle, OscMessage } from './types.js';

/** Options of `decode`. */
export interface DecodeOptions {
  /** Gives numbers, symbols and chars as `{ type, value }`, so that `encode` writes the same types again. */
  readonly typed?: boolean;
}

/** Reads bundles to any allowed depth, and leaves each message to `readMessage`. */
export function readPacket(
  reader: OscReader,
  readMessage: (reader: OscReader) => OscMessage,
  depth = 0,
): OscMessage | DecodedBundle {
  if (!reader.atBundle) return readMessage(reader);
  checkNesting('Bundles', depth);
  const time = reader.bundleHeader();
  const packets = [];
  while (!reader.atEnd) packets.push(readPacket(reader.element(), readMessage, depth + 1));
  return { time, packets };
}

function readStandardMessage(reader: OscReader): OscMessage {
  const message: [string] = [reader.string()];
  if (!message[0].startsWith('/')) throw reader.malformed(`the address ${describe(message[0])} must start with '/'`);
  reader.arguments(message);
  return message;
}

/** The message or bundle in these bytes. It shares no memory with them. */
export function decode(bytes: Uint8Array, options?: DecodeOptions): OscMessage | DecodedBundle {
  if (!(bytes instanceof Uint8Array)) throw invalidArgument('the bytes of an OSC packet', 'a Uint8Array', bytes);
  if (options !== undefined) checkOptions('decode', options, ['typed']);
  const reader = new OscReader(asBuffer(bytes));
  reader.typed = options?.typed ?? false;
  return readPacket(reader, readStandardMessage);
}

/** A message from an engine. `SendReply` may give it any address at all, in any encoding. */
export function decodeEngineMessage(bytes: Buffer, start: number, end: number): OscMessage {
  const reader = new OscReader(bytes, start, end);
  reader.lenient = true;
  const message: [string] = [reader.string()];
  reader.arguments(message);
  return message;
}
