import t from 'tap';
import { checkPortOptions, Connection, findPort } from '../../dist/midi/ports.js';

const THROUGH = 'Midi Through:Midi Through Port-0 14:0';
const KEYS = 'Keystation 49:Keystation 49 MIDI 1 20:0';

t.test('a port is chosen by name', async (t) => {
  const names = [THROUGH, KEYS, 'Key'];
  const choices = [undefined, 'keyst', 'Key', /through/gi, 'drums'];
  t.same(
    choices.map((choice) => findPort(names, choice)),
    [1, 1, 2, 0, -1],
  );
});

// A list of names takes the place of the system's: this tests our watching of it, and not the port library.
t.test('a device that is unplugged is noticed, and opened again under its new number', async (t) => {
  let names = [THROUGH, KEYS];
  const log = [];
  const native = {
    getPortCount: () => names.length,
    getPortName: (index) => names[index],
    openPort: (index) => log.push(names[index]),
    closePort: () => log.push('closed'),
    destroy: () => log.push('destroyed'),
  };
  const connection = new Connection(native, {});
  connection.onChange = (isConnected) => log.push(isConnected);
  const returned = KEYS.replace('20:0', '24:0');
  for (names of [names, [THROUGH], [THROUGH, 'Drums 20:0'], [THROUGH, 'Drums 20:0', returned]]) connection.check();
  connection.close();
  t.same(log.splice(0), [KEYS, 'closed', false, returned, true, 'destroyed']);
  t.throws(() => new Connection(native, { port: 'organ' }), {
    code: 'DEVICE_UNAVAILABLE',
    message: /Ports: Midi Through/,
  });
  t.same(log, ['destroyed']);
});

t.test('a port is chosen by name or made virtual, and not both', async (t) => {
  t.throws(() => checkPortOptions('open', { port: 0 }), { code: 'INVALID_ARGUMENT', message: /a name or a RegExp/ });
  for (const options of [{ virtual: true }, { virtual: '' }, { virtual: 'ours', port: 'theirs' }]) {
    t.throws(() => checkPortOptions('open', options), { code: 'INVALID_ARGUMENT', message: /for virtual/ });
  }
});
