// The best that a socket can do: connected, with a large buffer, packets encoded beforehand and replies not decoded.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { encode, float } from 'node-scsynth/osc';
import {
  countLosses,
  environment,
  EXECUTABLE,
  flags,
  freePort,
  HOST,
  PARALLEL_GROUP,
  quit,
  SUPERNOVA_EXECUTABLE,
} from './stock.js';

const packet = (message) => Buffer.from(encode(message));
/** The four bytes after the slash tell the replies apart. */
const keyOf = (address) => Buffer.from(`${address}\0`).readInt32BE(1);
const N_END = keyOf('/n_end');
const SYNCED = keyOf('/synced');
const SYNC = packet(['/sync', 1]);

async function startServer(executable, port, settings) {
  const options = { env: environment(), stdio: ['ignore', 'pipe', 'ignore'] };
  const child = spawn(executable, ['-u', port, ...flags(settings)], options);
  const kill = () => child.kill();
  process.on('exit', kill);
  child.on('exit', () => process.off('exit', kill));
  let output = '';
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => /(server|Supernova) ready/.test((output += text)) && resolve());
    child.on('exit', () => reject(new Error(`${executable} did not start:\n${output}`)));
  });
  return child;
}

export async function open(settings, server = 'scsynth') {
  const port = await freePort();
  const isSupernova = server === 'supernova';
  const child = await (isSupernova
    ? startServer(SUPERNOVA_EXECUTABLE, port, { plugins: settings.supernovaPlugins })
    : startServer(EXECUTABLE, port, settings));
  const group = isSupernova ? PARALLEL_GROUP : 0;
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 }).bind(0, HOST);
  await once(socket, 'listening');
  socket.on('error', (cause) => {
    throw new Error(`${server} has gone in the middle of a measurement`, { cause });
  });
  socket.connect(port, HOST);
  await once(socket, 'connect');

  const waiting = new Map();
  function asking(replyAddress) {
    const queue = [];
    waiting.set(keyOf(replyAddress), queue);
    return (bytes) => new Promise((resolve) => (queue.push(resolve), socket.send(bytes)));
  }
  const [done, started, value, status] = ['/done', '/n_go', '/n_set', '/status.reply'].map(asking);
  // By number rather than by order, since a flood may cost one its answer.
  const syncs = new Map();
  let nextSync = 0;
  socket.on('message', (reply) => {
    const key = reply.readInt32BE(1);
    if (key === N_END) contender.notesEnded++;
    else if (key === SYNCED) syncs.get(reply.readInt32BE(12))(reply);
    else waiting.get(key)?.shift()?.(reply);
  });

  // A datagram on the loopback is copied before send() returns, so one packet serves again and again.
  function sendWithLastValue(bytes, last) {
    bytes.writeFloatBE(last, bytes.length - 4);
    socket.send(bytes);
  }
  const notes = new Map();
  let nextId = 1000;

  const contender = {
    pids: [process.pid, child.pid],
    notesEnded: 0,
    load(def) {
      notes.set(def, packet(['/s_new', def.name, 0, 0, group, 'freq', float(0)]));
      return done(packet(['/d_recv', def.toBytes()]));
    },
    sync() {
      SYNC.writeInt32BE(nextSync, 12);
      socket.send(SYNC);
      return new Promise((resolve) => syncs.set(nextSync++, resolve));
    },
    async start(def) {
      const id = nextId++;
      const [set, get] = [packet(['/n_set', id, 'freq', float(0)]), packet(['/s_get', id, 'freq'])];
      await started(packet(['/s_new', def.name, id, 0, group]));
      return {
        set: (freq) => sendWithLastValue(set, freq),
        get: () => value(get).then((reply) => reply.readFloatBE(reply.length - 4)),
        free: () => socket.send(packet(['/n_free', id])),
      };
    },
    note(def, freq) {
      const bytes = notes.get(def);
      bytes.writeInt32BE(nextId++, bytes.length - 24);
      sendWithLastValue(bytes, freq);
    },
    synthCount: async () => (await status(packet(['/status']))).readInt32BE(36),
    room() {},
    losses: countLosses(child, [port, socket.address().port]),
    async close() {
      await quit(child, (message) => socket.send(packet(message)));
      socket.close();
    },
  };
  await done(packet(['/notify', 1]));
  if (isSupernova) await started(packet(['/p_new', group, 0, 0]));
  return contender;
}
