import { setTimeout as sleep } from 'node:timers/promises';
import { accessOf } from '../../server/access.js';
import type { TreeGroup, TreeSynth } from '../../commands/index.js';
import { Score } from '../../render/index.js';
import type { Server } from '../../server/index.js';
import '../../streams/index.js';
import { type Arguments, type Command, UsageError } from '../arguments.js';
import { bootLive, bootOptionsOf, describeOutput, LIVE_OPTIONS, stopped } from '../engine.js';
import { interrupted, interruption } from '../process.js';
import { checkKeepsSources } from '../pieces/files.js';
import { loadPiece, MODULE_NOTES, type Piece, PIECE_OPTIONS } from '../pieces/piece.js';
import type { Watcher } from '../pieces/watch/watcher.js';
import { openPanelOf, PANEL_OPTIONS } from '../panel.js';
import { note } from '../terminal.js';

const POLL_MS = 50;
const FADE_SECONDS = 1;

/** Those of the master, of taps and of feeds do not count, since they never end. */
function hasSynth(node: TreeGroup | TreeSynth): boolean {
  return 'children' in node ? node.children.some(hasSynth) : !/^node-scsynth:(master|tap|feed)-/.test(node.name);
}

async function isSounding(server: Server): Promise<boolean> {
  if (hasSynth(await server.tree())) return true;
  const { nextTimerTime, hasOpenRequest, hasWaitingBundle } = accessOf(server);
  // A tap on a remote server has a request open for much of the time.
  return nextTimerTime < Infinity || hasWaitingBundle || (hasOpenRequest && server.info.driver !== 'remote');
}

/** A module may make its next note from a timer or a MIDI port, so silence counts only once Node has nothing to do. */
async function untilOver(server: Server): Promise<void> {
  do {
    await sleep(POLL_MS);
    server.unref();
    await new Promise((resolve) => process.once('beforeExit', resolve));
    server.ref();
  } while (await isSounding(server));
}

async function perform(server: Server, { source, isSoundFile }: Piece): Promise<void> {
  if (source instanceof Score) return (await source.play(server)).ended;
  await source(server);
  if (!isSoundFile) await untilOver(server);
}

async function watcherOf(path: string, args: Arguments): Promise<Watcher | undefined> {
  if (!args.has('watch')) {
    if (args.has('fade')) throw new UsageError('--fade is only for --watch');
    return undefined;
  }
  const { Watcher } = await import('../pieces/watch/watcher.js');
  return new Watcher(path, args, args.number('fade', 0) ?? FADE_SECONDS);
}

export const command: Command = {
  operands: '<file>',
  notes: `It ends when nothing sounds or is scheduled any more, after --duration, or on Ctrl-C.\n${MODULE_NOTES}`,
  options: {
    duration: { short: 'd', values: 'SECONDS', help: 'Plays for this long' },
    record: { values: 'FILE', help: 'Also writes what is played to a sound file' },
    watch: { short: 'w', help: 'Fades to the new version whenever the file is saved, until Ctrl-C' },
    fade: { values: 'SECONDS', help: `The length of that cross-fade (${FADE_SECONDS})` },
    ...PIECE_OPTIONS,
    ...PANEL_OPTIONS,
    ...LIVE_OPTIONS,
  },
  async run(args) {
    const [path] = args.operands;
    const [record, asked, options] = [args.text('record'), args.number('duration', 0), bootOptionsOf(args)];
    if (record !== undefined) await checkKeepsSources(record, [path]);
    const watcher = await watcherOf(path, args);
    const piece = await (watcher ? watcher.load() : loadPiece(path, args));
    const duration = watcher ? asked : (asked ?? piece.duration);
    const signal = interruption();
    const server = await bootLive({ ...piece.options, ...options, signal }, note, watcher?.boot);
    let failures = 0;
    server.on('fail', ({ message }) => (failures++, note(`node-scsynth: ${message}`)));
    let panel;
    try {
      note(`Playing ${path} on ${describeOutput(server)}`);
      panel = await openPanelOf(server, args, note);
      const recording = record === undefined ? undefined : await server.record(record);
      const timeUp = new Promise<void>((resolve) => {
        if (duration !== undefined) accessOf(server).setTimer(server.now + duration, resolve);
      });
      // A piece may quit the server itself, which rejects whatever waits on it.
      const playing = watcher ? watcher.play(server, piece) : perform(server, piece);
      const performed = playing.catch((error) => server.state === 'running' && Promise.reject(error));
      const over = duration === undefined ? performed : performed.then(() => timeUp);
      await Promise.race([over, timeUp, stopped(server), interrupted()]);
      await recording?.stop();
    } finally {
      await panel?.close();
      await watcher?.close();
      await server.quit();
    }
    signal.throwIfAborted();
    return failures > 0 ? 1 : 0;
  },
};
