import { listDevices } from '../../boot/index.js';
import type { Command } from '../arguments.js';
import { note, print, printJson, table } from '../terminal.js';

export const command: Command = {
  options: { json: { help: 'Print the list as JSON' } },
  async run(args) {
    const devices = await listDevices();
    if (args.has('json')) return printJson(devices);
    if (devices.length === 0) return note("There is no audio device. 'node-scsynth doctor' says what to do.");
    const rows = devices.map(({ driver, device, input, output, description }) => {
      const directions = [input && 'in', output && 'out'].filter(Boolean).join('/');
      return [driver, device, directions, description.replace(/\s*\n\s*/g, ', ')];
    });
    print(table([['DRIVER', 'DEVICE', 'I/O', 'DESCRIPTION'], ...rows]));
  },
};
