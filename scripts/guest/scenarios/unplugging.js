// A USB card is pulled out while it plays, and returns under another number.
import assert from 'node:assert/strict';
import { boot } from 'node-scsynth';
import { addLoopbackCard, assertPlays, cards, playTones, plugUsbCard, unplugUsbCard, watch } from '../inside/cards.js';
import { sleep, until } from '../inside/guest.js';

await plugUsbCard();
const server = await boot({ device: 'hw:CARD=Audio', waitForDevice: true });
const seen = watch(server);
await playTones(server);
await assertPlays('usb');

await unplugUsbCard();
await until(() => seen.deviceLost.length > 0 && !cards().includes('USB-Audio'));
const before = server.now;
await sleep(500);
assert.ok(server.now - before > 0.45, 'time goes on');

await addLoopbackCard();
await plugUsbCard();
assert.match(cards(), /1 \[Audio/);
await until(() => seen.deviceRestored.length > 0);
await assertPlays('usb');
assert.deepEqual([seen.deviceLost.length, seen.deviceRestored.length, seen.fail], [1, 1, []]);
await server.quit();
