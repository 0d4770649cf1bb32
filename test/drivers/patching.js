// Looks at and adds to the graph of a JACK server.
import { until } from '../support/waiting.js';
import { spawnDaemon } from '../support/jack.js';

/** Each port of this client, with the ports that it is connected to. */
export async function connectionsOf(jack, client) {
  const entries = (await jack.run('jack_lsp', '-c')).trim().split(/\n(?! )/);
  const ports = entries.map((entry) => entry.split(/\n +/)).filter(([port]) => port.startsWith(`${client}:`));
  return Object.fromEntries(ports.map(([port, ...others]) => [port.slice(client.length + 1), others]));
}

/** Runs one of JACK's example clients, such as jack_thru, until the test ends. They connect themselves last of all. */
export async function startClient(t, jack, command, name) {
  const client = spawnDaemon(command, [name], { ...jack.env, LD_PRELOAD: '' });
  t.teardown(() => client.end());
  const ready = async () => {
    const ports = Object.values(await connectionsOf(jack, name));
    return ports.length > 0 && ports.every((others) => others.length > 0);
  };
  await until(ready).catch(() => Promise.reject(new Error(`${command} did not start:\n${client.output}`)));
}
