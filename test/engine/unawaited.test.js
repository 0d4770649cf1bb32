// A change that nobody awaits does not wake the audio thread, and must arrive all the same.
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { bootFor } from '../support/engine.js';

for (const driver of ['null', 'offline']) {
  t.test(`a lone change, with the ${driver} driver`, async (t) => {
    const server = await bootFor(t, { driver });
    const bus = server.controlBus(1);
    bus.set(0.5);
    for (let waits = 0; waits < 6000 && bus.values[0] === 0; waits++) await sleep(5);
    t.equal(bus.values[0], 0.5);
  });
}
