import { deepStrictEqual } from 'node:assert';
import * as fc from 'fast-check';
import t from 'tap';
import { walkTree } from '../../dist/commands/tree.js';
import { bootFor } from '../support/engine.js';
import { click, held } from '../support/instruments.js';

const ADD_ACTIONS = ['head', 'tail', 'before', 'after', 'replace'];

const server = await bootFor(t, { defs: [click, held] });
server.removeAllListeners('fail').on('fail', () => {});

/** Runs the steps, and gives the nodes and promises that they made. */
async function play(steps) {
  const [nodes, promises, bundles] = [[], [], []];
  const any = (list, n) => list[n % list.length];
  const place = (n) => (n % 3 ? {} : { target: any(nodes, n), addAction: any(ADD_ACTIONS, n) });
  const actions = [
    (n) => nodes.push(server.synth(any([click, held, held, 'absent'], n >> 4), {}, place(n))),
    (n) => nodes.push(server.group(place(n))),
    (n) => any(nodes, n)?.[any(['free', 'pause', 'resume', 'release'], n >> 4)](),
    (n) => any(nodes, n)?.move(place(n >> 4)),
    (n) => promises.push(any(nodes, n)?.[n & 16 ? 'started' : 'ended']),
    (n) => promises.push(any(nodes, n)?.query()),
    (n) => promises.push(server.buffer({ frames: 1 + n }).then((buffer) => buffer.free())),
    (n) => any(bundles, n)?.cancel(),
    (n) => n % 4 || server.send(any([['/clearSched'], ['/g_freeAll', 0]], n >> 4)),
    (n) => n % 4 || promises.push(server.reset()),
  ];
  for (const { action, n, delay, wait } of steps) {
    const act = () => any(actions, action)(n);
    try {
      if (delay === null) act();
      else bundles.push(server.at(server.now + delay / 1000, act));
    } catch (error) {
      if (error.name !== 'ScsynthError') throw error;
    }
    promises.at(-1)?.catch(() => {});
    if (wait === 0) await server.advance(0.004);
  }
  return { nodes, promises };
}

const step = fc.record({
  action: fc.nat(13),
  n: fc.nat(999),
  delay: fc.option(fc.integer({ min: -5, max: 20 }), { freq: 2 }),
  wait: fc.nat(5),
});

async function staysTrue(steps) {
  const { nodes, promises } = await play(steps);
  await server.advance(0.03);
  const inTree = [];
  walkTree(await server.tree(), ({ id }) => id > 1 && inTree.push(id));
  const alive = nodes.filter(({ state }) => state !== 'ended').map(({ id }) => id);
  deepStrictEqual(alive.sort(), inTree.sort());

  await server.reset();
  await Promise.allSettled(promises);
  await server.sync();
  const { nodes: table, buffers } = server.session;
  deepStrictEqual([table.size, table.awaited, server.metrics().pendingRequests], [0, 0, 0]);
  buffers.release(buffers.allocate(server.info.buffers), server.info.buffers);
}

await t.resolves(
  fc.assert(fc.property(fc.array(step, { maxLength: 60, size: 'max' }), staysTrue), {
    seed: 11,
    numRuns: 200,
  }),
  'whatever is done, node objects agree with the tree, every promise settles and nothing leaks',
);
