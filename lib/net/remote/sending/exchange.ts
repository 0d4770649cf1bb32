import { type CheckedMessage, forEachMessage } from '../../../commands/index.js';
import type { OscMessage } from '../../../osc/types.js';
import type { Failure } from '../../../server/protocol/transport.js';
import { replyBytes } from '../../cost.js';

/** What a datagram takes of a socket's buffer, besides its bytes. */
export const DATAGRAM_COST = 1024;
/** How many leading arguments a reply repeats from its command. */
const ECHOED: Record<string, number> = {
  '/b_getn': 2,
  '/b_get': 2,
  '/b_query': 1,
  '/c_get': 1,
  '/c_getn': 1,
  '/s_get': 1,
};
/** The node id that stands for the node made last. */
const LAST_MADE = -1;

/** A message from the server, decoded and as it came. */
export interface Heard {
  readonly message: OscMessage;
  readonly bytes: Buffer;
}

/** Takes what comes of an exchange. */
export interface Sink {
  reply(heard: Heard): void;
  fail(failure: Omit<Failure, 'muted'>): void;
  done(): void;
}

/** Messages that go out together with one mark after them, so that whatever comes before that mark is theirs. */
export class Exchange {
  /** Ready to send. */
  readonly packets: Uint8Array[];
  /** The command, then those in its completion messages. Empty for commands whose failures need no exact owner. */
  readonly commands: CheckedMessage[] = [];
  sink: Sink;
  /** How many times it must follow a `/sync` through the server, after its mark, to be sure that all is over. */
  rounds = 0;
  /** About how much of our socket's buffer its replies and notices take. */
  replyCost = DATAGRAM_COST;
  /** Called after the last round. Messages that it gives are sent, and get a round of their own. */
  followUp: (() => Uint8Array[] | undefined) | undefined;
  /** Called when the server has run its message, before any round. */
  onRun: (() => void) | undefined;
  hasFailed = false;
  hasAnswer = false;
  /** Whether one of its marks never came. */
  isLost = false;

  constructor(packets: Uint8Array[], command: CheckedMessage | undefined, sink: Sink) {
    this.packets = packets;
    this.sink = sink;
    if (!command) return;
    forEachMessage([{ messages: [command] }], (message) => {
      const { spec, address, kinds } = message;
      this.commands.push(message);
      const notices = kinds.filter((kind) => kind === 'newNode' || (kind === 'node' && address !== '/n_set')).length;
      this.replyCost += 2 * replyBytes(message) + DATAGRAM_COST * (Math.min(notices, 64) + (spec.reply ? 2 : 0));
    });
    this.rounds = roundsOf(command);
  }

  get bytes(): number {
    return this.packets.reduce((sum, packet) => sum + packet.length + 4, 0);
  }

  /** Whether this could be the answer to one of its commands. */
  claims(message: OscMessage): boolean {
    return this.commands.some((command) => answers(message, command));
  }

  hear(heard: Heard): void {
    this.hasAnswer ||= this.commands.length > 0 && answers(heard.message, this.commands[0]);
    this.sink.reply(heard);
  }

  fail(failure: Omit<Failure, 'muted'>): void {
    this.hasFailed = true;
    this.sink.fail(failure);
  }
}

/** `/n_info` is a notice, which the server may send after a mark that came later. A plugin's command may take time. */
function roundsOf({ address, spec, completion }: CheckedMessage): number {
  if (address !== '/n_query' && address !== '/cmd' && (!spec.async || address === '/status')) return 0;
  return 1 + (completion?.messages.reduce((most, message) => Math.max(most, roundsOf(message)), 0) ?? 0);
}

function answers(message: OscMessage, { address, spec, args, kinds }: CheckedMessage): boolean {
  if (message[0] === '/done' || message[0] === '/fail') {
    const buffer = message[message[0] === '/done' ? 2 : 3];
    if (address === '/cmd' && message[0] === '/done') return message[1] === args[0] || message[1] === `/${args[0]}`;
    // scsynth leaves the slash out in places.
    const isOwn = message[1] === address || `/${message[1]}` === address;
    return isOwn && (kinds[0] !== 'buffer' || typeof buffer !== 'number' || buffer === args[0]);
  }
  if (message[0] !== spec.reply) return false;
  const isEchoed = (value: unknown, i: number): boolean => value === message[i + 1] || value === LAST_MADE;
  return message.length < 3 || args.slice(0, ECHOED[address] ?? 0).every(isEchoed);
}
