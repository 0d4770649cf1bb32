import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { checkChoice, checkInteger, invalidArgument, ScsynthError } from '../../errors/index.js';

const LOOPBACK = '127.0.0.1';
export const SCSYNTH_PORT = 57110;
/** The most that one datagram holds over IPv4. */
export const MAX_DATAGRAM_BYTES = 65507;

/** What carries the packets. */
export type Protocol = 'udp' | 'tcp';

/** One end of a conversation. */
export interface Address {
  readonly protocol: Protocol;
  readonly host: string;
  readonly port: number;
}

export const ADDRESS_OPTIONS = ['protocol', 'host', 'port'];

/** Port 0, which lets the system choose, makes sense only for listening. */
export function checkAddress(given: Partial<Address>, usualPort: number | undefined, leastPort: 0 | 1): Address {
  const { protocol = 'udp', host = LOOPBACK, port = usualPort } = given;
  if (typeof host !== 'string' || !/^[\w.:%-]+$/.test(host))
    throw invalidArgument('host', 'a name or an address', host);
  return {
    protocol: checkChoice('protocol', protocol, ['udp', 'tcp']),
    host,
    port: checkInteger('port', port, leastPort, 65535),
  };
}

export function formatAddress({ protocol, host, port }: Address): string {
  return `${protocol}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function isLoopback(ip: string): boolean {
  return ip.startsWith('127.') || ip === '::1';
}

export function datagramType(ip: string): 'udp4' | 'udp6' {
  return isIP(ip) === 6 ? 'udp6' : 'udp4';
}

/** Turns the host into a numeric address. IPv4 comes first, since scsynth listens on nothing else. */
export async function resolveAddress(address: Address): Promise<Address> {
  if (isIP(address.host)) return address;
  try {
    const found = await lookup(address.host, { all: true });
    return { ...address, host: (found.find(({ family }) => family === 4) ?? found[0]).address };
  } catch (cause) {
    throw new ScsynthError('CONNECTION_FAILED', `The host '${address.host}' was not found. Check its name.`, { cause });
  }
}

export function listenError(address: Address, cause: NodeJS.ErrnoException): ScsynthError {
  const reasons: Record<string, string> = {
    EADDRINUSE: `port ${address.port} is in use. Stop the program that holds it, or choose another port.`,
    EACCES: `this user may not open port ${address.port}. Choose one above 1023.`,
    EADDRNOTAVAIL: 'the host is no address of this machine.',
  };
  return new ScsynthError(
    cause.code === 'EACCES' ? 'PERMISSION_DENIED' : 'CONNECTION_FAILED',
    `Cannot listen on ${formatAddress(address)}: ${reasons[cause.code ?? ''] ?? cause.message}`,
    { cause },
  );
}
