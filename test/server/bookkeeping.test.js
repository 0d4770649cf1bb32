import * as fc from 'fast-check';
import t from 'tap';
import { NodeTable } from '../../dist/server/session/node-table.js';
import { RangeAllocator } from '../../dist/server/session/range-allocator.js';
import { Timers } from '../../dist/async/timers.js';

const RUNS = { seed: 3, numRuns: 300 };

t.test('the allocator gives the lowest run that fits, as a table of flags would', async (t) => {
  const steps = fc.array(fc.tuple(fc.boolean(), fc.integer({ min: 1, max: 9 })), { maxLength: 80, size: 'max' });
  const agrees = (list) => {
    const allocator = new RangeAllocator('buses', 'audioBuses', { start: 4, end: 44 });
    const flags = [...'xxxx', ...'.'.repeat(40)];
    const held = [];
    return list.every(([frees, count]) => {
      if (frees && held.length > 0) {
        const [[start, size]] = held.splice(count % held.length, 1);
        allocator.release(start, size);
        return flags.fill('.', start, start + size);
      }
      const wanted = flags.join('').indexOf('.'.repeat(count));
      try {
        held.push([allocator.allocate(count), count]);
      } catch (error) {
        return wanted < 0 && error.code === 'EXHAUSTED';
      }
      return flags.fill('x', wanted, wanted + count) && held.at(-1)[0] === wanted;
    });
  };
  await t.resolves(fc.assert(fc.property(steps, agrees), RUNS));
});

t.test('node ids go round, past those in use, claimed or reserved', async (t) => {
  const table = new NodeTable({ start: 10, end: 20 });
  const take = () => {
    const id = table.nextId();
    table.add({ id, state: 'running', noticeEnd() {} });
    return id;
  };
  t.equal(take(), 10);
  table.claim(12);
  const release = table.reserve({ start: 15, end: 100 });
  const notes = Array.from({ length: 7 }, () => {
    const id = take();
    table.ended(id);
    return id;
  });
  t.same(notes, [11, 13, 14, 11, 13, 14, 11]);
  t.same([take(), take(), take()], [13, 14, 11]);
  t.throws(take, { code: 'EXHAUSTED' });
  table.ended(12);
  t.equal(take(), 12);
  release();
  t.equal(take(), 15);
});

t.test('timers fire in order of time and then of arrival, unless cancelled', async (t) => {
  const plans = fc.array(fc.tuple(fc.nat(20), fc.boolean()), { maxLength: 60, size: 'max' });
  const inOrder = (list) => {
    let now = 0;
    const fired = [];
    const timers = new Timers(() => now, false);
    const handles = list.map(([time], i) => timers.add(time, () => fired.push([now, i])));
    list.forEach(([, cancels], i) => cancels && handles[i].cancel());
    for (; now <= 20; now++) timers.runDue();
    const wanted = list.flatMap(([time, cancels], i) => (cancels ? [] : [[time, i]])).sort((a, b) => a[0] - b[0]);
    return JSON.stringify(fired) === JSON.stringify(wanted);
  };
  await t.resolves(fc.assert(fc.property(plans, inOrder), RUNS));
});
