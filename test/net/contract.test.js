import { boot } from 'node-scsynth';
import { connect, serve, spawn } from 'node-scsynth/net';
import t from 'tap';
import { startJack } from '../support/jack.js';
import { contract } from './contract.js';
import { defs } from './fixtures.js';

const jack = await startJack();
t.teardown(() => jack.stop());

const stock = (executable, protocol) => () => spawn({ executable, protocol, env: jack.env, timeout: 60 });
const served = (protocol) => async (t) => {
  const host = await boot({ driver: 'null' });
  t.teardown(() => host.quit());
  const { port } = await serve(host, { port: 0, protocol, allowFiles: true });
  return connect({ port, protocol, timeout: 60 });
};

const engines = [
  ['the embedded engine', 'scsynth', () => boot({ driver: 'null' })],
  ['our engine in a child process', 'scsynth', () => boot({ engine: 'separate', driver: 'null' })],
  ['scsynth over UDP', 'scsynth', stock('scsynth', 'udp')],
  ['scsynth over TCP', 'scsynth', stock('scsynth', 'tcp')],
  ['supernova over UDP', 'supernova', stock('supernova', 'udp')],
  ['supernova over TCP', 'supernova', stock('supernova', 'tcp')],
  ['a served engine over UDP', 'scsynth', served('udp')],
  ['a served engine over TCP', 'scsynth', served('tcp')],
];

for (const [engine, program, open] of engines) {
  await t.test(engine, async (t) => {
    const server = await open(t);
    t.teardown(() => server.quit());
    server.failures = [];
    server.on('fail', (error) => server.failures.push(error));
    await server.load(defs);
    for (const [name, check] of Object.entries(contract)) {
      await t.test(name, async (t) => {
        await check(t, server, { program });
        if (server.state === 'running') await server.reset();
        t.same(
          server.failures.splice(0).map(({ message }) => message),
          [],
          'nothing else failed',
        );
      });
    }
  });
}
