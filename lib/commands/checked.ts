import { writeArgument } from '../osc/encode.js';
import { BUNDLE_MARK, TAG_CLOSE, TAG_OPEN } from '../osc/tags.js';
import type { TimeTag } from '../osc/time-tag.js';
import type { OscArgument } from '../osc/types.js';
import { OscWriter } from '../osc/writer.js';
import type { ArgumentKind, CommandSpec } from './spec.js';
import type { CommandAddress } from './table.js';

/** A message that has passed the packet check, with every default filled in. */
export interface CheckedMessage {
  readonly address: CommandAddress;
  readonly spec: CommandSpec;
  readonly args: OscArgument[];
  /** What each of `args` is. */
  readonly kinds: ArgumentKind[];
  completion?: CheckedPart;
  afterCompletion?: number;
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

export function writeMessage(writer: OscWriter, message: CheckedMessage): void {
  const { address, args, kinds, completion, afterCompletion } = message;
  writer.string(address);
  writer.beginArguments(args.length + (completion ? 1 : 0));
  for (let i = 0; i < args.length; i++) {
    const value = args[i];
    const kind = kinds[i];
    if (kind === 'float' || kind === 'value' || kind === 'values') writeValue(writer, value);
    else if (typeof value === 'number') writer.intArgument(value);
    else if (typeof value === 'string') writer.stringArgument(value);
    else writeArgument(writer, value);
  }
  if (completion) writer.blobArgument(encodePart(completion));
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
  const { args, completion, afterCompletion } = message;
  const plain: (OscArgument | Form)[] = [...args];
  if (completion || afterCompletion !== undefined) plain.push(completion ? convert(completion) : 0);
  if (afterCompletion !== undefined) plain.push(afterCompletion);
  return plain;
}

/** A part as an ordinary OSC packet. */
export function encodePart({ time, messages }: CheckedPart): Uint8Array {
  const writer = new OscWriter();
  if (time === undefined) {
    writeMessage(writer, messages[0]);
    return writer.written();
  }
  writer.string(BUNDLE_MARK);
  writer.timeTag(time);
  for (const message of messages) {
    const size = writer.beginSized();
    writeMessage(writer, message);
    writer.endSized(size);
  }
  return writer.written();
}
