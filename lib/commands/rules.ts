import { invalidArgument, ScsynthError } from '../errors/index.js';
import { MAX_BUFFER_SAMPLES, MAX_FILE_CHANNELS, MAX_REPLY_VALUES } from './limits.js';
import type { Rule } from './spec.js';

const ROOT = 0;
const FIRST_SIBLING_ACTION = 2;

function refuse(address: string, reason: string): never {
  throw new ScsynthError('INVALID_ARGUMENT', `${address}: ${reason}`);
}

function checkTarget(address: string, action: number, target: number): void {
  if (action >= FIRST_SIBLING_ACTION && target === ROOT) {
    refuse(address, 'nothing can go before, after or in place of the root group. Add to its head or tail.');
  }
}

function checkMove(address: string, node: number, target: number): void {
  if (node === ROOT) refuse(address, 'the root group cannot be moved.');
  if (node === target) refuse(address, `node ${node} cannot be its own target.`);
}

/** For arguments that end with an add action and a target. */
export const placement: Rule = (args, _context, address) => {
  checkTarget(address, args[args.length - 2], args[args.length - 1]);
};

export const moveBeside: Rule = ([node, target], _context, address) => {
  checkTarget(address, FIRST_SIBLING_ACTION, target);
  checkMove(address, node, target);
};

export const moveInto: Rule = ([group, node], _context, address) => checkMove(address, node, group);

export const order: Rule = ([action, target, ...nodes], _context, address) => {
  checkTarget(address, action, target);
  nodes.forEach((node, i) => {
    // Each node after the first is placed by the one before it.
    checkMove(address, node, i === 0 ? target : nodes[i - 1]);
    if (action < FIRST_SIBLING_ACTION) checkMove(address, node, target);
  });
};

/** For a group that holds a first bus at `at`, and a count after it. */
export function busRange(kind: 'controlBuses' | 'audioBuses', at: number): Rule {
  return (args, context, address) => {
    const first = args[at];
    const end = first + args[at + 1];
    if (first >= 0 && end > context[kind]) {
      throw new ScsynthError(
        'OUT_OF_RANGE',
        `${address}: buses ${first} to ${end - 1} pass the last one, ${context[kind] - 1}. Raise the ${kind} option.`,
      );
    }
  };
}

export function checkBufferSize(owner: string, frames: number, channels: number): void {
  if (frames * channels <= MAX_BUFFER_SAMPLES) return;
  throw new ScsynthError(
    'LIMIT_EXCEEDED',
    `${owner}: ${frames} frames of ${channels} channels pass the limit of ${MAX_BUFFER_SAMPLES} samples in a buffer. ` +
      'Use several buffers, or stream from disk.',
  );
}

export const bufferSize: Rule = ([, frames, channels], _context, address) => checkBufferSize(address, frames, channels);

/** For pairs of a start and a count, after `fields` other arguments. */
export function replySize(fields: number): Rule {
  return (args, _context, address) => {
    let total = 0;
    for (let i = fields + 1; i < args.length; i += 2) total += args[i];
    if (total <= MAX_REPLY_VALUES) return;
    throw new ScsynthError(
      'LIMIT_EXCEEDED',
      `${address} asks for ${total} values, and the limit is ${MAX_REPLY_VALUES}. Ask in parts, or use getData().`,
    );
  };
}

/** For a list of channels after `fields` other arguments. */
export function channelList(fields: number): Rule {
  return (args, _context, address) => {
    if (args.length - fields <= MAX_FILE_CHANNELS) return;
    throw new ScsynthError(
      'LIMIT_EXCEEDED',
      `${address} picks ${args.length - fields} channels, and the limit is ${MAX_FILE_CHANNELS}. Read them in parts.`,
    );
  };
}

export const fftSize: Rule = ([, size], _context, address) => {
  if ((size & (size - 1)) !== 0) throw invalidArgument(`the FFT size of ${address}`, 'a power of two', size);
};
