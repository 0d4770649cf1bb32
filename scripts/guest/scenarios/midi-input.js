// An input follows its own USB keyboard through dropouts, and keeps away from its twin and from the program's ports.
import assert from 'node:assert/strict';
import { boot } from 'node-scsynth';
import { listMidiPorts, MidiInput, MidiOutput } from 'node-scsynth/midi';
import { Voices } from 'node-scsynth/patterns';
import { sleep, until } from '../inside/guest.js';
import { makeKeyboard } from '../inside/keyboard.js';

const [ours, twin] = [await makeKeyboard(0), await makeKeyboard(1)];
const outputs = [await MidiOutput.open({ port: 'Midi Through' }), await MidiOutput.open({ virtual: 'Own' })];
await assert.rejects(MidiInput.open(), /No MIDI device is connected/);
for (const output of outputs) output.close();

await ours.plug();
const input = await MidiInput.open({ port: 'keystation' });
await twin.plug();
assert.equal((await listMidiPorts()).inputs.filter((name) => name.startsWith('Keystation')).length, 2);
const heard = [];
input.on('noteOn', ({ note }) => heard.push(note));
input.on('sysex', ({ data }) => heard.push(data));
for (const name of ['deviceLost', 'deviceRestored']) input.on(name, () => heard.push(name));
async function assertHeard(...expected) {
  await until(() => heard.length >= expected.length);
  await sleep(200);
  assert.deepEqual(heard.splice(0), expected);
}

const server = await boot({ driver: 'null' });
const disconnect = input.connect(new Voices(server, 'default'));
const synths = async () => (await server.status()).synths;
ours.play(0x90, 60, 100);
await until(async () => (await synths()) === 1);
await ours.unplug();
await ours.plug();
await assertHeard(60, 'deviceLost', 'deviceRestored');
await until(async () => (await synths()) === 0);
disconnect();
await server.quit();

ours.play(0x90, 61, 100);
await assertHeard(61);
await ours.unplug();
await twin.unplug();
await twin.plug();
twin.play(0x90, 1, 100);
await assertHeard('deviceLost');
await ours.plug();
await assertHeard('deviceRestored');
twin.play(0x90, 1, 100);
ours.play(0x90, 62, 100);
await assertHeard(62);

// Writing blocks this thread, so more arrives than the kernel would keep for it.
const data = Uint8Array.from({ length: 20000 }, (_, index) => index % 128);
ours.play(0xf0, [...data], 0xf7);
await assertHeard(data);
input.close();
