// The cost of an operation, through to the engine and back, at a size and at ten times that size. The engine is
// offline, so that no time goes to sound or to waiting for a period.
import { boot } from 'node-scsynth';
import { tone } from '../support/instruments.js';
import { inTurns, timed } from '../support/timing.js';

const BATCH = 2000;
/** Visits every index, in an order that no cache foresees. */
const scattered = (index, size) => (index * 7919) % size;
const many = (length, make) => Array.from({ length }, (_, index) => make(index));

/** `reach` is how many of the nodes the operations go round, all of them unless given. */
function setAmongNodes(server, size, reach = size) {
  const synths = many(size, () => server.synth(tone));
  let next = 0;
  return {
    operate: () => synths[scattered(next++, reach)].set({ freq: 330 }),
    held: async () => (await server.status()).synths,
  };
}

function replaceAmongNodes(server, size, reach = size) {
  const synths = many(size, () => server.synth(tone));
  let next = 0;
  function operate() {
    const index = scattered(next++, reach);
    synths[index].free();
    synths[index] = server.synth(tone);
  }
  return { operate, held: async () => (await server.status()).synths };
}

/**
 * Each fills a server up to `size`, and gives one more operation and a count of what the server holds. Going round
 * all the nodes also outgrows the processor's caches. Going round as many as at the smaller size does not.
 */
const LOADS = {
  'set on as many nodes, among nodes': setAmongNodes,
  'set on every node, among nodes': (server, size) => setAmongNodes(server, size),
  'synth and free on as many nodes, among nodes': replaceAmongNodes,
  'synth and free on every node, among nodes': (server, size) => replaceAmongNodes(server, size),
  'get, among pending promises'(server, size) {
    const synth = server.synth(tone);
    let pending = size;
    const settled = () => pending--;
    many(size, () => server.at(1000, () => synth.get('freq').then(settled, settled)));
    return { operate: () => synth.get('freq'), held: () => pending };
  },
  'at and run, among scheduled events'(server, size) {
    const synth = server.synth(tone);
    const change = () => synth.set({ freq: 330 });
    many(size, (index) => server.at(1000 + scattered(index, size), change));
    return {
      operate: (index) => server.at(server.now + scattered(index, BATCH) / BATCH / 100, change),
      finish: () => server.advance(0.02),
      held: () => server.metrics().scheduledBundles,
    };
  },
};

async function prepare(load, size, smallerSize) {
  const server = await boot({ driver: 'offline' });
  await server.load(tone);
  const { operate, finish = () => server.sync(), held } = load(server, size, smallerSize);
  await server.sync();
  async function batch() {
    for (let index = 0; index < BATCH; index++) operate(index);
    await finish();
  }
  return { server, size, held, sample: async () => ((await timed(batch)) * 1e6) / BATCH };
}

export default async function (report, { quick }) {
  const sizes = quick ? [50, 500] : [5000, 50_000];
  for (const [title, load] of Object.entries(LOADS)) {
    const cases = [await prepare(load, sizes[0], sizes[0]), await prepare(load, sizes[1], sizes[0])];
    const works = Object.fromEntries(cases.map(({ size, sample }) => [`among ${size}`, sample]));
    if (!quick) await inTurns(10, works);
    const [few, more] = Object.values(report.table(title, 'ns', await inTurns(quick ? 1 : 41, works)));
    for (const { server, size, held } of cases) {
      report.check(`${title}: the server held ${size}`, (await held()) === size);
      await server.quit();
    }
    report.ratio(`${title}: ${sizes[1]} / ${sizes[0]}`, more.median / few.median, { atMost: 1.5 });
  }
}
