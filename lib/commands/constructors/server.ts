import { checkChoice } from '../../errors/index.js';
import type { OscArgument } from '../../osc/types.js';
import { command, type Command, type Packet } from '../command.js';
import type { DoneReply, Replies, ServerStatus, ServerVersion } from '../replies.js';

const DUMP_MODES = ['off', 'parsed', 'hex', 'both'] as const;
const ERROR_MODES = ['onInBundle', 'offInBundle', 'off', 'on'] as const;

/** `/quit`: ends the engine. */
export function quit(): Command<DoneReply> {
  return command('/quit');
}

/** `/notify`: asks for notices, or for no more. A `Server` gets them regardless. */
export function notify(on = true, clientId?: number): Command<DoneReply> {
  return command('/notify', [on, clientId]);
}

/** `/status`: asks for the engine's counts and load. */
export function status(): Command<ServerStatus> {
  return command('/status');
}

/** `/version`: asks for the engine's version. */
export function version(): Command<ServerVersion> {
  return command('/version');
}

/** `/rtMemoryStatus`: asks how much real-time memory is free. A separate scsynth knows it from 3.14 on. */
export function memoryStatus(): Command<Replies['/rtMemoryStatus.reply']> {
  return command('/rtMemoryStatus');
}

/** `/sync`: answers when all asynchronous commands before it are done. */
export function sync(id = 0): Command<Replies['/synced']> {
  return command('/sync', [id]);
}

/** `/cmd`: runs a command that a plugin defines. */
export function pluginCommand(name: string, ...args: OscArgument[]): Command {
  return command('/cmd', [name, ...args]);
}

/** `/dumpOSC`: logs each command that the engine receives. */
export function dumpOsc(mode: 'off' | 'parsed' | 'hex' | 'both' = 'parsed'): Command {
  return command('/dumpOSC', [DUMP_MODES.indexOf(checkChoice('the mode of dumpOsc', mode, DUMP_MODES))]);
}

/** `/clearSched`: drops every bundle that waits for its time. */
export function clearSchedule(): Command {
  return command('/clearSched');
}

/** `/error`: switches the reporting of failures, for good or for the rest of a bundle. */
export function errorMode(mode: 'on' | 'off' | 'onInBundle' | 'offInBundle'): Command {
  return command('/error', [ERROR_MODES.indexOf(checkChoice('the mode of errorMode', mode, ERROR_MODES)) - 2]);
}

/** `/nrt_end`: marks the end of a score. It does nothing else, here or in scsynth. */
export function nonRealtimeEnd(): Command {
  return command('/nrt_end');
}

/** `/d_recv`: loads the definitions in the bytes of a .scsyndef file. */
export function defReceive(bytes: Uint8Array, completion?: Packet): Command<DoneReply> {
  return command('/d_recv', [bytes], completion);
}

/** `/d_load`: loads a .scsyndef file, or all that match a pattern with `*`. */
export function defLoad(path: string | URL, completion?: Packet): Command<DoneReply> {
  return command('/d_load', [path], completion);
}

/** `/d_loadDir`: loads every .scsyndef file in a folder. */
export function defLoadDirectory(path: string | URL, completion?: Packet): Command<DoneReply> {
  return command('/d_loadDir', [path], completion);
}

/** `/d_free`: removes definitions. Their synths play on. */
export function defFree(...names: string[]): Command {
  return command('/d_free', names);
}

/** `/d_freeAll`: removes every definition. */
export function defFreeAll(): Command {
  return command('/d_freeAll');
}
