import type { CheckedMessage } from '../../../commands/index.js';
import type { ErrorCode } from '../../../errors/index.js';
import type { OscMessage } from '../../../osc/types.js';
import type { Failure } from '../../../server/protocol/transport.js';
import type { Exchange } from '../sending/exchange.js';

/** What the stock servers say, the code that the embedded engine has for the same, and the remedy. */
const WORDINGS: readonly [RegExp, ErrorCode, string?][] = [
  [/^SynthDef not found/, 'SYNTHDEF_NOT_FOUND', 'Load it, and wait until it has loaded.'],
  [/^(target )?(Node|Group) -?\d+ not found/, 'NODE_NOT_FOUND', 'It has ended, or was never made.'],
  [/^duplicate node ID/, 'INVALID_STATE', 'Free that node first, or use another id.'],
  [/^too many nodes/, 'EXHAUSTED', 'Free some, or raise maxNodes (-n).'],
  [/out of (real time )?memory|bad_alloc|could not allocate/i, 'EXHAUSTED', 'Raise realtimeMemory (-m).'],
  [/^buffer overflow|^scpacket/i, 'LIMIT_EXCEEDED', "The reply does not fit the server's 64 KiB. Ask for less."],
  [/out of range/, 'OUT_OF_RANGE'],
  [/No such file/, 'FILE_NOT_FOUND', 'The path must be one on the machine that the server runs on.'],
  [/Permission denied|^access denied/, 'PERMISSION_DENIED'],
  [/could not be opened|not recognised/, 'INVALID_FILE'],
  [/^Command not found|^no such command|routine not found/, 'UNKNOWN_COMMAND'],
  [/^wrong argument|^unsupported|^negative node|^can't replace|mismatch/i, 'INVALID_ARGUMENT'],
];

/** A `/fail` in the form that the embedded engine gives. `command` is the one that it answers, where that is known. */
export function parseFailure(message: OscMessage, command: CheckedMessage | undefined): Omit<Failure, 'muted'> {
  const address = String(message[1]);
  const text = String(message[2]).trim().replace(/\.$/, '');
  const subject = typeof message[3] === 'number' ? { buffer: message[3] } : {};
  const last = message.at(-1);
  if (message.length > 3 && typeof last === 'string') {
    return { code: last as ErrorCode, address, message: String(message[2]), ...subject };
  }
  // All that these two say is the path.
  if (address.startsWith('/d_load') && text === command?.args[0]) {
    return { code: 'FILE_NOT_FOUND', address, message: `The server found no definition at ${text}. Check the path.` };
  }
  const [, code = 'COMMAND_FAILED', remedy] = WORDINGS.find(([wording]) => wording.test(text)) ?? [];
  const named = code === 'SYNTHDEF_NOT_FOUND' && command ? `SynthDef '${command.args[0]}' not found` : text;
  return { code, address, message: `${named}.${remedy ? ` ${remedy}` : ''}`, ...subject };
}

/** The failure, if any, of an exchange that is over although the server has said nothing of it. */
export function silence(exchange: Exchange, isLossy: boolean): Omit<Failure, 'muted'> | undefined {
  const [command] = exchange.commands;
  const address = command?.address ?? '';
  // `NodeTracker` finds out what became of a new node.
  if (exchange.hasAnswer || exchange.hasFailed || exchange.packets.length === 0 || command?.kinds.includes('newNode'))
    return undefined;
  const { reply, replyEach } = command?.spec ?? {};
  const owesAnswer = reply !== undefined && reply !== '/n_info' && !(replyEach && command.args.length === 0);
  if (exchange.isLost || (owesAnswer && isLossy && reply !== '/done')) {
    const message =
      "The command or its answer was lost, so it may not have run. On a lossy network use protocol: 'tcp'.";
    return { code: 'DROPPED', address, message };
  }
  return owesAnswer
    ? { code: 'COMMAND_FAILED', address, message: 'No answer came. See the log of the server.' }
    : undefined;
}
