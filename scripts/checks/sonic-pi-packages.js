// Debian's Sonic Pi: a real client, with definitions and samples that were written for stock scsynth.
import { installSystemPackages } from '../setup/system-packages.js';

/** Installs it if it is missing, and gives its folders. */
export function installSonicPi() {
  installSystemPackages(['sonic-pi-server', 'sonic-pi-samples'], 'to play with Sonic Pi');
  return {
    server: '/usr/lib/sonic-pi/app/server/ruby',
    definitions: '/usr/share/sonic-pi/synthdefs/compiled',
    samples: '/usr/share/sonic-pi/samples',
  };
}
