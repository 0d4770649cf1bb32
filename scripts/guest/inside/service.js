// Programs under the guest's systemd, as the Pi guide sets them up.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { sh } from './guest.js';

const fromManual = (name) => readFileSync(`/guest/manual/${name}`, 'utf8');

/** The guide's own, for the guest's USB card, and without the line that the guide says to leave out. */
export const manualsUnit = fromManual('instrument.service').replace('CARD=Device', 'CARD=Audio');
export const manualsProgram = fromManual('index.js').replace(/^setTimeout.*server\.quit.*$/m, '');

/** Starts the service `instrument`, and does not wait for it to be ready. */
export async function startService(unit, program) {
  mkdirSync('/home/pi/instrument', { recursive: true });
  writeFileSync('/home/pi/instrument/index.js', program);
  writeFileSync('/etc/systemd/system/instrument.service', unit);
  await sh('systemctl enable --now --no-block instrument');
}

export const serviceProperty = (name) => sh(`systemctl show instrument --value --property ${name}`);
export const serviceLog = () => sh('journalctl --unit instrument --output cat');
