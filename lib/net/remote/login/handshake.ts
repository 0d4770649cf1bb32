import { parseAs } from '../../../commands/replies.js';
import { walkTree } from '../../../commands/tree.js';
import { ScsynthError } from '../../../errors/index.js';
import { decodeEngineMessage } from '../../../osc/decode.js';
import { encode } from '../../../osc/encode.js';
import type { OscMessage } from '../../../osc/types.js';
import { type Flavor, GREETING_ID, INFO_ADDRESS, INFO_NAMES } from '../../dialect.js';
import { formatAddress } from '../../sockets/address.js';
import { connectionError, type Link } from '../../sockets/dial.js';
import { hasFormOfSynthReply } from '../receiving/synth-replies.js';

const REPEAT_MS = 250;
/** supernova says nothing at all if its tree does not fit a datagram. */
const MAX_NODES_LISTED = 1500;
/** What scsynth has unless told otherwise. supernova does not say. */
const STOCK_LOGINS = 64;

export type Sizes = Record<(typeof INFO_NAMES)[number], number>;

/** What a server tells a new client. */
export interface Welcome {
  readonly flavor: Flavor;
  readonly sampleRate: number;
  readonly clientId: number;
  readonly maxLogins: number;
  readonly sizes: Partial<Sizes>;
  /** The nodes that are there already; absent if they are too many for one reply. */
  readonly nodes: number[] | undefined;
}

/** Asks one question at a time, before the transport takes the link over. */
class Interview {
  readonly sizes: Partial<Sizes> = {};
  getsNotices = false;
  readonly #link: Link;
  readonly #signal: AbortSignal;
  #hear: ((message: OscMessage) => void) | undefined;
  #fail: ((error: unknown) => void) | undefined;
  #failure: ScsynthError | undefined;

  constructor(link: Link, signal: AbortSignal) {
    this.#link = link;
    this.#signal = signal;
    link.receiver = { packet: (bytes) => this.#packet(bytes), closed: (error) => this.#closed(error) };
  }

  /** Resolves to the first message at `reply`, or to the command's `/fail`. A datagram is repeated until then. */
  async ask(message: OscMessage, reply: string): Promise<OscMessage> {
    const { peer } = this.#link;
    const send = (): void => peer.send(encode(message));
    const timer = peer.address.protocol === 'udp' ? setInterval(send, REPEAT_MS) : undefined;
    const abort = (): void => this.#fail?.(this.#signal.reason);
    try {
      this.#signal.throwIfAborted();
      if (this.#failure) throw this.#failure;
      this.#signal.addEventListener('abort', abort);
      return await new Promise((resolve, reject) => {
        this.#fail = reject;
        this.#hear = (heard) =>
          void ((heard[0] === '/fail' ? heard[1] === message[0] : heard[0] === reply) && resolve(heard));
        send();
      });
    } finally {
      clearInterval(timer);
      this.#signal.removeEventListener('abort', abort);
    }
  }

  #packet(bytes: Buffer): void {
    let message;
    try {
      message = decodeEngineMessage(bytes, 0, bytes.length);
    } catch {
      return;
    }
    if (hasFormOfSynthReply(bytes)) return;
    if (message[0] === '/fail' && String(message[2]).startsWith('too many users')) {
      const advice = 'has no login free. Disconnect another client, or start it with a higher maxLogins (-l).';
      this.#stop(new ScsynthError('EXHAUSTED', `The server at ${formatAddress(this.#link.peer.address)} ${advice}`));
    } else if (message[0] === INFO_ADDRESS) {
      for (const name of INFO_NAMES) this.sizes[name] = Number(message[message.indexOf(name) + 1]);
    }
    this.getsNotices ||= message[0] === '/n_info';
    this.#hear?.(message);
  }

  #closed(error: Error | undefined): void {
    const cause = error ?? new Error('it closed the connection. If it has a password, give that.');
    this.#stop(connectionError(this.#link.peer.address, cause));
  }

  #stop(error: ScsynthError): void {
    this.#fail?.((this.#failure ??= error));
  }
}

/** Gives the server's answer, which holds our client id. */
async function register(interview: Interview, { peer }: Link): Promise<OscMessage> {
  const login = await interview.ask(['/notify', 1, GREETING_ID], '/done');
  // "Already registered" answers a repeated datagram, or one from a port that a vanished client had.
  if (login[0] === '/done' || peer.address.protocol === 'udp') return login;
  // scsynth tells TCP clients apart by memory that it never sets, so the login may or may not be ours.
  peer.send(encode(['/n_query', 0]));
  for (const id of [1, 2]) await interview.ask(['/sync', id], '/synced');
  if (interview.getsNotices) return login;
  throw new ScsynthError(
    'CONNECTION_FAILED',
    `The server at ${formatAddress(peer.address)} takes this client for another, as scsynth does over TCP. ` +
      'Restart it, or share it over UDP.',
  );
}

/** Logs in. Rejects with the signal's reason once that is aborted. */
export async function handshake(link: Link, signal: AbortSignal): Promise<Welcome> {
  const interview = new Interview(link, signal);
  const status = parseAs('/status.reply', await interview.ask(['/status'], '/status.reply'));
  const { program } = parseAs('/version.reply', await interview.ask(['/version'], '/version.reply'));
  const login = await register(interview, link);
  const [clientId = 0, maxLogins = STOCK_LOGINS] = login.filter((value) => typeof value === 'number');
  const isCrowded = status.synths + status.groups > MAX_NODES_LISTED;
  const tree = isCrowded ? undefined : await interview.ask(['/g_queryTree', 0, 0], '/g_queryTree.reply');
  const isListed = tree?.[0] === '/g_queryTree.reply';
  // Replies to repeated questions must all be in before those of real commands.
  await interview.ask(['/sync', 0], '/synced');
  const nodes: number[] = [];
  if (isListed) walkTree(parseAs('/g_queryTree.reply', tree), ({ id }) => nodes.push(id));
  const { sizes } = interview;
  return {
    flavor: 'buffers' in sizes ? 'served' : program === 'supernova' ? 'supernova' : 'scsynth',
    sampleRate: status.nominalSampleRate,
    clientId,
    maxLogins,
    sizes,
    nodes: isListed ? nodes : undefined,
  };
}
