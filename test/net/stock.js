import { spawnDaemon } from '../support/jack.js';
import { until } from '../support/waiting.js';
import { freePort } from './raw-client.js';

/** Starts a stock server as a user would by hand, on loopback, until the test ends. */
export async function startStock(t, jack, { executable = 'scsynth', protocol = 'udp', args = [], port } = {}) {
  port ??= await freePort(protocol);
  const flags = [protocol === 'udp' ? '-u' : '-t', port, '-B', '127.0.0.1', '-R', 0, '-D', 0, ...args];
  const daemon = spawnDaemon(executable, flags.map(String), jack.env);
  t.teardown(() => daemon.end());
  await until(() => !daemon.running || / ready/.test(daemon.output), `${executable} to start`);
  if (!daemon.running) throw new Error(`${executable} did not start:\n${daemon.output}`);
  return { port, protocol, daemon };
}
