import { checkChoice, invalidArgument } from '../../errors/index.js';
import { readInput } from '../arguments.js';
import { clump, transpose } from '../graph/expand.js';
import { Wire } from '../graph/node.js';
import { Signal, type Input } from '../signal.js';
import { LocalBuf } from './buffers.js';
import { eachChannel, type Call } from './call.js';
import { compose } from './compose.js';
import { DelayN } from './generated/delays.js';
import { BufDur, SampleRate } from './generated/info.js';
import * as signatures from './generated/signatures.js';
import { FFT, IFFT, PV_PhaseShift90, Unpack1FFT } from './generated/spectral.js';

const ONSET_FUNCTIONS = ['power', 'magsum', 'complex', 'rcomplex', 'phase', 'wphase', 'mkl'] as const;

/** `Onsets.kr(chain, threshold = 0.5, odftype = 'rcomplex', relaxtime = 1, floor = 0.1, mingap = 10, medianspan = 11, whtype = 1, rawodf = 0)`. */
export const Onsets = compose(signatures.Onsets, (args, call) => {
  const { odftype } = args;
  const kind =
    typeof odftype === 'string'
      ? ONSET_FUNCTIONS.indexOf(checkChoice(call.what('odftype'), odftype, ONSET_FUNCTIONS))
      : odftype;
  return call.add(Object.values({ ...args, odftype: readInput(call.owner, 'odftype', kind) }), 1, { shared: true });
});

/** `BeatTrack.kr(chain, lock = 0)`, of an FFT chain or of audio. Outputs: 4. */
export const BeatTrack = compose(signatures.BeatTrack, ({ chain, lock }, call) => {
  const chains = eachChannel([chain], ([input]) => {
    if (input.tree instanceof Wire && input.tree.node.traits.chain) return input;
    return FFT.new(LocalBuf.new(SampleRate.ir().gt(48000).mul(1024).add(1024)), input);
  });
  return call.add([chains, lock], 4, { shared: true });
});

/** A signal, and the same 90 degrees on: `HilbertFIR.ar(in, buffer)`. */
export const HilbertFIR = compose(signatures.HilbertFIR, ({ in: input, buffer }) => {
  const shifted = PV_PhaseShift90.new(FFT.new(buffer, input));
  const delay = BufDur.kr(buffer);
  return Signal.from([DelayN.ar(input, delay, delay), IFFT.ar(shifted)]);
});

function binRange(
  call: Call,
  { bufsize, frombin, tobin }: { bufsize: Signal; frombin: Signal; tobin?: Signal },
): number[] {
  const highest = Math.floor(call.count('bufsize', bufsize, 2, 32768) / 2);
  const first = call.count('frombin', frombin, 0, highest);
  const last = Math.min(highest, tobin ? call.count('tobin', tobin, first, Infinity) : highest);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/** The magnitude and the phase of each bin in turn, as demand streams: `UnpackFFT.new(chain, bufsize, frombin = 0, tobin?)`. */
export const UnpackFFT = compose(signatures.UnpackFFT, (args, call) => {
  const bins = binRange(call, args);
  const measures = [0, 1].map((measure) => Unpack1FFT.new(args.chain, args.bufsize, bins, measure).channels);
  return Signal.from(transpose(measures).flat());
});

/** The inverse of `UnpackFFT`: `PackFFT.new(chain, bufsize, magsphases, frombin = 0, tobin?, zeroothers = 0)`. */
export const PackFFT = compose(signatures.PackFFT, (args, call) => {
  const bins = binRange(call, args);
  const values = args.magsphases.channels;
  // The engine reads a pair for each bin, however many there are.
  if (values.length < 2 * bins.length) {
    throw invalidArgument(
      call.what('magsphases'),
      `a magnitude and a phase for each of ${bins.length} bins`,
      args.magsphases,
    );
  }
  const inputs = [args.chain, args.bufsize, bins[0], bins[bins.length - 1], args.zeroothers, values.length, ...values];
  return call.add(inputs, 1, { chain: true });
});

/** The bins that a spectral function works on, and whether the others are silenced. */
export interface BinOptions {
  readonly frombin?: number;
  readonly tobin?: number;
  readonly zeroothers?: Input;
}

/** Unpacks `chains`, and packs into the first what `change` makes of each one's pairs of magnitude and phase. */
export function changeBins(
  chains: Input[],
  bufsize: number,
  options: BinOptions,
  change: (bins: Signal[][][]) => Input[],
): Signal {
  const { frombin = 0, tobin } = options;
  const bins = chains.map((chain) => clump(UnpackFFT.new({ chain, bufsize, frombin, tobin }).channels, 2));
  return PackFFT.new({ ...options, chain: chains[0], bufsize, magsphases: change(bins) });
}
