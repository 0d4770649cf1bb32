// Samples into and out of a buffer of a running engine, beside plain copies of a Float32Array.
import { boot } from 'node-scsynth';
import { inTurns, timed } from '../support/timing.js';

const NEW = 'plain copy to new memory';
const OLD = 'plain copy over old memory';

export default async function (report, { quick }) {
  const frames = quick ? 100_000 : 10_000_000;
  const first = new Float32Array(frames).map((_, index) => Math.sin(index));
  const second = first.map((sample) => -sample);
  const plain = first.slice();
  const server = await boot({ driver: 'null' });
  let buffer;
  let copy;

  const samples = await inTurns(quick ? 1 : 15, {
    [NEW]: () => timed(() => (copy = first.slice())),
    [OLD]: () => timed(() => plain.set(second)),
    async 'buffer({ data })'() {
      await buffer?.free();
      return timed(async () => (buffer = await server.buffer({ data: [first] })));
    },
    setData: () => timed(() => buffer.setData([second])),
    getData: () => timed(async () => ([copy] = await buffer.getData())),
  });
  await server.quit();

  report.check('what came out is what went in', Buffer.from(copy.buffer).equals(Buffer.from(second.buffer)));
  const title = `${frames.toLocaleString('en-US')} samples`;
  const rows = report.table(title, 'ms', samples);
  const compare = (ours, other, target) =>
    report.ratio(`${title}: ${ours} / ${other}`, rows[ours].median / rows[other].median, target);
  for (const ours of ['buffer({ data })', 'setData', 'getData']) compare(ours, NEW, { atMost: 2 });
  compare('setData', OLD);
}
