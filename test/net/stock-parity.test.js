// The same raw commands go to stock scsynth and to a served engine, and a client must hear the same from both.
import { join } from 'node:path';
import { serve } from 'node-scsynth/net';
import { encode } from 'node-scsynth/osc';
import t from 'tap';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { double, level, tell } from './fixtures.js';
import { rawClient } from './raw-client.js';
import { startStock } from './stock.js';

const file = join(temporaryFolder(t), 'sound.wav');
const DEFINE = [level, double, tell].map((def) => ['/d_recv', def.toBytes()]);
const synth = (id, ...rest) => ['/s_new', 'level', id, ...rest];

/** Each step is sent once the one before it is over. A failure is compared by its command and buffer, not its words. */
// prettier-ignore
const SCRIPTS = {
  'logging in': [['/notify', 0], ['/notify', 1, 3], ['/notify', 1], ['/notify', 0], ['/notify', 1, 99], ['/version'], ...DEFINE],
  'making nodes': [
    ['/g_new', 1, 0, 0], ['/g_new', 1, 0, 0], ['/g_new', 2, 3, 1, 3, 0, 2], ['/p_new', 4, 2, 1],
    synth(10, 0, 1), synth(11, 1, 1), synth(12, 2, 11), synth(13, 3, 10, 'value', 2, 'list', [7, 8], 'nothing', 1),
    synth(10, 0, 1), synth(14, 0, 99), ['/s_new', 'absent', 14, 0, 1], ['/g_new', 5, 0, 99], ['/g_new', 10, 0, 0],
    ['/s_newargs', 'level', 15, 0, 3, 'list', 2, 4, 5], ['/g_queryTree', 0, 1], ['/g_queryTree', 2, 0, 1, 0], ['/g_queryTree', 99, 0],
  ],
  controls: [
    ['/n_set', 1, 'value', 4], ['/s_get', 12, 'value', 1, 'list'], ['/n_setn', 10, 'list', 3, 9, 8, 7, 0, 2, 5, 6], ['/s_getn', 10, 0, 5, 'list', 2],
    ['/n_map', 10, 'value', 20], ['/n_mapn', 11, 'list', 21, 3], ['/n_set', 12, 'value', 'c7'], ['/g_queryTree', 1, 1],
    ['/n_map', 10, 'value', -1], ['/s_get', 10, 'value'], ['/s_get', 99, 0], ['/s_get', 1, 0], ['/n_set', 99, 0, 0], ['/n_set', 10, 'nothing', 0],
    ['/n_setn', 10, 'out', 2, 1, 9], ['/n_set', 10, 'out', [2, 9], 99, 1], ['/s_get', 10, 'out', 'value'],
  ],
  'moving nodes': [
    ['/n_run', 10, 0], ['/n_run', 10, 0], ['/n_run', 10, 1, 2, 0], ['/n_run', 2, 1], ['/n_before', 11, 10], ['/n_after', 11, 12], ['/g_head', 3, 13], ['/g_tail', 3, 12],
    ['/g_head', 99, 12], ['/n_order', 1, 4, 10, 11], ['/n_query', 10, 2, 0], ['/n_query', 99], ['/g_queryTree', 0, 0],
  ],
  'freeing nodes': [['/n_free', 10], ['/n_free', 10], ['/g_deepFree', 2], ['/s_noid', 11], ['/n_free', 11], ['/g_freeAll', 4], ['/n_free', 2], ['/g_freeAll', 0], ['/g_queryTree', 0, 0]],
  buses: [['/c_set', 100, 1, 101, 2.5], ['/c_setn', 102, 2, 3, 4], ['/c_fill', 104, 2, 9], ['/c_get', 101, 100], ['/c_getn', 100, 3, 103, 4], ['/c_get', 16384], ['/c_getn', 16383, 2]],
  buffers: [
    ['/b_query', 0], ['/b_alloc', 0, 8, 2], ['/b_set', 0, 1, 0.5], ['/b_setn', 0, 2, 2, 0.25, 0.125], ['/b_fill', 0, 14, 2, 1], ['/b_getn', 0, 0, 16], ['/b_get', 0, 1, 15],
    ['/b_get', 0, 16], ['/b_getn', 0, 15, 2], ['/b_write', 0, file, 'wav', 'float'], ['/b_allocRead', 1, file, 1, 3], ['/b_allocReadChannel', 2, file, 0, -1, 1], ['/b_query', 1, 2], ['/b_getn', 2, 0, 8],
    ['/b_zero', 0], ['/b_read', 0, file, 0, 2, 4], ['/b_getn', 0, 0, 16], ['/b_read', 2, file], ['/b_readChannel', 2, file, 0, -1, 0, 0, 0], ['/b_getn', 2, 0, 8], ['/b_allocRead', 3, `${file}.absent`],
    ['/b_gen', 2, 'sine1', 5, 1], ['/b_gen', 2, 'normalize', 0.5], ['/b_get', 2, 2], ['/b_gen', 2, 'absent'], ['/b_close', 0], ['/b_free', 0], ['/b_query', 0],
  ],
  'completion messages and bundles': [
    ['/b_alloc', 5, 4, 1, encode(['/b_query', 5])], ['/b_free', 5, encode({ packets: [['/b_query', 5], ['/n_free', 99]] })], ['/b_alloc', 5, 4, 1, 0],
    { packets: [['/c_set', 1, 1], ['/n_free', 99], ['/absent'], ['/c_get', 1]] }, { packets: [['/error', -1], ['/n_free', 99]] }, ['/n_free', 99],
    Buffer.concat([Buffer.of(0, 0, 0, 40), encode(['/x', 1]).subarray(4)]), ['/d_load', `${file}.absent`], ['/d_free', 'double'], ['/d_free', 'double'], ['/s_new', 'double', 20, 0, 0],
  ],
};

/** Notices and replies take different ways through scsynth, so only the order within each counts. */
async function hear(client, step) {
  const heard = [...(await client.exchange(step)), ...(await client.exchange())];
  const isNotice = ([address]) => /^\/(n_(go|end|on|off|move|info)|d_removed)$/.test(address);
  // For a node that ends with its group, scsynth gives -1 as its parent and neighbours, and we give the true ones.
  const isSweep =
    ['/g_freeAll', '/g_deepFree'].includes(step[0]) || (heard.filter(isNotice).length > 1 && step[0] === '/n_free');
  const notices = heard.filter(isNotice).map((notice) => (isSweep ? notice.toSpliced(2, 3) : notice));
  const plain = (message) => (message[0] === '/fail' ? message.toSpliced(2, 1) : message);
  return JSON.stringify([...notices, ...heard.filter((message) => !isNotice(message)).map(plain)]);
}

t.test('a served engine answers as scsynth does', async (t) => {
  const jack = await startJack();
  t.teardown(() => jack.stop());
  const stock = await rawClient(t, await startStock(t, jack, { args: ['-l', 4] }));
  const server = await bootFor(t, { driver: 'null' });
  await server.request(['/g_freeAll', 0]);
  const served = await rawClient(t, await serve(server, { port: 0, exclusive: true, maxLogins: 4, allowFiles: true }));

  for (const [name, steps] of Object.entries(SCRIPTS)) {
    const differences = [];
    for (const step of steps) {
      const [expected, found] = await Promise.all([hear(stock, step), hear(served, step)]);
      if (found !== expected) differences.push(`${JSON.stringify(step).slice(0, 60)}: ${found} for ${expected}`);
    }
    t.same(differences, [], name);
  }
});
