// What the two clients of a stock scsynth or supernova share.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';

export const EXECUTABLE = '/usr/bin/scsynth';
export const SUPERNOVA_EXECUTABLE = '/usr/bin/supernova';
/** The id of the parallel group in which supernova plays everything. */
export const PARALLEL_GROUP = 2;
export const HOST = '127.0.0.1';

export async function freePort() {
  const socket = createSocket('udp4').bind(0, HOST);
  await once(socket, 'listening');
  const { port } = socket.address();
  socket.close();
  return port;
}

/** Room for the work, and nothing that would only slow the boot: no Zeroconf, saved definitions or extra plugins. */
export function flags({ plugins }) {
  return ['-B', HOST, '-R', '0', '-D', '0', '-i', '0', '-o', '2', '-n', '16384', '-m', '65536', '-U', plugins];
}

/** Connected to the playback ports, as we are. */
export function environment() {
  return { ...process.env, SC_JACK_DEFAULT_OUTPUTS: 'system' };
}

/** Gives a function that counts lost packets: those that the kernel dropped at either port, or scsynth at its queue. */
export function countLosses(child, ports) {
  let refusals = 0;
  child.stdout.on('data', (text) => (refusals += /FIFO full|FAILURE/.test(text)));
  return () =>
    readFileSync('/proc/net/udp', 'latin1')
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .filter(([, local = '']) => ports.includes(parseInt(local.split(':')[1], 16)))
      .reduce((total, fields) => total + Number(fields.at(-1)), refusals);
}

/** By /quit, with which it leaves JACK in good order. */
export async function quit(child, send) {
  const exited = once(child, 'exit');
  const overdue = setTimeout(() => child.kill('SIGKILL'), 5000);
  send(['/quit']);
  await exited;
  clearTimeout(overdue);
}
