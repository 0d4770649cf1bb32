import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { compileJackClient } from './stage.js';

const PATIENCE_MS = 30_000;

/** Runs `work(probe)` beside probe.c, which watches every contender through JACK in the same way. */
export async function withProbe(jack, work) {
  const child = spawn(compileJackClient('probe'), { env: jack.env, stdio: ['pipe', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  const lines = new EventEmitter();
  createInterface({ input: child.stdout }).on('line', (line) => lines.emit(...line.split(' ')));
  const next = (word) => once(lines, word, { signal: AbortSignal.timeout(PATIENCE_MS) });

  const probe = {
    xruns: 0,
    /** Resolves to the time of the next sound, on the clock of `process.hrtime.bigint()`. */
    nextSound: async () => BigInt((await next('sound'))[0]),
    /** Listens to whatever plays on the first playback port. */
    async listen() {
      const [, source] = (await jack.run('jack_lsp', '-c', 'system:playback_1')).split('\n');
      await jack.run('jack_connect', source.trim(), 'probe:in');
    },
  };
  lines.on('xrun', () => probe.xruns++);
  try {
    await next('ready');
    return await work(probe);
  } finally {
    child.stdin.end();
    await exited;
  }
}
