import { invalidArgument } from '../errors/index.js';
import { Server } from '../server/index.js';

export function checkServer(owner: string, server: unknown): Server {
  if (server instanceof Server) return server;
  throw invalidArgument(`the first argument of ${owner}`, 'a server', server);
}
