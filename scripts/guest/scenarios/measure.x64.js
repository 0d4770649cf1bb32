// `doctor --measure` finds the card's shortest period. The voices are few only because the guest counts instructions.
import assert from 'node:assert/strict';
import { addLoopbackCard } from '../inside/cards.js';
import { sh } from '../inside/guest.js';

await addLoopbackCard();
const doctor = 'node /node_modules/node-scsynth/dist/cli/main.js doctor';
const { measured } = JSON.parse(await sh(`${doctor} --json --device hw:Loopback --measure 0.5`));
assert.equal(measured.periodSize, 256, 'three shorter periods last no more than two ticks of the card');
assert.ok(measured.voices > 10);
