import { posix } from 'node:path';
import {
  asForeign,
  type CheckedMessage,
  type CheckedPart,
  checkPacket,
  forEachMessage,
  isForeign,
  PassedOverNotes,
  plainArguments,
  type RawMessage,
} from '../commands/index.js';
import { invalidArgument, ScsynthError } from '../errors/index.js';
import { rationedWarnings } from '../errors/warnings.js';
import { decodeSynthDefs, SynthDef } from '../synthdef/format/index.js';

const UNLIMITED = 2 ** 31 - 1;
/** The packet check makes paths absolute. Starting them here, deep enough for any `..`, lets a score keep them relative. */
const NOWHERE = '/\u0001'.repeat(32);

const HASH = 0x23;

const warn = rationedWarnings('More messages of scores are left out.');
const notes = new PassedOverNotes();

/** No engine is known yet, so its sizes are checked when the score is played. */
export function checkForScore(packet: unknown, directory = NOWHERE, stock = false): CheckedPart[] {
  const context = { buffers: UNLIMITED, controlBuses: UNLIMITED, audioBuses: UNLIMITED, directory, stock };
  const parts = checkPacket(packet, context);
  forEachMessage(parts, ({ args, kinds }) => {
    const at = kinds.indexOf('path');
    const path = at < 0 ? '' : (args[at] as string);
    if (path.startsWith('/\u0001/')) args[at] = posix.relative(NOWHERE, path) || '.';
  });
  return parts;
}

/** A message of a score in the form that stock scsynth runs rightly. */
export function checkForStock(message: RawMessage): CheckedMessage {
  return checkForScore(message, NOWHERE, !isSloppy(message))[0].messages[0];
}

/** Whether it is a foreign message that would be refused as a message array. */
export function isSloppy(message: RawMessage): boolean {
  if (!isForeign(message)) return false;
  const unmarked = (value: unknown): unknown => (Array.isArray(value) ? value.map(unmarked) : value);
  try {
    forEachMessage(checkForScore(unmarked(message)), ({ address, args }) => {
      if (address === '/d_recv') decodeSynthDefs(args[0] as Uint8Array);
    });
    return false;
  } catch {
    return true;
  }
}

/** A checked message as a plain array again. */
function toPlain(message: CheckedMessage): RawMessage {
  const args = plainArguments(message, ({ time, messages }) =>
    time ? { time, packets: messages.map(toPlain) } : toPlain(messages[0]),
  );
  const copy = (value: unknown): unknown => (value instanceof Uint8Array ? new Uint8Array(value) : value);
  const plain = Object.freeze([message.address, ...args.map(copy)]) as RawMessage;
  return message.isForeign ? asForeign(plain) : plain;
}

function isDummy({ address, args }: CheckedMessage): boolean {
  return address === '/c_set' && args.length === 0;
}

/** Checks the messages of one entry. A definition stands for the command that loads it. */
export function checkMessages(packets: readonly unknown[], directory?: string): RawMessage[] {
  return packets.flatMap((packet) => {
    // `scsynth -N` goes on after a message of a command file that fails, as after any other in a bundle.
    const isBytes = packet instanceof Uint8Array;
    const given = packet instanceof SynthDef ? ['/d_recv', packet.toBytes()] : packet;
    const parts = checkForScore(isBytes ? { packets: [packet] } : given, directory);
    if (isBytes ? packet[0] === HASH : parts[0].time) {
      throw invalidArgument('a message of a score', '[address, ...args], not a bundle', packet);
    }
    forEachMessage(parts, (message) => {
      const { address, args, refusal } = message;
      if (address === '/d_recv' && !message.isForeign) decodeSynthDefs(args[0] as Uint8Array);
      if (refusal && !isBytes) throw refusal.error;
      if (refusal)
        warn(
          new ScsynthError(refusal.error.code, `A score's ${refusal.address} is left out: ${refusal.error.message}`),
        );
      for (const line of notes.newIn(message)) process.emitWarning(line);
    });
    return parts[0].messages.filter((message) => !isDummy(message)).map(toPlain);
  });
}

/** Checks a message again, with each node id put through `change`. */
export function mapNodes(message: RawMessage, change: (id: number) => number): RawMessage {
  const parts = checkForScore(message);
  forEachMessage(parts, ({ args, kinds }) =>
    kinds.forEach((kind, i) => {
      if (kind === 'node' || kind === 'newNode') args[i] = change(args[i] as number);
    }),
  );
  return toPlain(parts[0].messages[0]);
}

/** What some messages make and need. */
export interface Usage {
  readonly madeNodes: Set<number>;
  readonly namedNodes: Set<number>;
  /** The command that first allocates each buffer, as text. */
  readonly madeBuffers: Map<number, string>;
}

export function usageOf(entries: readonly { readonly messages: readonly RawMessage[] }[]): Usage {
  const usage: Usage = { madeNodes: new Set(), namedNodes: new Set(), madeBuffers: new Map() };
  const note = ({ address, args, kinds }: CheckedMessage): void => {
    const ids = args as number[];
    if (address.startsWith('/b_alloc') && !usage.madeBuffers.has(ids[0])) usage.madeBuffers.set(ids[0], args.join());
    kinds.forEach((kind, i) => {
      if (kind === 'node') usage.namedNodes.add(ids[i]);
      else if (kind === 'newNode' && ids[i] >= 0) usage.madeNodes.add(ids[i]);
    });
  };
  for (const { messages } of entries) for (const message of messages) forEachMessage(checkForScore(message), note);
  return usage;
}

/** Whether the messages name group 1 before they make it, as scores do that leave it to sclang. */
export function needsDefaultGroup(entries: readonly { readonly messages: readonly RawMessage[] }[]): boolean {
  for (const { messages } of entries) {
    for (const message of messages) {
      // Spares most messages a second check. A completion is an object.
      if (!message.some((value) => value === 1 || typeof value === 'object')) continue;
      const { madeNodes, namedNodes } = usageOf([{ messages: [message] }]);
      if (madeNodes.has(1) || namedNodes.has(1)) return !madeNodes.has(1);
    }
  }
  return false;
}

/** Whether a command means anything in a score, rather than to a connection. `scsynth -N` has none. */
export function isPlayable([address]: RawMessage): boolean {
  return !['/quit', '/notify', '/clearSched', '/sync'].includes(address as string);
}
