// Where a queue cannot work, it grows until it holds. If the user fixed it, they are told the remedy.
import assert from 'node:assert/strict';
import { boot } from 'node-scsynth';
import { addHdaCard, addLoopbackCard, watch } from '../inside/cards.js';
import { sleep, until } from '../inside/guest.js';

async function assertComplains(options) {
  const server = await boot(options);
  const { fail, latency } = watch(server);
  await until(() => fail.length > 0);
  assert.equal(fail[0].code, 'DEVICE_UNAVAILABLE');
  assert.match(fail[0].message, /cannot run with 3 periods.*Raise periodSize or periods/);
  assert.ok(latency.every(({ reason }) => !reason.includes('longer queue')));
  await server.quit();
}

async function assertGrows(options) {
  const server = await boot(options);
  const { fail, latency, xrun, deviceLost } = watch(server);
  await until(() => latency.some(({ reason }) => reason.includes('longer queue')));
  await sleep(1000);
  const [before, xruns] = [server.now, xrun.length];
  await sleep(1000);
  assert.ok(Math.abs(server.now - before - 1) < 0.05, 'it keeps time');
  assert.deepEqual([xrun.length, fail, deviceLost], [xruns, [], []]);
  await server.quit();
}

// This card's input starts later than the default queue lasts.
await addHdaCard({ duplex: true });
await assertGrows({ device: 'hw:CARD=Intel', inputs: 2 });
await assertComplains({ device: 'hw:CARD=Intel', inputs: 2, periods: 3 });

// This one crawls, with no xrun, when its buffer lasts two ticks of the kernel.
await addLoopbackCard();
await assertComplains({ device: 'hw:Loopback', periodSize: 128 });
await assertGrows({ device: 'hw:Loopback', sampleRate: 96000 });
