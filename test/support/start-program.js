import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { until } from './waiting.js';

/**
 * Starts a program on the silent device, and kills it when the test ends. `said(pattern)` waits for a match in what it
 * has printed, and `ended` gives its code, its signal, its two outputs as text, and the bytes of the first.
 */
export function startProgram(t, [program, ...args], { cwd, env }) {
  const child = spawn(program, args.map(String), { cwd, env: { ...process.env, NODE_SCSYNTH_DRIVER: 'null', ...env } });
  t.teardown(() => child.kill('SIGKILL'));
  const [chunks, texts] = [[], { stdout: '', stderr: '' }];
  child.stdout.on('data', (chunk) => chunks.push(chunk));
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (texts[name] += chunk));
  let isClosed = false;
  const ended = once(child, 'close').then(([code, signal]) => {
    isClosed = true;
    return { code, signal, ...texts, bytes: Buffer.concat(chunks) };
  });
  const said = (pattern) =>
    until(() => {
      const found = pattern.exec(texts.stdout + texts.stderr);
      if (found || !isClosed) return found;
      throw new Error(`It ended without ${pattern}:\n${texts.stdout}${texts.stderr}`);
    }, String(pattern));
  return { child, ended, said };
}
