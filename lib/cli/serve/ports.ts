import { statSync } from 'node:fs';
import { MAX_EXCLUSIVE_LOGINS, resolveServeOptions, type ServeOptions } from '../../net/serve/options.js';
import { freeAddress } from '../../net/sockets/listen.js';
import { type Arguments, UsageError } from '../arguments.js';
import { print } from '../terminal.js';
import { atMost, integerOf, powerOfTwoOf, type Warn } from './flags.js';

const SCSYNTH_LOGINS = 64;

/** To scsynth a negative port is none. */
function portOf(args: Arguments, flag: string): number | undefined {
  const port = integerOf(args, flag);
  return port !== undefined && port >= 0 ? port : undefined;
}

function allowedFilesOf(args: Arguments, isLocal: boolean, warn: Warn): string | boolean {
  const folder = args.text('P');
  if (folder === undefined) return isLocal || args.has('allow-files');
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
  warn(`There is no folder ${folder}, which -P names, so clients can use no files.`);
  return false;
}

/** UDP comes first. */
export function portsOf(args: Arguments, warn: Warn): ServeOptions[] {
  const host = args.text('B') ?? '127.0.0.1';
  const isLocal = /^(127(\.\d+){3}|::1|localhost)$/.test(host);
  const [udp, tcp, password] = [portOf(args, 'u'), portOf(args, 't'), args.text('p')];
  if (password !== undefined && tcp === undefined) throw new UsageError('A password needs a TCP port: give -t');
  const shared = {
    host,
    exclusive: true,
    maxLogins: atMost('l', powerOfTwoOf(args, 'l') ?? SCSYNTH_LOGINS, MAX_EXCLUSIVE_LOGINS, warn),
    allowFiles: allowedFilesOf(args, isLocal, warn),
    allowQuit: isLocal || args.has('allow-quit'),
  };
  return [
    ...(udp !== undefined || tcp === undefined ? [{ ...shared, protocol: 'udp', port: udp } as const] : []),
    ...(tcp !== undefined ? [{ ...shared, protocol: 'tcp', port: tcp, password } as const] : []),
  ];
}

/** Passes on the opening of a port. If that fails, prints the line that clients look for in scsynth's output. */
export async function announcingFailure<Result>({ protocol }: ServeOptions, opening: Promise<Result>): Promise<Result> {
  try {
    return await opening;
  } catch (error) {
    const { cause, message } = error as Error;
    const isInUse = (cause as NodeJS.ErrnoException | undefined)?.code === 'EADDRINUSE';
    print(`\n*** ERROR: failed to open ${protocol!.toUpperCase()} socket: ${isInUse ? 'address in use.' : message}`);
    throw error;
  }
}

/**
 * The port that names the shared memory, or 0 for none. Rejects if any port is in use, since a boot would take the
 * memory from the server that has it.
 */
export async function sharedMemoryPortOf(ports: ServeOptions[]): Promise<number> {
  const addresses = ports.map((options) => resolveServeOptions(options).address);
  for (const [i, address] of addresses.entries()) await announcingFailure(ports[i], freeAddress(address));
  return addresses.find(({ port }) => port > 0)?.port ?? 0;
}
