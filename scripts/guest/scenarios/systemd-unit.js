// The Pi guide's program and unit, as they are printed: started before their card, and stopped cleanly.
import assert from 'node:assert/strict';
import { assertPlays, plugUsbCard } from '../inside/cards.js';
import { sh, sleep, until } from '../inside/guest.js';
import { manualsProgram, manualsUnit, serviceLog, serviceProperty, startService } from '../inside/service.js';

await startService(manualsUnit, manualsProgram);
await sleep(2000);
assert.equal(await serviceProperty('ActiveState'), 'activating', await serviceLog());
await plugUsbCard();
await until(async () => (await serviceProperty('ActiveState')) === 'active');
await assertPlays('usb', [220, 221]);
assert.match(await serviceProperty('StatusText'), /^Playing on hw:CARD=Audio, 48000 Hz/);

await sh('systemctl stop instrument');
assert.deepEqual(await Promise.all(['Result', 'NRestarts'].map(serviceProperty)), ['success', '0']);
assert.doesNotMatch(await serviceLog(), /without real-time priority|xruns/);
