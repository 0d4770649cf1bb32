// An HDA card by each of its names, and shared through dmix.
import assert from 'node:assert/strict';
import { boot, listDevices } from 'node-scsynth';
import { addHdaCard, assertPlays, playTones, unmute, watch } from '../inside/cards.js';
import { sh } from '../inside/guest.js';

await addHdaCard();
await unmute();
assert.ok((await listDevices()).some(({ device }) => device.startsWith('hw:CARD=Intel')));

for (const device of ['hw:CARD=Intel', 'plughw:CARD=Intel', 'default']) {
  const server = await boot({ driver: 'alsa', device });
  const seen = watch(server);
  await playTones(server);
  await assertPlays('hda');
  assert.deepEqual([seen.xrun, seen.fail, server.info.realtimePriority], [[], [], true], device);
  if (device === 'default') await sh('aplay -q -f dat -s 4800 /dev/zero');
  else await assert.rejects(boot({ driver: 'alsa', device }), /Another program holds it/);
  await server.quit();
}

// What a stand-in for scsynth asks of a stereo card.
const server = await boot({ driver: 'alsa', device: 'hw:CARD=Intel', outputs: 8, fitsChannels: true });
await playTones(server);
await assertPlays('hda');
await server.quit();
