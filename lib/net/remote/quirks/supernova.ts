import { type CheckedMessage, COMMANDS } from '../../../commands/index.js';
import { MAX_BUFFER_SAMPLES } from '../../../commands/limits.js';
import { ScsynthError } from '../../../errors/index.js';
import { TimeTag } from '../../../osc/time-tag.js';

/** A definition file with nothing in it. Loading it takes a turn among the asynchronous commands, and does no more. */
const NO_DEFINITIONS = Buffer.from('SCgf\0\0\0\x02\0\0', 'latin1');

/** It crashes when it tells of the root group. */
function withoutRoot(command: CheckedMessage): CheckedMessage {
  const { address, args, kinds } = command;
  const isRoot = (i: number): boolean => kinds[i] === 'node' && args[i] === 0;
  if (!args.some((_, i) => isRoot(i))) return command;
  if (address === '/n_query' || args.some((_, i) => isRoot(i) && args[i + 1] === 0)) {
    throw new ScsynthError('UNSUPPORTED', `supernova would crash on ${address} of the root group. Use another group.`);
  }
  const isKept = (_: unknown, i: number): boolean => !isRoot(i - (i % 2));
  return { ...command, args: args.filter(isKept), kinds: kinds.filter(isKept) };
}

/** It crashes when it zeroes fewer than 64 samples, while its `/b_fill` stops at the buffer's end. */
function zeroByFilling({ args: [buffer], completion }: CheckedMessage): CheckedMessage {
  const fill: CheckedMessage = {
    address: '/b_fill',
    spec: COMMANDS['/b_fill'],
    args: [buffer, 0, MAX_BUFFER_SAMPLES, 0],
    kinds: ['buffer', 'int', 'int', 'float'],
  };
  return {
    address: '/d_recv',
    spec: COMMANDS['/d_recv'],
    args: [NO_DEFINITIONS],
    kinds: ['definitions'],
    completion: { time: completion?.time ?? TimeTag.immediately, messages: [fill, ...(completion?.messages ?? [])] },
  };
}

/** What supernova can run in place of a command: mostly, the command itself. */
export function forSupernova(command: CheckedMessage): CheckedMessage {
  if (command.address === '/b_zero') return zeroByFilling(command);
  return command.address === '/n_run' || command.address === '/n_query' ? withoutRoot(command) : command;
}
