// Runs a program that uses the package in a process of its own, where a crash or a hang cannot hide.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/**
 * `source` is an ES module, and `wrapper` a command to run Node under. `onStart(child)` is called at once, and with it
 * the child has a standard input. `onReady(child)` is called when it prints the line "ready". A program that outlives
 * `seconds` is killed, which shows as the signal SIGKILL.
 */
export async function runProgram(source, { env = {}, flags = [], wrapper = [], onStart, onReady, seconds = 120 } = {}) {
  const [command, ...args] = [...wrapper, process.execPath, ...flags, '--input-type=module', '--eval', source];
  const child = spawn(command, args, {
    cwd: root,
    env: { ...process.env, NODE_OPTIONS: '', ...env },
    stdio: [onStart ? 'pipe' : 'ignore', 'pipe', 'pipe'],
    timeout: seconds * 1000,
    killSignal: 'SIGKILL',
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  onStart?.(child);
  if (onReady) child.stdout.on('data', (text) => /^ready$/m.test(text) && onReady(child));
  const [code, signal] = await once(child, 'close');
  return { code, signal, ...output };
}

/** A zombie does not count. */
export function isRunning(pid) {
  try {
    return !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
