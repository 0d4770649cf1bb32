import { toChannels } from '../../server/access.js';
import { checkInteger, checkOptions, invalidArgument, ScsynthError } from '../../errors/index.js';
import { type SampleData, Server, type Sound, SoundBuffer } from '../../server/index.js';
import { checkSamples } from '../checks.js';

const FFT_SIZES = { least: 16, usual: 2048, most: 32768 };

/** An impulse response in the engine, ready for `convolution`. */
export interface ImpulseResponse {
  /** The spectra of each channel, as `PartConv` takes them. */
  readonly buffers: readonly SoundBuffer[];
  readonly fftSize: number;
  /** The seconds by which convolution delays the signal. */
  readonly latency: number;
  /** Frees the buffers. End the synths that use them first. */
  free(): Promise<void>;
}

type Source = Sound | SoundBuffer | SampleData;

async function channelsOf(source: Source, sampleRate: number): Promise<Float32Array[]> {
  const hasRate = typeof source === 'object' && source !== null && 'sampleRate' in source;
  if (hasRate && source.sampleRate !== sampleRate) {
    const rates = `a sample rate of ${source.sampleRate} and the server runs at ${sampleRate}`;
    throw new ScsynthError('INVALID_ARGUMENT', `The impulse response has ${rates}. Resample it, or boot at its rate`);
  }
  const channels =
    source instanceof SoundBuffer ? await source.getData() : toChannels(hasRate ? source.channels : source);
  channels.forEach((channel) => checkSamples('the impulse response', channel));
  return channels;
}

/** `PartConv` spreads its work over the blocks of a partition, and is silent unless there are at least two. */
function checkFftSize(fftSize: number, blockSize: number): void {
  checkInteger('fftSize', fftSize, Math.max(FFT_SIZES.least, 4 * blockSize), FFT_SIZES.most);
  if (fftSize & (fftSize - 1) || (fftSize / 2) % blockSize !== 0) {
    throw invalidArgument('fftSize', `a power of two whose half is whole blocks of ${blockSize}`, fftSize);
  }
}

async function freeAll(buffers: readonly SoundBuffer[]): Promise<void> {
  await Promise.all(buffers.map((buffer) => buffer.free()));
}

/**
 * Prepares samples, a buffer or the result of `noiseReverb` for partitioned convolution.
 * A smaller `fftSize` (2048) has less latency and takes more CPU.
 */
export async function loadImpulseResponse(
  server: Server,
  source: Sound | SoundBuffer | SampleData,
  options: { readonly fftSize?: number } = {},
): Promise<ImpulseResponse> {
  if (!(server instanceof Server)) throw invalidArgument('loadImpulseResponse', 'a Server', server);
  checkOptions('loadImpulseResponse', options, ['fftSize']);
  const { sampleRate, blockSize } = server.info;
  const { fftSize = Math.max(FFT_SIZES.usual, 4 * blockSize) } = options;
  checkFftSize(fftSize, blockSize);
  const channels = await channelsOf(source, sampleRate);
  const frames = fftSize * Math.ceil(channels[0].length / (fftSize / 2));
  const buffers = await server.buffers(channels.map(() => ({ frames })));
  try {
    for (const [i, data] of channels.entries()) {
      const samples = await server.buffer({ data });
      await buffers[i].preparePartConv(samples, fftSize).finally(() => samples.free());
    }
  } catch (error) {
    await freeAll(buffers);
    throw error;
  }
  return { buffers, fftSize, latency: (fftSize / 2 - blockSize) / sampleRate, free: () => freeAll(buffers) };
}
