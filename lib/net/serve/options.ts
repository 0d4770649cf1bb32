import { realpathSync, statSync } from 'node:fs';
import {
  checkBoolean,
  checkInteger,
  checkNumber,
  checkOptions,
  invalidArgument,
  ScsynthError,
} from '../../errors/index.js';
import { checkPath } from '../../files/check-path.js';
import { checkPassword } from '../password.js';
import { ADDRESS_OPTIONS, type Address, checkAddress, type Protocol, SCSYNTH_PORT } from '../sockets/address.js';
import { MAX_SHARES } from './partition.js';

/** Where to listen, and what clients may do. */
export interface ServeOptions {
  /** 57110. With 0 the system chooses. */
  readonly port?: number;
  /** `'udp'`. Call `serve` twice for both. */
  readonly protocol?: Protocol;
  /** The address to listen on: `'127.0.0.1'`. `'0.0.0.0'` lets other machines in. */
  readonly host?: string;
  /** How many clients may register with `/notify`, and how many may connect over TCP: 8. */
  readonly maxLogins?: number;
  /** TCP only: what a client must send first. */
  readonly password?: string;
  /** A folder in which clients may read and write files, or true for anywhere: false. */
  readonly allowFiles?: string | URL | boolean;
  /** Whether a client's `/quit` ends the server: false. */
  readonly allowQuit?: boolean;
  /** Hands the whole engine to the clients, as scsynth does, for an application that makes no sound itself: false. */
  readonly exclusive?: boolean;
  /** Seconds of silence after which a UDP client loses its login to a newcomer, if no other is free: 60. */
  readonly idleTimeout?: number;
}

export interface ServeSettings {
  readonly address: Address;
  /** Absent where they may follow an earlier call for the same server. */
  readonly maxLogins: number | undefined;
  readonly exclusive: boolean | undefined;
  readonly password: string | undefined;
  /** A real path, or whether any file may be used. */
  readonly files: string | boolean;
  readonly allowQuit: boolean;
  readonly idleTimeout: number;
}

const NAMES = [...ADDRESS_OPTIONS, 'maxLogins', 'password', 'allowFiles', 'allowQuit', 'exclusive', 'idleTimeout'];
export const MAX_EXCLUSIVE_LOGINS = 1024;

function checkFolder(given: unknown): string {
  const path = checkPath('allowFiles', given);
  try {
    if (statSync(path).isDirectory()) return realpathSync.native(path);
  } catch (cause) {
    throw new ScsynthError('FILE_NOT_FOUND', `There is no folder ${path}, which allowFiles names`, { cause });
  }
  throw invalidArgument('allowFiles', 'a folder', given);
}

export function resolveServeOptions(options: ServeOptions): ServeSettings {
  checkOptions('serve', options, NAMES);
  const { maxLogins, allowFiles = false, idleTimeout = 60 } = options;
  const address = checkAddress(options, SCSYNTH_PORT, 0);
  const exclusive = options.exclusive == null ? undefined : checkBoolean('exclusive', options.exclusive);
  if (maxLogins !== undefined)
    checkInteger('maxLogins', maxLogins, 1, exclusive ? MAX_EXCLUSIVE_LOGINS : MAX_SHARES - 1);
  return {
    address,
    maxLogins,
    exclusive,
    password: checkPassword(options.password, address),
    files: typeof allowFiles === 'boolean' ? allowFiles : checkFolder(allowFiles),
    allowQuit: checkBoolean('allowQuit', options.allowQuit ?? false),
    idleTimeout: idleTimeout === Infinity ? Infinity : checkNumber('idleTimeout', idleTimeout, 0),
  };
}
