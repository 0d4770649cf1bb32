import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, serve, spawn } from 'node-scsynth/net';
import { Impulse, Out, SendReply, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { until } from '../support/waiting.js';
import { startStock } from './stock.js';

const jack = await startJack();
t.teardown(() => jack.stop());

const SERVERS = {
  scsynth: (t) => startStock(t, jack),
  supernova: (t) => startStock(t, jack, { executable: 'supernova' }),
  served: async (t) => serve(await bootFor(t, { driver: 'null' }), { port: 0, allowFiles: true }),
};

async function connectTo(t, { port }, options) {
  const server = await connect({ port, timeout: 60, ...options });
  t.teardown(() => server.quit());
  return server;
}

/** One port before whichever server `relay.target` names, so that a restart has no gap in which the port is closed. */
async function relayTo(t, target) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  t.teardown(() => socket.close());
  const relay = { port: socket.address().port, target };
  let client;
  socket.on('message', (bytes, { port }) => {
    client ??= port;
    socket.send(bytes, port === client ? relay.target.port : client, '127.0.0.1');
  });
  return relay;
}

for (const [name, start] of Object.entries(SERVERS)) {
  t.test(name, async (t) => {
    const first = await start(t);
    const relay = await relayTo(t, first);
    const server = await connectTo(t, relay);

    await t.test("a synth's reply may have the address of an answer", async (t) => {
      const addresses = [
        '/done',
        '/fail',
        '/synced',
        '/status.reply',
        '/c_set',
        '/c_setn',
        '/n_set',
        '/b_set',
        '/n_end',
      ];
      const def = synthDef('borrow', () => {
        for (const cmdName of addresses) SendReply.kr({ trig: Impulse.kr(0), cmdName, values: [0.5], replyID: 3 });
      });
      const heard = [];
      server.on('reply', ({ address, values }) => heard.push([address, ...values]));
      await server.load(def);
      const synth = server.synth(def);
      await until(() => heard.length >= addresses.length);
      t.same(heard.sort(), addresses.map((address) => [address, 0.5]).sort());
      await server.request(['/c_set', 5, 2]);
      t.same((await server.request(['/c_getn', 5, 1])).ranges, [{ index: 5, values: [2] }]);
      t.equal(synth.state, 'running');
      synth.free();
    });

    await t.test('commands wait for a definition that is still loading', async (t) => {
      const writing = (name, value) => synthDef(name, { out: 0 }, ({ out }) => Out.kr(out, value));
      const file = join(temporaryFolder(t), 'stored.scsyndef');
      writeFileSync(file, writing('stored', 4).toBytes());
      const bus = server.controlBus(4);
      const play = (name, i) => server.synth(name, { out: bus.index + i });
      server.send(['/d_recv', writing('fresh', 1).toBytes()]);
      const synths = [play('fresh', 0)];
      server.send(['/d_recv', writing('fresh', 2).toBytes()]);
      synths.push(play('fresh', 1));
      server.send(['/d_recv', writing('timed', 3).toBytes()]);
      server.at(server.now, () => synths.push(play('timed', 2)));
      server.send(['/d_load', file]);
      synths.push(play('stored', 3));
      await Promise.all(synths.map((synth) => synth.started));
      const read = async () => (await server.request(['/c_getn', bus.index, 4])).ranges[0].values;
      await until(async () => !(await read()).includes(0));
      t.same(await read(), [1, 2, 3, 4]);
    });

    await t.test('a restart ends the connection with a word', async (t) => {
      const gone = once(server, 'quit');
      relay.target = await start(t);
      t.match(await gone, [{ code: 'CONNECTION_FAILED', message: /has restarted/ }]);
    });
  });
}

t.test('a guest is told of a reboot of the served engine, and plays on', async (t) => {
  const host = await bootFor(t, { driver: 'null' });
  const guest = await connectTo(t, await serve(host, { port: 0 }));
  const told = once(guest, 'fail');
  await host.reboot();
  t.match(await told, [{ code: 'INVALID_STATE', message: /rebooted/ }]);
  await guest.group({ target: 0 }).started;
});

t.test('sizes are those that scsynth took', async (t) => {
  const sizes = { buffers: 12, blockSize: 48, maxNodes: 1000 };
  const owner = await spawn({ env: jack.env, timeout: 60, maxLogins: 3, ...sizes });
  t.teardown(() => owner.quit());
  const guest = await connect({ port: Number(owner.info.device.split(':').at(-1)), timeout: 60, ...sizes });
  const ids = [];
  for (const server of [owner, guest]) {
    t.match(server.info, { buffers: 16, blockSize: 64, maxNodes: 1024 });
    ids.push(...(await server.buffers(Array(4).fill({ frames: 1 }))).map(({ id }) => id));
    await t.rejects(server.buffer({ frames: 1 }), { code: 'EXHAUSTED' });
  }
  t.same(ids, [0, 1, 2, 3, 4, 5, 6, 7]);
  await guest.quit();
});
