import { invalidArgument } from '../../errors/index.js';
import { readInput } from '../arguments.js';
import { transpose } from '../graph/expand.js';
import { Signal } from '../signal.js';
import type { Specification } from './argument-types.js';
import { eachChannel, type Call } from './call.js';
import { compose } from './compose.js';
import { Ringz } from './generated/filters.js';
import { SinOsc } from './generated/oscillators.js';
import * as signatures from './generated/signatures.js';

/** The three rows of a specification. `third` stands in for missing phases or ring times. */
function rowsOf(call: Call, specification: Specification, third: number): Signal[] {
  const name = 'specificationsArrayRef';
  if (!Array.isArray(specification) || specification.length > 3) {
    throw invalidArgument(call.what(name), '[frequencies, amplitudes, phases or times]', specification);
  }
  const rows = [specification[0], specification[1] ?? 1, specification[2] ?? third];
  return rows.map((row) => Signal.from(new Signal(readInput(call.owner, name, row)).channels));
}

const partialsOf = (rows: Signal[]): Signal[] => transpose(rows.map((row) => row.channels)).flat();

/** A bank of fixed sines: `Klang.ar([frequencies, amplitudes, phases], freqscale = 1, freqoffset = 0)`. */
export const Klang = compose(signatures.Klang, (args, call) =>
  call.add([args.freqscale, args.freqoffset, ...partialsOf(rowsOf(call, args.specificationsArrayRef, 0))]),
);

/** A bank of fixed resonators: `Klank.ar([frequencies, amplitudes, times], input, freqscale = 1, freqoffset = 0, decayscale = 1)`. */
export const Klank = compose(signatures.Klank, (args, call) => {
  const partials = partialsOf(rowsOf(call, args.specificationsArrayRef, 1));
  return call.add([args.input, args.freqscale, args.freqoffset, args.decayscale, ...partials]);
});

/** `Klang` whose specification may move. */
export const DynKlang = compose(signatures.DynKlang, (args, call) => {
  const [frequencies, amplitudes, phases] = rowsOf(call, args.specificationsArrayRef, 0);
  return eachChannel([args.freqscale, args.freqoffset], ([scale, offset]) =>
    SinOsc[call.at](frequencies.mul(scale).add(offset), phases).mul(amplitudes).sum(),
  );
});

/** `Klank` whose specification may move. */
export const DynKlank = compose(signatures.DynKlank, (args, call) => {
  const [frequencies, amplitudes, times] = rowsOf(call, args.specificationsArrayRef, 1);
  const inputs = [call.checked('input', args.input), args.freqscale, args.freqoffset, args.decayscale];
  return eachChannel(inputs, ([input, scale, offset, decayScale]) =>
    Ringz[call.at](input, frequencies.mul(scale).add(offset), times.mul(decayScale)).mul(amplitudes).sum(),
  );
});

/** A phase-modulated pair of sines: `PMOsc.ar/kr(carfreq, modfreq, pmindex = 0, modphase = 0)`. */
export const PMOsc = compose(signatures.PMOsc, ({ carfreq, modfreq, pmindex, modphase }, call) =>
  SinOsc[call.at](carfreq, SinOsc[call.at](modfreq, modphase).mul(pmindex)),
);
