import type { ScsynthError } from '../../../errors/index.js';
import type { IdSpace, ServerInfo, Transport } from '../../../server/protocol/transport.js';
import type { Link } from '../../sockets/dial.js';
import type { Welcome } from './handshake.js';

/** A server process that we started. */
export interface Owned {
  /** Resolves when it has gone, to how; or to nothing, if it ended as it does when it is asked to. */
  readonly ended: Promise<ScsynthError | undefined>;
  listen(log: (line: string) => void): void;
  keepAlive(keepsAlive: boolean): void;
  /** Gives it this long to end by itself. */
  stop(seconds: number): Promise<void>;
}

/** A link that has logged in, and all that is known of its server. */
export interface Connection {
  readonly link: Link;
  readonly welcome: Welcome;
  readonly info: ServerInfo;
  readonly ids: IdSpace;
  readonly timeout: number;
  readonly lookAhead: number;
  readonly owned?: Owned;
  reopen(): Promise<Transport>;
}
