import { invalidArgument } from '../../errors/index.js';
import { textInputs } from '../arguments.js';
import { leavesOf } from '../graph/expand.js';
import { valueOf } from '../graph/node.js';
import { Signal } from '../signal.js';
import type { Text } from './argument-types.js';
import { Call, eachChannel } from './call.js';
import { compose } from './compose.js';
import { Impulse } from './generated/oscillators.js';
import * as signatures from './generated/signatures.js';

/** `eachChannel` with a text, or an array of them, as one more argument. `make` gets it as inputs: its length, then its bytes. */
export function eachLabelled(
  what: string,
  text: Text | undefined,
  inputs: Signal[],
  make: (channels: Signal[], text: (fallback?: string) => number[]) => Signal,
): Signal {
  const texts: readonly unknown[] = Array.isArray(text) ? text : [text];
  if (texts.length === 0) throw invalidArgument(what, 'at least one string', text);
  const choice = Signal.from(Array.isArray(text) ? texts.map((_, i) => i) : 0);
  return eachChannel([choice, ...inputs], ([index, ...channels]) =>
    make(channels, (fallback) => {
      const bytes = textInputs(what, texts[index.tree as number] ?? fallback);
      return [bytes.length, ...bytes];
    }),
  );
}

export function sourceName(channel: Signal): string {
  const value = valueOf(leavesOf(channel.tree)[0]);
  return typeof value === 'number' ? 'constant' : value.node.name;
}

/** Logs a signal, and returns it: `Poll.new/ar/kr(trig, in, label?, trigid = -1)`. A number for `trig` is polls a second. */
export const Poll = compose(signatures.Poll, (args, call) => {
  eachLabelled(call.what('label'), args.label, [args.trig, args.in, args.trigid], ([trig, input, id], label) => {
    const follows = typeof trig.tree === 'number' ? input : trig;
    const poll = call.method === 'new' && follows.rate === 'audio' ? new Call('Poll', 'new', 'audio') : call;
    const trigger = typeof trig.tree === 'number' ? Impulse[poll.at](trig, 0) : poll.checked('trig', trig);
    return poll.add([trigger, input, id, ...label(`UGen(${sourceName(input)})`)]);
  });
  return args.in;
});

/** Logs each value of a demand stream as it passes: `Dpoll.new(in, label?, run = 1, trigid = -1)`. */
export const Dpoll = compose(
  signatures.Dpoll,
  (args, call) =>
    eachLabelled(call.what('label'), args.label, [args.in, args.trigid, args.run], (inputs, label) =>
      call.add([...inputs, ...label(`DemandUGen(${sourceName(inputs[0])})`)]),
    ),
  'demand',
);

/** Sends values to the client on each trigger: `SendReply.ar/kr(trig = 0, cmdName = '/reply', values, replyID = -1)`. */
export const SendReply = compose(signatures.SendReply, ({ trig, cmdName, values, replyID }, call) => {
  // An array of arrays is one message for each.
  const messages = values.channels.some((item) => Array.isArray(item.tree)) ? values.channels : [values];
  const choice = Signal.from(messages.map((_, i) => i));
  eachLabelled(
    call.what('cmdName'),
    cmdName,
    [call.checked('trig', trig), replyID, choice],
    ([trigger, id, index], address) =>
      call.add([trigger, id, ...address(), ...messages[index.tree as number].flatten()], 0),
  );
});

/** Sends peak and RMS levels: `SendPeakRMS.ar/kr(sig, replyRate = 20, peakLag = 3, cmdName = '/reply', replyID = -1)`. */
export const SendPeakRMS = compose(signatures.SendPeakRMS, ({ sig, replyRate, peakLag, cmdName, replyID }, call) => {
  const { channels } = sig.flatten();
  eachLabelled(call.what('cmdName'), cmdName, [replyRate, peakLag, replyID], (inputs, address) =>
    call.add([...inputs, channels.length, ...channels, ...address()], 0),
  );
});
