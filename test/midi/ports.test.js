// Choosing and following ports, on a list of names that stands in for the port library. The guest check has the rest.
import t from 'tap';
import { MidiInput } from 'node-scsynth/midi';
import { Connection, findPort } from '../../dist/midi/ports/connection.js';
import { LibraryClient } from '../../dist/midi/ports/library.js';
import { until } from '../support/waiting.js';

const THROUGH = 'Midi Through:Midi Through Port-0 14:0';
const keys = (client) => `Keystation 49:Keystation 49 MIDI 1 ${client}:0`;

function follow(t, names, wanted) {
  const log = [];
  const port = {
    getPortCount: () => names.length,
    getPortName: (index) => names[index],
    openPort: (index) => log.push(names[index]),
    closePort() {},
    destroy() {},
    sendMessage: (bytes) => log.push(...bytes),
  };
  const client = new LibraryClient(port, undefined, {
    came: () => connection.came(),
    went: (at) => connection.went(at),
  });
  t.teardown(() => client.close());
  const connection = new Connection(client, wanted, (isConnected) => log.push(isConnected));
  function after(...states) {
    for (names of states) client.look();
    return log.splice(0);
  }
  return { client, log, after };
}

t.test("a port is chosen by name, and the program's own come last", async (t) => {
  const ports = [THROUGH, 'Own keys', keys(20), 'Key'].map((name) => ({ name, isOurs: name === 'Own keys' }));
  t.same(
    [undefined, 'keys', 'Key', /through/gi, 'own', 'drums'].map((choice) => findPort(ports, choice)?.name),
    [keys(20), keys(20), 'Key', THROUGH, 'Own keys', undefined],
  );
  t.equal(findPort(ports.slice(0, 2), undefined), undefined);
  t.throws(() => follow(t, [THROUGH], 'organ'), { code: 'DEVICE_UNAVAILABLE', message: /Ports: Midi Through/ });
});

t.test('a device that is unplugged is opened again under its new number', async (t) => {
  const { after } = follow(t, [THROUGH, keys(20)]);
  t.same(after([THROUGH], [THROUGH, 'Drums 20:0'], ['Drums 20:0', keys(24)]), [keys(20), false, keys(24), true]);
});

t.test('a twin is never taken, even when it is the first to return', async (t) => {
  const { after } = follow(t, [keys(20)]);
  t.same(after([keys(20), keys(24)], [keys(24)], [], [keys(24)]), [keys(20), false]);
  t.same(after([keys(20), keys(24)]), [keys(20), true]);
});

t.test('one that stood in is given up when the first comes back', async (t) => {
  const { after } = follow(t, [keys(20)]);
  t.same(after([], [keys(24)]), [keys(20), false, keys(24), true]);
  t.same(after([keys(20), keys(24)], [keys(24)]), [false, keys(20), true, false]);
});

t.test('messages go in the order of their times, unless withdrawn', async (t) => {
  const { client, log, after } = follow(t, [keys(20)]);
  after();
  const now = performance.now();
  client.send(Uint8Array.of(1), now);
  t.same(log, [1]);
  const withdrawLate = client.send(Uint8Array.of(9), now + 3_600_000);
  const [withdrawSent] = [2, 3].map((byte) => client.send(Uint8Array.of(byte), now + 20));
  await until(() => log.length === 3);
  t.same([log, withdrawSent(), withdrawLate(), withdrawLate()], [[1, 2, 3], false, true, false]);
});

t.test('a port is chosen by name or made virtual, and not both', async (t) => {
  await t.rejects(MidiInput.open({ port: 0 }), { code: 'INVALID_ARGUMENT', message: /a name or a RegExp/ });
  for (const options of [{ virtual: true }, { virtual: '' }, { virtual: 'ours', port: 'theirs' }]) {
    await t.rejects(MidiInput.open(options), { code: 'INVALID_ARGUMENT', message: /for virtual/ });
  }
});
