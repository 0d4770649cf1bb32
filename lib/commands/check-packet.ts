import { flattenBundle, type OpenBundle } from '../osc/flatten.js';
import { checkOptions, describe, nearestName, ScsynthError } from '../errors/index.js';
import { readPacket } from '../osc/decode.js';
import { checkNesting } from '../osc/encode.js';
import { asBuffer, OscReader } from '../osc/reader.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../osc/tags.js';
import { type TimeTag, toTimeTag } from '../osc/time-tag.js';
import { isBundle, type OscArgument, type OscBundle, type OscMessage, type OscPacket } from '../osc/types.js';
import { checkArgument, Inspection, isPacket, packetTooLarge, plain } from './check-argument.js';
import { SignatureCheck } from './check-signature.js';
import { type CheckedMessage, type CheckedPart, emptyMessage, plainArguments } from './checked.js';
import { asForeign, isForeign } from './foreign/mark.js';
import { Mending } from './foreign/mend.js';
import { readForeignCommand } from './foreign/read.js';
import { MAX_PACKET_BYTES } from './limits.js';
import type { ArgumentKind, CheckContext } from './spec.js';
import { COMMANDS, findCommand, type TableEntry } from './table.js';

/** An entry's header, the comma and the padding: all of a message but its address and arguments. */
const MESSAGE_OVERHEAD = 20;
const SLASH = 0x2f;

function unknownCommand(address: unknown): ScsynthError {
  const nearest = typeof address === 'string' ? nearestName(address, Object.keys(COMMANDS)) : undefined;
  const advice =
    nearest && address ? `Did you mean '${nearest}'?` : "A message starts with an address such as '/s_new'.";
  return new ScsynthError('UNKNOWN_COMMAND', `There is no command ${describe(address)}. ${advice}`);
}

/** A message with any of the addresses that scsynth allows. */
function readCommand(reader: OscReader): OscMessage {
  const address = reader.atCommandNumber ? reader.int32() : reader.string();
  const entry = findCommand(address);
  if (!entry) throw unknownCommand(address);
  // Only a plugin can tell the float 1 from the integer 1.
  reader.typed = entry.spec.repeat?.[0].kind === 'any';
  const message: [string] = [entry.address];
  reader.arguments(message);
  return message;
}

function decoded(packet: unknown, depth: number, isStrict: boolean): unknown {
  if (!(packet instanceof Uint8Array)) return packet;
  if (packet.length > MAX_PACKET_BYTES) throw packetTooLarge();
  return readPacket(new OscReader(asBuffer(packet)), isStrict ? readCommand : readForeignCommand, depth);
}

/** The message in an entry of a batch, for a transport that has to check it again. */
export function readEntry(payload: Buffer): OscMessage {
  return (payload[0] === SLASH ? readCommand : readForeignCommand)(new OscReader(payload));
}

/** A plugin may run its last argument as a completion message, so one that looks like a command is checked as one. */
function looksLikeCommand(value: unknown): boolean {
  if (!(value instanceof Uint8Array)) {
    if (!Array.isArray(value)) return isBundle(value as OscPacket);
    return typeof value[0] === 'string' && value[0].startsWith('/') && findCommand(value[0]) !== undefined;
  }
  const [address] = asBuffer(value).toString('latin1', 0, 32).split('\0');
  if (address !== '') return address === BUNDLE_MARK || findCommand(address) !== undefined;
  return value.length >= 8 && value[4] === 0x2c && findCommand(asBuffer(value).readInt32BE(0)) !== undefined;
}

/** Whether the last argument is a completion message, or what a client sends in place of one. */
function endsWithCompletion({ address, spec }: TableEntry, input: readonly unknown[]): boolean {
  const count = input.length - 1;
  const last = input[count];
  if (address === '/cmd') return count > 1 && looksLikeCommand(last);
  if (!spec.completion || count < 2) return false;
  if (last === null || last === undefined || isPacket(last)) return true;
  // After a list of channels, a 0 is one more channel.
  return !spec.repeat && count === spec.fields!.length + 1 && plain(last) === 0;
}

/** Stock scsynth's own /n_fill fills with zeros. */
function fillAsSet({ args }: CheckedMessage, inspection: Inspection): CheckedMessage {
  const ranges: OscArgument[] = [args[0]];
  const kinds: ArgumentKind[] = ['node'];
  for (let i = 1; i < args.length; i += 3) {
    const count = args[i + 1] as number;
    inspection.spend(count * 5);
    ranges.push(args[i], count);
    kinds.push('control', 'int');
    for (let n = 0; n < count; n++) {
      ranges.push(args[i + 2]);
      kinds.push('value');
    }
  }
  return { address: '/n_setn', spec: COMMANDS['/n_setn'], args: ranges, kinds, completion: undefined };
}

function checkCompletion(
  packet: unknown,
  inspection: Inspection,
  depth: number,
  isStrict = true,
): CheckedPart | undefined {
  if (!isPacket(packet) || (packet as unknown[]).length === 0) return undefined;
  checkNesting('Completion messages', depth);
  const { address } = inspection;
  const parts = checkParts(packet, inspection, depth + 1, isStrict);
  if (parts.length === 1) return parts[0];
  throw new ScsynthError(
    'INVALID_PACKET',
    `The completion message of ${address} holds bundles with different times. Give them one time, or send them apart.`,
  );
}

