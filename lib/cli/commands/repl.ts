import { once } from 'node:events';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type REPLServer, start } from 'node:repl';
import { PassThrough } from 'node:stream';
import { inspect } from 'node:util';
import type { TempoClock } from '../../patterns/index.js';
import type { Command } from '../arguments.js';
import { bootLive, bootOptionsOf, describeOutput, LIVE_OPTIONS } from '../engine.js';
import { playerOf } from '../pieces/play-anything.js';
import { interrupted, interruption } from '../process.js';
import { note } from '../terminal.js';
import { ugenHelp } from '../ugen-help.js';

const HINT =
  'Try: await play(() => SinOsc.ar(440).mul(0.1))\nhelp(SinOsc) explains a UGen. Ctrl-C stops all sound, and Ctrl-D leaves.';

/** Node's REPL would start each piped line at once, even while the one before it awaits. Its prompt says when that is done. */
async function feedInTurn(repl: REPLServer, input: PassThrough): Promise<void> {
  let ready = (): void => {};
  repl.displayPrompt = () => ready();
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    await new Promise<void>((resolve) => ((ready = resolve), input.write(`${line}\n`)));
  }
  input.end();
}

export const command: Command = {
  notes: `In scope: server (also s), clock, play(), help(), dsp, and all of node-scsynth, its synthdef, patterns and playback.\nplay() takes a function or a definition with controls, a pattern, or a file or folder with options.\n${HINT}`,
  options: LIVE_OPTIONS,
  async run(args) {
    // For `import *` the bundler would build each namespace anew, in the chunk that every program loads.
    const [core, dsp, patterns, playback, plugins, synthdef] = await Promise.all([
      import('../../index.js'),
      import('../../dsp/index.js'),
      import('../../patterns/index.js'),
      import('../../playback/index.js'),
      import('../../sc3-plugins/index.js'),
      import('../../synthdef/index.js'),
    ]);
    const terminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
    const signal = interruption(terminal ? ['SIGTERM', 'SIGHUP'] : undefined);
    let afterLine = (): void => {};
    const say = (line: string): void => (note(terminal ? `\r\x1b[K${line}` : line), afterLine());
    const server = await bootLive({ ...bootOptionsOf(args), signal }, say);
    let errors = 0;
    const complain = ({ name, message }: Error): string => (errors++, `${name}: ${message}`);
    server.on('fail', (error) => say(complain(error)));
    if (terminal) note(`${describeOutput(server)}\n${HINT}`);

    const play = playerOf(server, () => repl.context.clock as TempoClock);
    const help = (topic?: unknown): void => console.log(ugenHelp({ ...plugins, ...synthdef }, topic));
    const scope = { ...patterns, ...synthdef, ...playback, ...core, dsp, server, s: server, play, help };
    const piped = new PassThrough();
    const repl: REPLServer = start({
      input: terminal ? process.stdin : piped,
      output: process.stdout,
      prompt: terminal ? 'sc> ' : '',
      terminal,
      // In a context of its own, objects and arrays would not be of the classes that the library expects.
      useGlobal: true,
      ignoreUndefined: true,
      breakEvalOnSigint: true,
      writer: (value: unknown) => (value instanceof Error ? complain(value) : inspect(value, { colors: terminal })),
    });
    Object.assign(repl.context, scope, { clock: new patterns.TempoClock(server) });
    server.on('reboot', () => (repl.context.clock = new patterns.TempoClock(server)));
    const left = once(repl, 'exit');
    if (terminal) {
      repl.setupHistory(process.env.NODE_SCSYNTH_HISTORY ?? join(homedir(), '.node_scsynth_history'), () => {});
      repl.on('SIGINT', () => void (server.state === 'running' && server.reset().catch(() => {})));
      afterLine = () => repl.displayPrompt(true);
    } else {
      void feedInTurn(repl, piped);
    }
    await Promise.race([left, interrupted()]);
    afterLine = () => {};
    if (server.state === 'running') await server.sync();
    await server.quit();
    signal.throwIfAborted();
    return errors > 0 && !terminal ? 1 : 0;
  },
};
