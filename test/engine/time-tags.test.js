import { setTimeout as sleep } from 'node:timers/promises';
import { TimeTag } from 'node-scsynth/osc';
import { Out, synthDef } from 'node-scsynth/synthdef';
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

t.test('a bundle that is due waits for the definition that was sent before it', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const def = synthDef('level', { value: 0 }, ({ value }) => Out.kr(0, value));
  // Keeps the worker busy, so that the definition cannot be in time.
  const buffer = server.buffer({ frames: 2e7 });
  const loaded = server.load(def);
  let synth;
  server.at(0, () => (synth = server.synth(def)));
  server.at(0, () => synth.set({ value: 5 }));
  await Promise.all([buffer, loaded, synth.started]);
  t.equal(await synth.get('value'), 5);
});
