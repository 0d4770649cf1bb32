import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server as HttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { checkOptions, invalidArgument } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { type Address, checkAddress, isLoopback, listenError, resolveAddress } from '../net/sockets/address.js';
import { checkServer } from '../playback/checks.js';
import { masterOf } from '../playback/master.js';
import type { Server } from '../server/index.js';
import { Admission } from './admission.js';
import { ControlSet } from './control-set.js';
import { LiveView } from './live-view.js';
import { Routes } from './routes.js';
import type { Panel, PanelOptions } from './types.js';

const USUAL_PORT = 57180;
const MAX_CONNECTIONS = 256;
/** For a whole request to arrive. */
const REQUEST_MS = 10_000;

function checkToken(token: unknown): string | undefined {
  if (token === undefined || (typeof token === 'string' && /^[!-~]{1,256}$/.test(token))) return token;
  // It is a secret, so the message does not repeat it.
  throw invalidArgument('token', '1 to 256 ASCII characters with no space', typeof token === 'string' ? '…' : token);
}

/** For a panel on every address: one that a phone can reach. */
function reachable(host: string): string {
  if (host !== '0.0.0.0' && host !== '::') return host;
  const all = Object.values(networkInterfaces()).flat();
  return all.find((each) => each?.family === 'IPv4' && !each.internal)?.address ?? '127.0.0.1';
}

async function listen(address: Address): Promise<HttpServer> {
  const http = createServer({
    requestTimeout: REQUEST_MS,
    headersTimeout: REQUEST_MS,
    connectionsCheckingInterval: REQUEST_MS,
  });
  http.maxConnections = MAX_CONNECTIONS;
  http.on('connection', (socket) => socket.unref());
  http.listen(address.port, address.host);
  await once(http, 'listening').catch((error) => Promise.reject(listenError(address, error)));
  // A failure to accept, as when descriptors run out, costs that browser its turn and no more.
  return http.on('error', () => {}).unref();
}

function stop(http: HttpServer): Promise<unknown> {
  const closed = once(http.ref().close(), 'close');
  http.closeAllConnections();
  return closed;
}

/** Serves a page that shows the server and steers it, with `/health` and `/metrics` for monitors. */
export async function openPanel(server: Server, options: PanelOptions = {}): Promise<Panel> {
  checkServer('openPanel', server);
  checkOptions('openPanel', options, ['port', 'host', 'token', 'controls', 'file', 'title']);
  const { title = hostname() } = options;
  if (typeof title !== 'string') throw invalidArgument('title', 'a string', title);
  const file = options.file === undefined ? undefined : checkPath('file', options.file);
  const master = server.info.outputs > 0 ? await masterOf(server) : undefined;
  const controls = new ControlSet(server, master, options.controls ?? {});
  const asked = checkAddress({ protocol: 'tcp', host: options.host, port: options.port }, USUAL_PORT, 0);
  const address = await resolveAddress(asked);
  const token =
    checkToken(options.token) ?? (isLoopback(address.host) ? undefined : randomBytes(16).toString('base64url'));

  await controls.restore(file);
  const http = await listen(address);
  const view = new LiveView(server, controls, title);
  const routes = new Routes(server, new Admission(token, asked.host), controls, view);
  http.on('request', (request, response) => void routes.answer(request, response));

  const host = reachable(address.host);
  const url = new URL(`http://${host.includes(':') ? `[${host.split('%')[0]}]` : host}`);
  url.port = String((http.address() as AddressInfo).port);
  if (token !== undefined) url.searchParams.set('token', token);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    view.close();
    return (closing ??= stop(http).then(() => controls.close()));
  };
  return {
    url: url.href,
    get values() {
      return controls.values;
    },
    set: (name, value) => void controls.set('controls', name, value),
    close,
    [Symbol.asyncDispose]: close,
  };
}