function checkStrictly(given: readonly unknown[], inspection: Inspection, depth: number): CheckedMessage {
  const entry = findCommand(given[0]);
  if (!entry) throw unknownCommand(given[0]);
  const { address, spec } = entry;
  inspection.address = address;
  inspection.spend(MESSAGE_OVERHEAD + address.length);
  const message: CheckedMessage = { address, spec, args: [], kinds: [], completion: undefined };
  let input = given;
  if (spec.afterCompletion && given.length === spec.fields!.length + 3) {
    message.afterCompletion = checkArgument(spec.afterCompletion, given.at(-1), inspection) as number;
    input = given.slice(0, -1);
  }
  const end = endsWithCompletion(entry, input) ? input.length - 1 : input.length;
  new SignatureCheck(input, end, message, inspection).run();
  if (end < input.length) message.completion = checkCompletion(input[end], inspection, depth);
  if (spec.noOperation) return { ...message, address: '/c_set', spec: COMMANDS['/c_set'] };
  return address === '/n_fill' && inspection.context.stock ? fillAsSet(message, inspection) : message;
}

/** In place of a foreign message that fails, where the messages around it still run. */
function refused(given: unknown, error: unknown): CheckedMessage {
  if (!(error instanceof ScsynthError)) throw error;
  return { ...emptyMessage(), refusal: { address: findCommand(given)?.address ?? String(given), error } };
}

function checkForeignCompletion(packet: unknown, inspection: Inspection, depth: number): CheckedPart | undefined {
  let content = packet;
  try {
    if (packet instanceof Uint8Array && packet.length > 0) content = decoded(packet, depth + 1, false);
    return checkCompletion(asForeign(content), inspection, depth, false);
  } catch (error) {
    return { messages: [refused(Array.isArray(content) ? content[0] : BUNDLE_MARK, error)] };
  }
}

function checkForeign(given: readonly unknown[], inspection: Inspection, depth: number): CheckedMessage {
  if (given[1] instanceof ScsynthError) throw given[1];
  const entry = findCommand(given[0]);
  if (!entry) throw unknownCommand(given[0]);
  const { address, spec } = entry;
  inspection.address = address;
  inspection.spend(MESSAGE_OVERHEAD + address.length);
  // A packet in a message with an empty address would be lost.
  if (spec.noOperation) return given.some(isPacket) ? checkStrictly(given, inspection, depth) : emptyMessage();
  let message: CheckedMessage = { address, spec, args: [], kinds: [], completion: undefined, isForeign: true };
  const hasOwnCompletion = address === '/cmd' && endsWithCompletion(entry, given);
  const found = new Mending(hasOwnCompletion ? given.slice(0, -1) : given, message, inspection).run();
  if (address === '/error' && !((message.args[0] as number) >= -2 && (message.args[0] as number) <= 1))
    return emptyMessage();
  // A separate server does not guard itself.
  if (inspection.context.stock) {
    const { refusal, passedOver } = message;
    const mended = [address, ...plainArguments(message, () => 0)];
    message = { ...checkStrictly(mended, new Inspection(inspection.context), depth), refusal, passedOver };
  }
  message.completion = checkForeignCompletion(hasOwnCompletion ? given.at(-1) : found, inspection, depth);
  return message;
}

function notAPacket(packet: unknown): ScsynthError {
  return new ScsynthError(
    'INVALID_PACKET',
    `Expected [address, ...args], { time, packets } or a Uint8Array for a packet, received ${describe(packet)}`,
  );
}

function checkedBundle(packet: unknown): OscBundle {
  if (!isBundle(packet as OscPacket) || !Array.isArray((packet as OscBundle).packets)) throw notAPacket(packet);
  checkOptions('A bundle', packet, ['time', 'packets']);
  return packet as OscBundle;
}

function checkElement(message: readonly unknown[], inspection: Inspection, depth: number): CheckedMessage {
  if (!isForeign(message)) return checkStrictly(message, inspection, depth);
  try {
    return checkForeign(message, inspection, depth);
  } catch (error) {
    // An outsized packet is refused as a whole.
    inspection.spend(0);
    return refused(message[0], error);
  }
}

/** The engine garbles nested bundles, so their messages are gathered into one flat bundle for each time. */
function flatten(outermost: OscBundle, inspection: Inspection, outerDepth: number, isStrict: boolean): CheckedPart[] {
  const parts = new Map<string, CheckedPart>();
  function* elementsOf({ packets }: OscBundle, depth: number): Iterable<unknown> {
    for (const element of packets) yield decoded(element, depth + 1, isStrict);
  }
  const open: OpenBundle<unknown> = (packet, depth) => {
    if (Array.isArray(packet)) return undefined;
    const bundle = checkedBundle(packet);
    inspection.spend(BUNDLE_HEADER_BYTES);
    return [toTimeTag(bundle.time), elementsOf(bundle, depth)];
  };
  const add = (message: unknown, time: TimeTag, depth: number): void => {
    const key = `${time.seconds}.${time.fraction}`;
    if (!parts.has(key)) parts.set(key, { time, messages: [] });
    parts.get(key)!.messages.push(checkElement(message as unknown[], inspection, depth));
  };
  flattenBundle(outermost, open, add, outerDepth);
  return parts.size > 0 ? [...parts.values()] : [{ time: toTimeTag(outermost.time), messages: [] }];
}

function checkParts(given: unknown, inspection: Inspection, depth: number, isStrict: boolean): CheckedPart[] {
  const packet = decoded(given, depth, isStrict);
  if (!Array.isArray(packet)) return flatten(packet as OscBundle, inspection, depth, isStrict);
  const check = isForeign(packet) ? checkForeign : checkStrictly;
  return [{ time: undefined, messages: [check(packet, inspection, depth)] }];
}

/**
 * The packet check. Takes a message, a bundle or the bytes of either, and gives it back in a form that the engine
 * reads right, as one part for each time in it. It throws if any message array is wrong. Bytes are foreign: they are
 * read as scsynth reads them, and it throws only if nothing of them can run.
 */
export function checkPacket(packet: unknown, context: CheckContext): CheckedPart[] {
  return checkParts(packet, new Inspection(context), 0, context.strict === true);
}
