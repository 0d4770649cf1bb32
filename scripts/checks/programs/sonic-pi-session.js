// `sonic-pi-session.js SERVER FOLDER`: plays the part of Sonic Pi's window. It runs each FOLDER/*.rb, and has it
// recorded beside it. Sonic Pi kills processes and calls home, so this starts it only in namespaces of its own.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { networkInterfaces } from 'node:os';
import path from 'node:path';
import { openOscPort } from 'node-scsynth/net';
import { until } from '../../../test/support/waiting.js';
import { capture } from '../../setup/shell.js';

const [serverFolder, folder] = process.argv.slice(2);
const [SERVER_PORT, WINDOW_PORT] = [4557, 4558];
const WAIT_SECONDS = 40;

assert.equal(process.pid, 1, 'this needs a PID namespace of its own');
assert.deepEqual(networkInterfaces(), {}, 'this needs a network namespace of its own');
capture('ip', ['link', 'set', 'lo', 'up']);
capture('mount', ['--types', 'tmpfs', 'tmpfs', '/dev/shm']);
fs.mkdirSync(path.join(folder, '.sonic-pi'));
fs.writeFileSync(path.join(folder, '.sonic-pi/settings.json'), JSON.stringify({ no_update_checking: true }));

// Sonic Pi would start a jackd on a sound card if it found none. This one waits for a client that is slow.
const jackFlags = ['--no-realtime', '--sync', '--timeout', '2000', '-d', 'dummy', '-r', '44100', '-p', '2048'];
spawn('jackd', jackFlags, { stdio: 'ignore' });
capture('jack_wait', ['--wait', '--timeout', String(WAIT_SECONDS)]);

const window = await openOscPort({ port: WINDOW_PORT, remote: { port: SERVER_PORT } });
const heard = [];
window.on('message', (message) => heard.push(message.join(' ')));
const sonicPi = spawn('ruby', ['-E', 'utf-8', path.join(serverFolder, 'bin/sonic-pi-server.rb')], { stdio: 'inherit' });

/** Waits for a line of Sonic Pi's log. */
function said(pattern) {
  const check = () => {
    const failure = heard.find((line) => /^\/(error|syntax_error|exited)/.test(line));
    if (failure || sonicPi.exitCode !== null) throw new Error(`Sonic Pi failed: ${failure ?? 'it exited'}`);
    return heard.some((line) => pattern.test(line));
  };
  return until(check, `${pattern} after:\n${heard.join('\n')}`, WAIT_SECONDS);
}

async function tell(address, answer, ...values) {
  heard.length = 0;
  window.send([address, 'check', ...values]);
  await said(answer);
}

await said(/Let the Live Coding begin/);
fs.writeFileSync(path.join(folder, 'boot.txt'), `${heard.join('\n')}\n${capture('jack_lsp', ['--connections'])}`);
for (const name of fs.readdirSync(folder).filter((name) => name.endsWith('.rb'))) {
  const piece = path.join(folder, name);
  await tell('/start-recording', /Start recording/);
  await tell('/run-code', /All runs completed/, fs.readFileSync(piece, 'utf8'));
  await tell('/save-recording', /Saving recording/, `${piece}.wav`);
}
// The kernel ends the others with this process.
process.exit();
