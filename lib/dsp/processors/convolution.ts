import { invalidArgument } from '../../errors/index.js';
import { PartConv } from '../../synthdef/index.js';
import type { ImpulseResponse } from '../rooms/impulse-response.js';
import { checkMixable } from './channels.js';
import { defineProcessor, type Processor } from './processor.js';

/**
 * Convolves each channel with that of the response; a single channel on either side serves all of the other.
 * The control `buffers` is read when the synth starts, and takes those of any response of the same `fftSize`.
 */
export function convolution(response: ImpulseResponse): Processor<{ buffers: readonly number[] }> {
  if (!Array.isArray(response?.buffers)) {
    throw invalidArgument('convolution', 'the result of await loadImpulseResponse()', response);
  }
  const buffers = response.buffers.map(({ id }) => id as number);
  return defineProcessor({ buffers }, (input, { control }) => {
    checkMixable('convolution', [input.numChannels, buffers.length]);
    return PartConv.ar(input, response.fftSize, control('buffers'));
  });
}
