import { setTimeout as sleep } from 'node:timers/promises';
import { TimeTag } from 'node-scsynth/osc';
import t from 'tap';
import { bootFor } from '../support/engine.js';

t.test('live bundles with one time tag run in the order sent, however far apart they are sent', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const time = TimeTag.fromDate(new Date(Date.now() + 500));
  const order = [];
  const requests = [];
  for (let i = 0; i < 50; i++) {
    requests.push(server.request({ time, packets: [['/c_set', 0, i]] }).then(() => order.push(i)));
    await sleep(1);
  }
  await Promise.all(requests);
  t.same(order, [...requests.keys()]);
});
