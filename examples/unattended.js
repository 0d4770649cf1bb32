// A drone that waits for its device, and comes back after losing it.
//
//   node examples/unattended.js [--driver jack] [--device hw:CARD=USB] [--patience 30]
//
// The engine opens a device that returns, and nothing is lost. One that returns at another sample rate needs a new
// engine, so after `patience` seconds without sound this starts afresh.
import { parseArgs } from 'node:util';
import { boot } from 'node-scsynth';
import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';

const { values: options } = parseArgs({
  options: { driver: { type: 'string' }, device: { type: 'string' }, patience: { type: 'string', default: '30' } },
});
const driver = /** @type {import('node-scsynth').BootOptions['driver']} */ (options.driver);

const drone = synthDef('drone', () => Out.ar(0, SinOsc.ar([220, 221]).mul(0.1)));

console.log('waiting for the device');
const server = await boot({ driver, device: options.device, waitForDevice: true });

async function play() {
  await server.load(drone);
  await server.synth(drone).started;
  console.log(`playing at ${server.info.sampleRate} Hz`);
}

let overdue;
server.on('log', console.log);
server.on('deviceLost', ({ reason }) => {
  console.log(`lost: ${reason}`);
  overdue = setTimeout(() => server.reboot().then(play), Number(options.patience) * 1000);
});
server.on('deviceRestored', () => {
  console.log('restored');
  clearTimeout(overdue);
});
await play();
