import { checkOptions, checkSignal } from '../../errors/index.js';
import { type Server, startServer } from '../../server/index.js';
import type { Transport } from '../../server/protocol/transport.js';
import { checkPassword } from '../password.js';
import {
  ADDRESS_OPTIONS,
  checkAddress,
  formatAddress,
  type Protocol,
  resolveAddress,
  SCSYNTH_PORT,
} from '../sockets/address.js';
import {
  describeConnection,
  logIn,
  REMOTE_OPTIONS,
  type RemoteOptions,
  resolveRemoteOptions,
  within,
} from './login/open.js';
import { RemoteTransport } from './transport.js';

/** Where the server is. A stock server does not tell its sizes, so give those that differ from scsynth's defaults. */
export interface ConnectOptions extends RemoteOptions {
  /** 57110. */
  readonly port?: number;
  /** `'udp'`. */
  readonly protocol?: Protocol;
  /** `'127.0.0.1'`. */
  readonly host?: string;
}

/** Joins a running scsynth, supernova or served engine. `quit()` then disconnects, and leaves it running. */
export async function connect(options: ConnectOptions = {}): Promise<Server> {
  checkOptions('connect', options, [...ADDRESS_OPTIONS, ...REMOTE_OPTIONS]);
  checkSignal('connect', options.signal);
  const address = checkAddress(options, SCSYNTH_PORT, 1);
  const password = checkPassword(options.password, address);
  const settings = resolveRemoteOptions(options);
  const { timeout } = settings;
  const lateness = (): string =>
    `No server answered at ${formatAddress(address)} within ${timeout} s. Check the port and the protocol` +
    (address.protocol === 'tcp' ? ', the password, and that it has a login free.' : '.');
  const open = (signal?: AbortSignal): Promise<Transport> =>
    within('connect', { timeout, signal }, lateness, async (limit) => {
      const [link, welcome] = await logIn(await resolveAddress(address), password ? [password] : [], limit.signal);
      return new RemoteTransport({ ...describeConnection(link, welcome, settings), reopen: () => open() });
    });
  return startServer(await open(options.signal));
}
