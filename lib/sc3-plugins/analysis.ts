import { invalidArgument } from '../errors/index.js';
import { Signal } from '../synthdef/signal.js';
import type { Call } from '../synthdef/ugens/call.js';
import { compose } from '../synthdef/ugens/compose.js';
import { SpecCentroid } from '../synthdef/ugens/generated/analysis.js';
import { BufFrames } from '../synthdef/ugens/generated/info.js';
import * as signatures from './generated/signatures.js';

const READS_BUFFER = { shared: true };

/** `FFTSpread.kr(buffer, centroid?)`. */
export const FFTSpread = compose(signatures.FFTSpread, ({ buffer, centroid }, call) =>
  call.add([buffer, centroid ?? SpecCentroid.kr(buffer)], 1, READS_BUFFER),
);

/** One output for each band between the cut-off frequencies, which the plugin needs in rising order. */
function subbands({ chain, cutfreqs, ...settings }: { chain: Signal; cutfreqs: Signal }, call: Call): Signal {
  const cuts = cutfreqs.channels;
  if (cuts.every((cut) => typeof cut.tree === 'number')) cuts.sort((a, b) => (a.tree as number) - (b.tree as number));
  return call.add([chain, cuts.length, ...Object.values<Signal>(settings), ...cuts], cuts.length + 1, READS_BUFFER);
}

/** `FFTSubbandFlatness.kr(chain, cutfreqs)`. */
export const FFTSubbandFlatness = compose(signatures.FFTSubbandFlatness, subbands);
/** `FFTSubbandFlux.kr(chain, cutfreqs, posonly = 0)`. */
export const FFTSubbandFlux = compose(signatures.FFTSubbandFlux, subbands);
/** `FFTSubbandPower.kr(chain, cutfreqs, square = 1, scalemode = 1)`. */
export const FFTSubbandPower = compose(signatures.FFTSubbandPower, subbands);

/** `SensoryDissonance.kr(fft, maxpeaks = 100, peakthreshold = 0.1, norm = 0.01 / maxpeaks, clamp = 1)`. */
export const SensoryDissonance = compose(signatures.SensoryDissonance, (args, call) =>
  call.add(Object.values({ ...args, norm: args.norm ?? Signal.from(0.01).div(args.maxpeaks) }), 1, READS_BUFFER),
);

/** `SpectralEntropy.kr(fft, fftsize = 2048, numbands = 1)`. Outputs: numbands. */
export const SpectralEntropy = compose(signatures.SpectralEntropy, ({ fft, fftsize, numbands }, call) => {
  const bands = Math.min(call.count('numbands', numbands), call.count('fftsize', fftsize, 1, Infinity));
  return call.add([fft, fftsize, bands], bands, READS_BUFFER);
});

function listTrigger(args: { bufnum: Signal; numframes: Signal | undefined }, call: Call): Signal {
  return call.add(Object.values({ ...args, numframes: args.numframes ?? BufFrames.kr(args.bufnum) }), 1, READS_BUFFER);
}

/** Triggers at the times in a buffer: `ListTrig.kr(bufnum = 0, reset = 0, offset = 0, numframes?)`. */
export const ListTrig = compose(signatures.ListTrig, listTrigger);
/** Triggers at the intervals in a buffer: `ListTrig2.kr(bufnum = 0, reset = 0, numframes?)`. */
export const ListTrig2 = compose(signatures.ListTrig2, listTrigger);

/** `LPCSynth.ar(buffer, signal, pointer)`. */
export const LPCSynth = compose(signatures.LPCSynth, ({ buffer, signal, pointer }, call) =>
  call.add([buffer, call.converted(signal), pointer.min(1).max(0)], 1, READS_BUFFER),
);

/** `LPCVals.ar/kr(buffer, pointer)`. Outputs: 3. */
export const LPCVals = compose(signatures.LPCVals, ({ buffer, pointer }, call) =>
  call.add([buffer, pointer.min(1).max(0)], 3, READS_BUFFER),
);

/** `MatchingP.ar/kr(dict = 0, in = 0, dictsize = 1, ntofind = 1, hop = 1, method = 0)`. Outputs: 2, and 2 for each of ntofind. */
export const MatchingP = compose(signatures.MatchingP, (args, call) =>
  call.add(Object.values(args), 2 + 2 * call.count('ntofind', args.ntofind), READS_BUFFER),
);

/** `MatchingPResynth.ar/kr(dict, method = 0, trigger, residual = 0, activs)`, with `activs` as one array. */
export const MatchingPResynth = compose(
  signatures.MatchingPResynth,
  ({ dict, method, trigger, residual, activs }, call) => {
    if (activs.numChannels % 2 !== 0)
      throw invalidArgument(call.what('activs'), 'pairs of index and activation', activs);
    return call.add([dict, method, activs.numChannels / 2, trigger, residual, ...activs], 1, READS_BUFFER);
  },
);

/** `NearestN.kr(treebuf, in, gate = 1, num = 1)`. Outputs: 3 for each of num. */
export const NearestN = compose(signatures.NearestN, ({ treebuf, in: point, gate, num }, call) =>
  call.add([treebuf, gate, num, ...point], 3 * call.count('num', num), READS_BUFFER),
);

/** `SOMRd.ar/kr(bufnum, inputdata, netsize = 10, numdims = 2, gate = 1)`. Outputs: numdims. */
export const SOMRd = compose(signatures.SOMRd, ({ inputdata, ...settings }, call) =>
  call.add([...Object.values(settings), ...inputdata], call.count('numdims', settings.numdims, 1, 4), READS_BUFFER),
);

/** `SOMAreaWr.kr(bufnum, inputdata, coords, netsize = 10, numdims = 2, nhood = 0.5, gate = 1)`. */
export const SOMAreaWr = compose(signatures.SOMAreaWr, ({ inputdata, coords, ...settings }, call) =>
  call.add([...Object.values(settings), ...inputdata, ...coords], 1, READS_BUFFER),
);
