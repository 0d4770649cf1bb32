// All that is sent reaches a USB device, however long or dense, and at its time even while JavaScript is busy.
import assert from 'node:assert/strict';
import { MidiOutput } from 'node-scsynth/midi';
import { openInputPort, openOutputPort } from '/node_modules/node-scsynth/dist/midi/ports/index.js';
import { sh, sleep, until } from '../inside/guest.js';
import { makeKeyboard } from '../inside/keyboard.js';

const sysex = (length) => [0xf0, ...Array.from({ length }, (_, index) => index % 127), 0xf7];

const keyboard = await makeKeyboard();
await keyboard.plug();
const output = await MidiOutput.open({ port: 'keystation' });
async function assertArrives(bytes, send = () => output.send(bytes)) {
  const received = await keyboard.receive(bytes.length, send);
  assert.ok(received.equals(Buffer.from(bytes)), `${received.length} of ${bytes.length} bytes arrived`);
}

await assertArrives([0x90, 60, 100, ...sysex(40000), 0x80, 60, 0]);
await assertArrives(Array.from({ length: 3000 }, (_, index) => [0xb0, 1, index % 128]).flat());
await keyboard.unplug();
output.send([0xb0, 1, 1]);
await keyboard.plug();
await sleep(500);
await assertArrives([0xc0, 5]);
await assertArrives(sysex(9000), () => (output.send(sysex(9000)), output.close()));
const leaves = `const { MidiOutput } = await import('node-scsynth/midi');
  (await MidiOutput.open({ port: 'keystation' })).send([240, ...Array(9000).fill(1), 247]);
  process.exit()`;
await assertArrives([0xf0, ...Array(9000).fill(1), 0xf7], () => sh(`node --input-type=module --eval "${leaves}"`));

const arrivals = [];
const input = await openInputPort({ virtual: 'Timed' }, { onBytes: ([, note], time) => arrivals.push({ note, time }) });
const timed = await openOutputPort({ port: 'Timed' });
const start = performance.now();
const withdrawals = [300, 100, 200, 150].map((delay, note) => timed.send(Uint8Array.of(0x90, note, 1), start + delay));
assert.ok(withdrawals[3]());
Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
await until(() => arrivals.length >= 3);
assert.deepEqual(
  arrivals.map(({ note }) => note),
  [1, 2, 0],
);
const worst = Math.max(...arrivals.map(({ time }, index) => Math.abs(time - start - 100 * (index + 1))));
assert.ok(worst < 2, `a message was ${worst} ms off`);
timed.close();
input.close();
