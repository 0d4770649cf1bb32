import type { ScsynthError } from '../errors/index.js';
import { writeArgument } from '../osc/encode.js';
import { BUNDLE_MARK, TAG_CLOSE, TAG_OPEN } from '../osc/tags.js';
import type { TimeTag } from '../osc/time-tag.js';
import type { OscArgument } from '../osc/types.js';
import { OscWriter } from '../osc/writer.js';
import type { ArgumentKind, CommandSpec } from './spec.js';
import { COMMANDS, type CommandAddress } from './table.js';

/** A message that has passed the packet check, with every default filled in. */
export interface CheckedMessage {
  readonly address: CommandAddress;
  readonly spec: CommandSpec;
  readonly args: OscArgument[];
  /** What each of `args` is. */
  readonly kinds: ArgumentKind[];
  completion?: CheckedPart;
  afterCompletion?: number;
  /** From another program, so the engine runs it by scsynth's rules. Its numbers may be out of range. */
  isForeign?: boolean;
  /** scsynth lets a string before a node's id lead on from that node. These are by the id's place in `args`. */
  nodePaths?: Map<number, string>;
  /** Why the rest of a foreign message, or all of it, was left out. scsynth answers `/fail` for it. */
  refusal?: Refusal;
  /** What was left out of a foreign message that scsynth passes over in silence: a sentence for each kind. */
  passedOver?: Map<string, string>;
}

export interface Refusal {
  readonly address: string;
  readonly error: ScsynthError;
}

/** A message that has no effect. */
export function emptyMessage(): CheckedMessage {
  return { address: '/c_set', spec: COMMANDS['/c_set'], args: [], kinds: [], completion: undefined };
}

/** One lone message, or the messages of a bundle that share a time. */
export interface CheckedPart {
  /** Absent for a lone message. */
  readonly time?: TimeTag;
  readonly messages: CheckedMessage[];
}

/** Visits each message, those in completion messages included. */
export function forEachMessage(parts: readonly CheckedPart[], visit: (message: CheckedMessage) => void): void {
  for (const part of parts) {
    for (const message of part.messages) {
      visit(message);
      if (message.completion) forEachMessage([message.completion], visit);
    }
  }
}

function writeValue(writer: OscWriter, value: OscArgument): void {
  if (typeof value === 'number') return writer.floatArgument(value);
  if (typeof value === 'string') return writer.stringArgument(value);
  writer.tag(TAG_OPEN);
  for (const item of value as OscArgument[]) writeValue(writer, item);
  writer.tag(TAG_CLOSE);
}

/** Writes the payload of an entry, in which a foreign message has no slash; or, if `isPlain`, an ordinary message. */
export function writeMessage(writer: OscWriter, message: CheckedMessage, isPlain = false): void {
  const { address, args, kinds, completion, afterCompletion, nodePaths } = message;
  writer.string(message.isForeign && !isPlain ? address.slice(1) : address);
  writer.beginArguments(args.length + (completion ? 1 : 0));
  for (let i = 0; i < args.length; i++) {
    const value = args[i];
    const kind = kinds[i];
    if (nodePaths?.has(i)) writer.stringArgument(nodePaths.get(i)!);
    if (kind === 'float' || kind === 'value' || kind === 'values') writeValue(writer, value);
    else if (typeof value === 'number') writer.intArgument(value);
    else if (typeof value === 'string') writer.stringArgument(value);
    else writeArgument(writer, value);
  }
  if (completion) writer.blobArgument(writePart(completion, isPlain));
  if (afterCompletion !== undefined) {
    if (!completion) writer.intArgument(0);
    writer.floatArgument(afterCompletion);
  }
  writer.endArguments();
}

/** A message's arguments as a plain list, with its completion message in the form that `convert` gives it. */
export function plainArguments<Form>(
  message: CheckedMessage,
  convert: (part: CheckedPart) => Form,
): (OscArgument | Form)[] {
  const { args, completion, afterCompletion, nodePaths } = message;
  const plain: (OscArgument | Form)[] = nodePaths
    ? args.flatMap((value, i) => (nodePaths.has(i) ? [nodePaths.get(i)!, value] : [value]))
    : [...args];
  if (completion || afterCompletion !== undefined) plain.push(completion ? convert(completion) : 0);
  if (afterCompletion !== undefined) plain.push(afterCompletion);
  return plain;
}

/** A part as an ordinary OSC packet. */
export function encodePart(part: CheckedPart): Uint8Array {
  return writePart(part, true);
}

function writePart({ time, messages }: CheckedPart, isPlain: boolean): Uint8Array {
  const writer = new OscWriter();
  if (time === undefined) {
    writeMessage(writer, messages[0], isPlain);
    return writer.written();
  }
  writer.string(BUNDLE_MARK);
  writer.timeTag(time);
  for (const message of messages) {
    const size = writer.beginSized();
    writeMessage(writer, message, isPlain);
    writer.endSized(size);
  }
  return writer.written();
}
