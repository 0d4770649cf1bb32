// A card that arrives after the first attempt gets its ALSA configuration: names such as front:, and dmix.
import { boot } from 'node-scsynth';
import { assertPlays, playTones, plugUsbCard } from '../inside/cards.js';
import { sh, sleep } from '../inside/guest.js';

const booting = boot({ driver: 'alsa', device: 'front:CARD=Audio,DEV=0', waitForDevice: true });
await sleep(600);
await plugUsbCard();
const direct = await booting;
await playTones(direct);
await assertPlays('usb');
await direct.quit();

const shared = await boot({ driver: 'alsa' });
await playTones(shared);
await sh('aplay -q -f dat -s 4800 /dev/zero');
await assertPlays('usb');
await shared.quit();
