import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { notifySystemd } from 'node-scsynth/systemd';
import t from 'tap';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { bootStallable } from '../support/stalling.js';
import { until } from '../support/waiting.js';

// Node has no such sockets, and every Debian has Perl. The guest check runs the real systemd.
const LISTEN = String.raw`use Socket; $| = 1; socket(S, AF_UNIX, SOCK_DGRAM, 0);
  bind(S, pack_sockaddr_un($ARGV[0] =~ s/^@/\0/r)) or die $!; print "open\n";
  print $text =~ s/\n/|/gr, "\n" while defined recv(S, $text, 4096, 0);`;

/** Gives the list that the messages gather in, each with | between its lines. */
async function listen(t, path = join(temporaryFolder(t), 'notify')) {
  const child = spawn('perl', ['-e', LISTEN, path], { stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => child.kill());
  const lines = createInterface(child.stdout);
  await once(lines, 'line');
  const messages = [];
  lines.on('line', (line) => messages.push(line));
  Object.assign(process.env, { NOTIFY_SOCKET: path, WATCHDOG_USEC: '200000' });
  return messages;
}

function notifyFor(t, server, options) {
  const notifier = notifySystemd(server, options);
  t.teardown(notifier.close);
  return notifier;
}

t.test('it is ready once, and feeds the watchdog only while the audio thread advances', async (t) => {
  const messages = await listen(t);
  const { server, whileStalled } = await bootStallable(t);
  t.ok(notifyFor(t, server).isActive);
  await until(() => messages.length >= 2);
  t.match(messages[0], /^STATUS=Playing on null, 48000 Hz, synths 0, load \d+%, xruns \d+\|READY=1\|WATCHDOG=1$/);
  t.match(messages[1], /xruns \d+\|WATCHDOG=1$/);

  const stalled = await whileStalled(() => until(() => messages.find((message) => /computed nothing/.test(message))));
  t.notMatch(stalled, /WATCHDOG/);
  await server.quit();
  t.equal(await until(() => messages.find((message) => /stopped/.test(message))), 'STATUS=The engine has stopped.');
  await server.reboot();
  await until(() => /WATCHDOG=1/.test(messages.at(-1)), 'feeding after a reboot');
});

t.test('a status of its own stays one line, on a socket outside the file system too', async (t) => {
  const messages = await listen(t, `@node-scsynth-test-${process.pid}`);
  notifyFor(t, await bootFor(t, { driver: 'null' }), { status: ({ state }) => `${state}\nMAINPID=1` });
  t.equal(await until(() => messages[0]), 'STATUS=running MAINPID=1|READY=1|WATCHDOG=1');
});

t.test('with no systemd it does nothing, and one that cannot be reached is reported', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  delete process.env.NOTIFY_SOCKET;
  t.notOk(notifyFor(t, server).isActive);
  process.env.NOTIFY_SOCKET = join(temporaryFolder(t), 'absent');
  notifyFor(t, server);
  t.match(await until(() => server.failures.pop()), { message: /NOTIFY_SOCKET names: ENOENT/ });
});
