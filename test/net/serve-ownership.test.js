import { serve } from 'node-scsynth/net';
import { encode } from 'node-scsynth/osc';
import t from 'tap';
import { bootFor } from '../support/engine.js';
import { until } from '../support/waiting.js';
import { defs, level } from './fixtures.js';
import { rawClient } from './raw-client.js';

const failures = (messages) => messages.filter(([address]) => address === '/fail').map(([, command]) => command);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();

async function setUp(t, bootOptions) {
  const server = await bootFor(t, { defs, ...bootOptions });
  const service = await serve(server, { port: 0, protocol: 'tcp' });
  const logIn = async () => (await rawClient(t, service)).logIn();
  return { server, service, logIn, synths: async () => (await server.status()).synths };
}

t.test("a client cannot take the application's default group into one of its own", async (t) => {
  const { server, logIn } = await setUp(t);
  const own = server.synth(level);
  const client = await logIn();
  const [outer, inner] = [client.node, client.node + 1];
  for (const move of [
    ['/g_head', outer, 1],
    ['/g_tail', 0, inner, outer, 1],
    ['/n_before', 1, inner],
    ['/n_after', 1, inner],
    ['/n_order', 0, outer, 1],
  ]) {
    const heard = await client.exchange(['/g_new', outer, 0, 0, inner, 0, outer], move, ['/n_free', outer]);
    t.same([failures(heard), own.state], [[move[0]], 'running'], move.join(' '));
  }
  t.same(failures(await client.exchange(['/g_tail', 0, 1], ['/n_order', 0, 0, 1], ['/g_new', 1, 0, 0])), []);

  server.send(['/n_free', 1]);
  await server.sync();
  const remakes = [
    ['/g_new', 1, 0, outer],
    ['/s_new', 'level', 1, 0, 0],
  ];
  t.same(failures(await client.exchange(['/g_new', outer, 0, 0], ...remakes)), ['/g_new', '/s_new']);
});

t.test('a group that holds the default group is spared as that is', async (t) => {
  const { server, logIn, synths } = await setUp(t);
  const own = server.synth(level);
  const client = await logIn();
  await client.exchange(['/g_new', client.node, 0, 0], ['/s_new', 'level', -1, 0, client.node]);
  await server.request(['/g_head', client.node, 1]);
  t.same(failures(await client.exchange(['/n_run', client.node, 0], ['/n_free', client.node])), ['/n_run']);
  t.same([own.state, await synths()], ['running', 1]);
});

t.test("freeing everything spares another's node, wherever it is and however it was made", async (t) => {
  const server = await bootFor(t, { defs });
  await server.request(['/g_new', 5000, 0, 0]);
  const service = await serve(server, { port: 0, protocol: 'tcp' });
  await server.request(['/s_new', 'level', 5001, 0, 5000]);
  const [client, other] = [await (await rawClient(t, service)).logIn(), await (await rawClient(t, service)).logIn()];
  await client.exchange(['/g_new', client.node, 0, 0], ['/s_new', 'level', -1, 0, client.node]);
  await other.exchange(['/s_new', 'level', other.node, 0, client.node]);
  const taken = [
    ['/g_new', 5000, 0, 0],
    ['/s_new', 'level', 5001, 0, 0],
  ];
  t.same(failures(await client.exchange({ packets: [...taken, ['/g_freeAll', 0]] })), ['/g_new', '/s_new']);
  const ids = (group) => group.children.flatMap((node) => [node.id, ...(node.children ? ids(node) : [])]);
  t.same(new Set(ids(await server.tree())), new Set([1, 5000, 5001, client.node, other.node]));
});

t.test("a synth that gives up its id is still its maker's", async (t) => {
  const { server, logIn, synths } = await setUp(t, { maxNodes: 64 });
  const client = await logIn();
  const hidden = (name) => [
    ['/s_new', name, client.node, 0, 0],
    ['/s_noid', client.node],
  ];
  await server.request(['/s_new', 'level', -1, 0, 0]);
  const heard = await client.exchange(...times(40, () => hidden('level')));
  t.equal(await synths(), 1 + 32);
  t.same(new Set(heard.map(([address]) => address)), new Set(['/n_go', '/fail']));
  t.equal(heard.filter(([address]) => address === '/n_go').length, 32, 'it hears of no node but its own');
  await client.exchange(['/g_freeAll', 0]);
  t.equal(await synths(), 1, "the application's synth with no id plays on");

  t.same(failures(await client.exchange(...times(32, () => hidden('brief')))), []);
  await server.advance(0.1);
  t.equal(await synths(), 1);
  await until(async () => failures(await client.exchange(...hidden('level'))).length === 0, 'room for another');
});

t.test('nodes count however they are made', async (t) => {
  const { server, logIn } = await setUp(t, { maxNodes: 64 });
  const client = await logIn();
  const later = encode({ time: 1, packets: [['/g_new', -1, 0, 0]] });
  client.send(...times(20, () => [['/b_alloc', 200, 1, 1, later]]));
  await client.exchange();
  await server.advance(2);
  const unusedDefaultGroups = times(20, (i) => [['/g_new', (client.shares + i) * 2 ** 26 + 1, 0, 0]]);
  t.equal(failures(await client.exchange(...unusedDefaultGroups)).length, 8);
  await client.exchange(['/g_freeAll', 0]);
  t.equal((await server.status()).groups, 2);
});

t.test('a client that comes back again and again leaves the application room', async (t) => {
  const { server, logIn, synths } = await setUp(t, { maxNodes: 64 });
  for (let visit = 0; visit < 3; visit++) {
    const client = await logIn();
    await client.exchange(...times(32, () => [['/s_new', 'level', -1, 0, 0]]));
    client.close();
  }
  t.equal(await synths(), 48);
  await server.synth(level).started;
});

t.test('what clients left behind blocks no later serve, and stays theirs', async (t) => {
  const { server, service, logIn } = await setUp(t);
  const client = await logIn();
  await client.exchange(['/b_alloc', 1000, 8], ['/b_alloc', 1001, 8], ['/g_new', 5000, 0, 0]);
  await service.close();
  const again = await serve(server, { port: 0 });
  const heir = await (await rawClient(t, again)).logIn();
  t.equal(heir.id, 1);
  const reuse = [
    ['/b_alloc', 1000, 4],
    ['/b_free', 1001],
    ['/n_free', 5000],
    ['/g_new', 5000, 0, 0],
  ];
  t.same(failures(await heir.exchange(...reuse)), []);
  await again.close();
  await server.buffers(Array(1000).fill({ frames: 1 }));
  t.equal((await server.buffer({ frames: 1 })).id, 1001, 'the application passes over the one that is left');
});

t.test('a second port may leave exclusive out', async (t) => {
  const server = await bootFor(t);
  await serve(server, { port: 0, exclusive: true });
  t.equal((await (await rawClient(t, await serve(server, { port: 0 }))).logIn()).id, 0);
});
