// Seeded commands, valid and sloppy, go to stock scsynth and to a served engine. Both must answer alike, and end up in
// the same state. PARITY_STEPS and PARITY_SEED make a longer or another run.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { serve } from 'node-scsynth/net';
import { decode, encode } from 'node-scsynth/osc';
import t from 'tap';
import { seededRandom } from '../hazards/random-commands.js';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { rawClient } from './raw-client.js';
import { BUFFERS, CONTROL_BUSES, GROUPS, knobs, sloppyMaker, spare } from './sloppy-messages.js';
import { startStock } from './stock.js';

const STEPS = Number(process.env.PARITY_STEPS ?? 500);
const SEED = Number(process.env.PARITY_SEED ?? 15);
const MAX_DIFFERENCES = 8;
const wayOf = ([kind]) => (/^\/n_(go|end|on|off|move|info)$/.test(kind) ? 0 : kind === '/d_removed' ? 1 : 2);

const folder = temporaryFolder(t);
const show = (value) => inspect(value, { depth: 9, breakLength: Infinity, compact: true, maxArrayLength: 200 });

/** A client that waits for events rather than polling, since there are thousands of exchanges. */
async function connectTo(t, address) {
  const client = await rawClient(t, address);
  let serial = 0;
  const sync = () =>
    new Promise((resolve) => {
      const id = ++serial;
      const listen = (bytes) => {
        const [kind, given] = decode(bytes);
        if (kind === '/synced' && given === id) resolve(client.socket.off('message', listen));
      };
      client.socket.on('message', listen);
      client.send(['/sync', id]);
    });
  return async (...packets) => {
    client.send(...packets);
    await sync();
    return client.inbox.splice(0).filter(([kind]) => kind !== '/synced');
  };
}

/** What must agree of a message. docs/compatibility.md says why the rest does not. */
function comparable(message) {
  if (message[0] === '/fail') return message.toSpliced(2, 1);
  if (message[0] === '/n_end') return message.slice(0, 2);
  // After /b_read into a buffer that is not allocated, scsynth's rate is whatever was in that memory.
  return message[0] === '/b_info' ? message.filter((_, i) => i % 4 !== 0 || i === 0 || message[i - 2] > 0) : message;
}

/** Sends a packet, and gives the replies, the notices and then the whole state. */
async function observe(exchange, packet) {
  const heard = await exchange(packet);
  const state = await exchange(['/g_queryTree', 0, 1], ['/c_getn', 0, CONTROL_BUSES], ['/b_query', ...BUFFERS]);
  const [, ...sizes] = state.find(([kind]) => kind === '/b_info');
  const isOnBuffers = show(packet).includes('/b_') || packet.some?.((value) => value instanceof Uint8Array);
  const reads = BUFFERS.map((id) => ['/b_getn', id, 0, sizes[id * 4 + 1] * sizes[id * 4 + 2]]).filter(
    (read) => read[3],
  );
  const all = [...heard, ...state, ...(isOnBuffers ? await exchange(...reads) : [])].map(comparable);
  // Notices and replies take different ways through scsynth, so only the order within each counts.
  return all.sort((a, b) => wayOf(a) - wayOf(b)).map(show);
}

async function writeFiles(exchange) {
  mkdirSync(join(folder, 'defs'));
  writeFileSync(join(folder, 'defs/good.scsyndef'), spare.toBytes());
  for (const [name, channels] of Object.entries({ 'mono.wav': 1, 'stereo.wav': 2 })) {
    const samples = Array.from({ length: 6 * channels }, (_, i) => (i + 1) / 16);
    await exchange(['/b_alloc', 9, 6, channels, encode(['/b_setn', 9, 0, samples.length, ...samples])]);
    await exchange(['/b_write', 9, join(folder, name), 'wav', 'float']);
  }
}

t.test(`${STEPS} steps from seed ${SEED}`, async (t) => {
  const jack = await startJack({ periodSize: 64 });
  t.teardown(() => jack.stop());
  const stock = await connectTo(t, await startStock(t, jack, { args: ['-c', CONTROL_BUSES] }));
  const server = await bootFor(t, { driver: 'null', controlBuses: CONTROL_BUSES });
  await server.request(['/g_freeAll', 0]);
  const ours = await connectTo(t, await serve(server, { port: 0, exclusive: true, allowFiles: true }));
  await writeFiles(stock);
  const onBoth = (...packets) => Promise.all([stock, ours].map((exchange) => exchange(...packets)));
  const startAfresh = async () => {
    const groups = ['/g_new', ...GROUPS.flatMap((id) => [id, 1, 0])];
    await onBoth(['/g_freeAll', 0], groups, ['/c_fill', 0, CONTROL_BUSES, 0], ...BUFFERS.map((id) => ['/b_free', id]));
    await onBoth();
  };
  await onBoth(['/notify', 1], ['/d_recv', knobs.toBytes()], ['/d_recv', spare.toBytes()]);
  await startAfresh();

  const next = sloppyMaker(seededRandom(SEED), folder);
  const differences = [];
  const kinds = new Set();
  for (let step = 0; step < STEPS && differences.length < MAX_DIFFERENCES; step++) {
    const packet = next();
    const [expected, found] = await Promise.all([observe(stock, packet), observe(ours, packet)]);
    for (const line of expected) kinds.add(line.split("'")[1]);
    if (expected.join() === found.join()) continue;
    const only = (these, those) =>
      these
        .filter((line, i) => line !== those[i] && (these.length === those.length || !those.includes(line)))
        .slice(0, 2)
        .join(' ');
    const opened = packet.map?.((value) => (value instanceof Uint8Array && value[0] === 47 ? decode(value) : value));
    differences.push(`${step}: ${show(opened ?? packet)} gave ${only(found, expected)} for ${only(expected, found)}`);
    await startAfresh();
  }
  t.same(differences, []);
  t.ok(kinds.size >= 15, `${kinds.size} kinds of reply`);
});
