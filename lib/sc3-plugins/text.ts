import { invalidArgument } from '../errors/index.js';
import { textInputs } from '../synthdef/arguments.js';
import { Signal } from '../synthdef/signal.js';
import { Call } from '../synthdef/ugens/call.js';
import { compose } from '../synthdef/ugens/compose.js';
import { Amplitude } from '../synthdef/ugens/generated/dynamics.js';
import { A2K } from '../synthdef/ugens/generated/envelopes.js';
import { Impulse } from '../synthdef/ugens/generated/oscillators.js';
import { eachLabelled, sourceName } from '../synthdef/ugens/reporting.js';
import * as signatures from './generated/signatures.js';

/** A number from the engine's environment: `Getenv.new(key, defaultval = 0)`. */
export const Getenv = compose(
  signatures.Getenv,
  ({ key, defaultval }, call) => {
    const bytes = textInputs(call.what('key'), key);
    return call.add([bytes.length, defaultval, ...bytes]);
  },
  'scalar',
);

/** `StkGlobals.ar(showWarnings, printErrors, rawfilepath)`. */
export const StkGlobals = compose(signatures.StkGlobals, ({ showWarnings, printErrors, rawfilepath }, call) =>
  call.add([showWarnings, printErrors, ...textInputs(call.what('rawfilepath'), rawfilepath)]),
);

/** Logs a level meter, and returns its input: `TextVU.new/ar/kr(trig = 2, in, label?, width = 21, reset = 0, ana?)`. */
export const TextVU = compose(signatures.TextVU, (args, call) => {
  if (args.ana !== undefined && typeof args.ana !== 'function')
    throw invalidArgument(call.what('ana'), 'a function', args.ana);
  const meter = new Call('TextVU', call.method, 'control');
  eachLabelled(
    call.what('label'),
    args.label,
    [args.trig, args.in, args.width, args.reset],
    ([trig, input, ...rest], label) => {
      const isPeriodic = typeof trig.tree === 'number';
      const follower = { in: input, releaseTime: 5 };
      const isAudio = (call.method === 'new' ? input : call).rate === 'audio';
      const trigger = isPeriodic ? Impulse.kr(trig, 0) : trig;
      const level = args.ana ? args.ana(input) : isAudio ? A2K.kr(Amplitude.ar(follower)) : Amplitude.kr(follower);
      return meter.add([trigger, Signal.from(level), ...rest, ...label(`UGen(${sourceName(input)})`)]);
    },
  );
  return args.in;
});
