// A client of scsynth's protocol that shares no code with lib/net.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { decode, encode } from 'node-scsynth/osc';
import { until } from '../support/waiting.js';

const HOST = '127.0.0.1';

export async function freePort(protocol = 'udp') {
  const socket = protocol === 'udp' ? createSocket('udp4').bind(0, HOST) : createServer().listen(0, HOST);
  await once(socket, 'listening');
  const { port } = socket.address();
  await new Promise((resolve) => socket.close(resolve));
  return port;
}

export function sized(bytes) {
  const size = Buffer.alloc(4);
  size.writeInt32BE(bytes.length);
  return Buffer.concat([size, bytes]);
}

function readFrames(socket, take) {
  let held = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= 4 && held.length >= 4 + held.readInt32BE(0)) {
      take(held.subarray(4, 4 + held.readInt32BE(0)));
      held = held.subarray(4 + held.readInt32BE(0));
    }
  });
}

/** Connects to `{ port, protocol }` on loopback, until the test ends. What it hears gathers in `inbox`. */
export async function rawClient(t, { port, protocol = 'udp' }) {
  const socket = protocol === 'udp' ? createSocket('udp4') : connect({ port, host: HOST, noDelay: true });
  let syncs = 0;
  const client = {
    socket,
    inbox: [],
    isClosed: false,
    send(...packets) {
      for (const packet of packets) {
        const bytes = packet instanceof Uint8Array ? packet : encode(packet);
        if (protocol === 'udp') socket.send(bytes);
        else socket.write(sized(bytes));
      }
    },
    /** Takes the first message that starts with these values out of the inbox. */
    async take(...start) {
      const find = () => client.inbox.findIndex((message) => start.every((value, i) => message[i] === value));
      await until(() => find() >= 0, JSON.stringify(start));
      return client.inbox.splice(find(), 1)[0];
    },
    /** Sends, and resolves to all that is heard until the server has dealt with it. */
    async exchange(...packets) {
      client.send(...packets, ['/sync', ++syncs]);
      await client.take('/synced', syncs);
      return client.inbox.splice(0);
    },
    async logIn(...wanted) {
      client.send(['/notify', 1, ...wanted]);
      const [, , id, shares] = await client.take('/done', '/notify');
      return Object.assign(client, { id, shares, group: id * 2 ** 26 + 1, node: id * 2 ** 26 + 1000 });
    },
    close() {
      if (client.isClosed) return;
      client.isClosed = true;
      if (protocol === 'udp') socket.close();
      else socket.destroy();
    },
  };
  const hear = (bytes) => client.inbox.push(decode(bytes));
  socket.on('error', () => {}).on('close', () => (client.isClosed = true));
  if (protocol === 'udp') socket.on('message', hear).bind(0, HOST).connect(port, HOST);
  else readFrames(socket, hear);
  await once(socket, 'connect');
  t.teardown(client.close);
  return client;
}
