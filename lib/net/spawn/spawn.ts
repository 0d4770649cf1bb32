import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkSignal, ScsynthError } from '../../errors/index.js';
import { type Server, startServer } from '../../server/index.js';
import type { Transport } from '../../server/protocol/transport.js';
import { describeConnection, logIn, within } from '../remote/login/open.js';
import { RemoteTransport } from '../remote/transport.js';
import type { Address } from '../sockets/address.js';
import { freeAddress } from '../sockets/listen.js';
import { Child } from './child.js';
import { resolveSpawnOptions, type SpawnOptions, type SpawnSettings } from './options.js';

const RETRY_MS = 20;
/** supernova reads its password this many times over. */
const SUPERNOVA_PASSWORDS = 4;

/** Tries until the new server has opened its port. */
async function logInWhenUp(address: Address, passwords: string[], signal: AbortSignal): ReturnType<typeof logIn> {
  for (;;) {
    try {
      return await logIn(address, passwords, signal);
    } catch (error) {
      if ((error as ScsynthError).code !== 'CONNECTION_FAILED') throw error;
    }
    await sleep(RETRY_MS, undefined, { signal });
  }
}

export async function startProcess(settings: SpawnSettings, signal?: AbortSignal): Promise<Transport> {
  const { executable, password, timeout } = settings;
  const name = basename(executable);
  // On a port that is in use we would log in to whoever has it.
  const address = await freeAddress(settings.address);
  checkSignal('spawn', signal);
  const args = [address.protocol === 'udp' ? '-u' : '-t', String(address.port), ...settings.args];
  const child = new Child(executable, args, settings.env, { port: address.port });
  const passwords = password ? Array(name.startsWith('supernova') ? SUPERNOVA_PASSWORDS : 1).fill(password) : [];
  const lateness = (): string => `${name} did not answer within ${timeout} s of its start.${child.lastWords}`;
  try {
    const [link, welcome] = await within('spawn', { timeout, signal }, lateness, (limit) => {
      void child.ended.then((cause) => {
        const message = `The server did not start: ${cause?.message ?? `${name} exited.${child.lastWords}`}`;
        limit.abort(new ScsynthError('BOOT_FAILED', message));
      });
      return logInWhenUp(address, passwords, limit.signal);
    });
    const reopen = (): Promise<Transport> => startProcess(settings);
    // Only supernova does not say how many logins it took.
    const sizes = welcome.flavor === 'supernova' ? settings.sizes : { ...settings.sizes, maxLogins: welcome.maxLogins };
    return new RemoteTransport({ ...describeConnection(link, welcome, { ...settings, sizes }), owned: child, reopen });
  } catch (error) {
    await child.stop(0);
    throw error;
  }
}

/** Starts a stock scsynth or supernova on loopback. It ends with `quit()`, or with this process. */
export async function spawn(options: SpawnOptions = {}): Promise<Server> {
  return startServer(await startProcess(resolveSpawnOptions(options), options.signal));
}
