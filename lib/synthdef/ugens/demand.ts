import type { Tree } from '../graph/node.js';
import { Signal } from '../signal.js';
import { LocalBuf } from './buffers.js';
import { compose } from './compose.js';
import { Dbufrd, Dbufwr, Dseq, Dseries, Dswitch1 } from './generated/demand.js';
import * as signatures from './generated/signatures.js';

/** Picks by weight: `Dwrand.new(list, weights, repeats = 1)`. Missing weights are 0. */
export const Dwrand = compose(
  signatures.Dwrand,
  ({ list, weights, repeats }, call) => {
    const given = weights.channels;
    const items = list.channels;
    return call.add([repeats, items.length, ...items.map((_, i) => given[i] ?? 0), ...items]);
  },
  'demand',
);

/** `DemandEnvGen.ar/kr(level, dur, shape = 1, curve = 0, gate = 1, reset = 1, levelScale = 1, levelBias = 0, timeScale = 1, doneAction = 'none')`. */
export const DemandEnvGen = compose(signatures.DemandEnvGen, (args, call) => {
  // The engine reads both at audio rate, or neither.
  const isAudio = args.gate.rate === 'audio' || args.reset.rate === 'audio';
  const switches = isAudio ? { gate: call.converted(args.gate), reset: call.converted(args.reset) } : {};
  return call.add(Object.values({ ...args, ...switches }));
});

/** Each use of it as an input is a new reader. */
class SharedStream extends Signal {
  readonly #read: () => Signal;

  constructor(writer: Signal, read: () => Signal) {
    super(writer.tree);
    this.#read = read;
  }

  override get tree(): Tree {
    return this.#read().tree;
  }
}

/** The largest count that single precision holds exactly. */
const LAST_EXACT_INDEX = 2 ** 24;

/** Gives each of its readers all the values of a stream: `Dunique.new(source, maxBufferSize = 1024, protected = true)`. */
export const Dunique = compose(signatures.Dunique, (args, call): Signal => {
  const { source, maxBufferSize: size } = args;
  const buffer = LocalBuf.new(size).clear();
  if (!call.flag('protected', args.protected)) {
    const round = (): Signal => Dseq.new([Dseries.new(0, 1, size)], Infinity);
    const writer = Dbufwr.new(source, buffer, round(), 0);
    return new SharedStream(writer, () => Dbufrd.new(buffer.firstArg(writer), round(), 1));
  }
  const written = LocalBuf.new(1).clear();
  const writer = Dbufwr.new(source, buffer, Dbufwr.new(Dseries.new(0, 1, LAST_EXACT_INDEX), written), 1);
  return new SharedStream(writer, () => {
    const filled = buffer.firstArg(writer);
    const read = LocalBuf.new(1).clear();
    const index = Dbufwr.new(Dseries.new(0, 1, Infinity), read);
    const isOverrun = Dbufrd.new(written).sub(Dbufrd.new(read)).gt(size);
    return Dbufrd.new(Dswitch1.new([filled, Dseries.new({ length: 0 })], isOverrun), index, 1);
  });
});
