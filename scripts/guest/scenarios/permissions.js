// A user who is not root plays from inside the group 'audio', and outside it is told to join. So is a muted card found.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { addHdaCard, assertPlays, unmute } from '../inside/cards.js';
import { sh } from '../inside/guest.js';

const OUTSIDER = { uid: 1000, gid: 1000 };
const MEMBER = { uid: 1000, gid: 29 };

async function doctor(user) {
  const { findings } = JSON.parse(await sh('node /node_modules/node-scsynth/dist/cli/main.js doctor --json', user));
  return Object.fromEntries(findings.map((finding) => [finding.check, finding]));
}

assert.equal((await doctor(MEMBER)).devices.status, 'warning', "ALSA's null is no device");

await addHdaCard();
const refused = await doctor(OUTSIDER);
assert.match(refused.devices.remedy, /usermod -aG audio/);
assert.match(refused.output.detail, /may not open the sound card.*usermod -aG audio/);
assert.match((await doctor(MEMBER)).mixer.remedy, /amixer -c Intel sset Master/);

await unmute();
assert.equal((await doctor(MEMBER)).mixer.status, 'ok');
const source = `import { boot } from 'node-scsynth';
  import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
  const server = await boot();
  server.synth((await server.load(synthDef('tones', () => Out.ar(0, SinOsc.ar([600, 900]).mul(0.5)))))[0]);
  await server.sync();
  console.log('playing');`;
const player = spawn('node', ['--input-type=module', '--eval', source], { ...MEMBER, stdio: ['ignore', 'pipe', 2] });
await once(player.stdout, 'data');
await assertPlays('hda', [600, 900]);
player.kill();
