import { abortedError, checkInteger, checkNumber, ScsynthError } from '../../../errors/index.js';
import { encode } from '../../../osc/encode.js';
import { NO_LATENCY } from '../../../server/protocol/latency.js';
import type { ServerInfo } from '../../../server/protocol/transport.js';
import { passwordPacket } from '../../password.js';
import { STOCK_SIZES } from '../../shares.js';
import { type Address, formatAddress } from '../../sockets/address.js';
import { dial, type Link } from '../../sockets/dial.js';
import type { Connection } from './connection.js';
import { handshake, type Sizes, type Welcome } from './handshake.js';
import { idSpace } from './ids.js';
import { MARK_BUSES } from '../receiving/reply-matcher.js';

/** The options that `connect` and `spawn` have in common. */
export interface RemoteOptions {
  /** TCP only: the server's password. */
  readonly password?: string;
  /** Seconds to wait for the server's first answer, and of silence after which it counts as dead: 10. */
  readonly timeout?: number;
  /** Seconds before its time at which a bundle is sent. Until then it can be cancelled: 0.2. */
  readonly lookAhead?: number;
  /** Gives up connecting. */
  readonly signal?: AbortSignal;
  readonly blockSize?: number;
  readonly inputs?: number;
  readonly outputs?: number;
  readonly audioBuses?: number;
  readonly controlBuses?: number;
  readonly buffers?: number;
  readonly maxNodes?: number;
  /** Into how many shares clients divide the buses and buffers. */
  readonly maxLogins?: number;
}

const MAX_SIZE = 2 ** 24;
/** Least and most. */
const SIZES = {
  blockSize: [1, 8192],
  inputs: [0, 1024],
  outputs: [0, 1024],
  audioBuses: [1, MAX_SIZE],
  controlBuses: [MARK_BUSES, MAX_SIZE],
  buffers: [1, MAX_SIZE],
  maxNodes: [2, MAX_SIZE],
  maxLogins: [1, 1024],
} as const;
const ASSUMED: Sizes = { ...STOCK_SIZES, periodSize: 64, blockSize: 64, inputs: 2, outputs: 2, maxNodes: 1024 };
/** scsynth's own default is 8 of each. */
const MAX_LIKELY_CHANNELS = 16;

export const REMOTE_OPTIONS = [...Object.keys(SIZES), 'password', 'timeout', 'lookAhead', 'signal'];

export interface RemoteSettings {
  readonly sizes: Partial<Sizes> & { maxLogins?: number };
  readonly timeout: number;
  readonly lookAhead: number;
}

export function resolveRemoteOptions(options: RemoteOptions): RemoteSettings {
  const { timeout = 10, lookAhead = 0.2 } = options;
  const given = (Object.keys(SIZES) as (keyof typeof SIZES)[]).filter((name) => options[name] !== undefined);
  return {
    sizes: Object.fromEntries(
      given.map((name) => [name, checkInteger(name, options[name], ...(SIZES[name] as [number, number]))]),
    ),
    timeout: timeout === Infinity ? timeout : checkNumber('timeout', timeout, 0.01),
    lookAhead: checkNumber('lookAhead', lookAhead, 0, 10),
  };
}

/** Runs `work` with a signal that is aborted, for a reason fit to throw, at the timeout or by the user's own. */
export async function within<Result>(
  what: string,
  { timeout, signal }: { timeout: number; signal?: AbortSignal },
  lateness: () => string,
  work: (limit: AbortController) => Promise<Result>,
): Promise<Result> {
  const limit = new AbortController();
  const expire = (): void => limit.abort(new ScsynthError('TIMEOUT', lateness()));
  const abort = (): void => limit.abort(abortedError(what, signal!));
  const timer = setTimeout(expire, Math.min(timeout * 1000, 2 ** 31 - 1));
  signal?.addEventListener('abort', abort);
  try {
    return await work(limit);
  } catch (error) {
    throw limit.signal.reason ?? error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

/** Dials and logs in. `passwords` are sent first. */
export async function logIn(address: Address, passwords: string[], signal: AbortSignal): Promise<[Link, Welcome]> {
  const link = await dial(address, signal);
  try {
    for (const password of passwords) link.peer.send(passwordPacket(password));
    return [link, await handshake(link, signal)];
  } catch (error) {
    // The login may have got through, and scsynth never takes one back by itself.
    if (signal.aborted && address.protocol === 'udp') link.peer.send(encode(['/notify', 0]));
    link.peer.close();
    throw error;
  }
}

/** scsynth rounds some of its flags up to powers of two. */
function asScsynthTakes(sizes: RemoteSettings['sizes']): RemoteSettings['sizes'] {
  const taken = { ...sizes };
  for (const name of ['blockSize', 'buffers', 'maxNodes', 'maxLogins'] as const) {
    const size = sizes[name];
    if (size !== undefined) taken[name] = 2 ** Math.ceil(Math.log2(size));
  }
  return taken;
}

/** A served engine tells its sizes. For a stock server they are the user's word, or else assumed. */
export function describeConnection(link: Link, told: Welcome, settings: RemoteSettings): Omit<Connection, 'reopen'> {
  const sizes = told.flavor === 'scsynth' ? asScsynthTakes(settings.sizes) : settings.sizes;
  const { maxLogins = told.maxLogins, ...given } = sizes;
  const welcome = { ...told, maxLogins: Math.max(maxLogins, told.clientId + 1) };
  const known = { ...given, ...told.sizes };
  const info: ServerInfo = Object.freeze({
    engine: 'separate',
    driver: 'remote',
    device: formatAddress(link.peer.address),
    sampleRate: told.sampleRate,
    ...ASSUMED,
    periodSize: known.blockSize ?? ASSUMED.periodSize,
    ...known,
    ...NO_LATENCY,
    realtimePriority: false,
    threads: 1,
  });
  const firstPrivateBus = known.inputs === undefined || known.outputs === undefined ? MAX_LIKELY_CHANNELS : 0;
  const { timeout, lookAhead } = settings;
  return { link, welcome, info, ids: idSpace(welcome, info, firstPrivateBus), timeout, lookAhead };
}
