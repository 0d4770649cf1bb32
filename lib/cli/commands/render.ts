import { Writable } from 'node:stream';
import { openDestination, replaceFile } from '../../files/destination.js';
import { render, type RenderToOptions, Score, snapshot, type WrittenSound } from '../../render/index.js';
import '../../streams/index.js';
import { type Arguments, type Command, UsageError } from '../arguments.js';
import { bootOptionsOf, ENGINE_OPTIONS, withoutUndefined } from '../engine.js';
import { interruption } from '../process.js';
import { checkKeepsSources, outputNameOf } from '../pieces/files.js';
import { loadPiece, MODULE_NOTES, type Piece, PIECE_OPTIONS } from '../pieces/piece.js';
import { endProgress, note, print, printJson, progressBar, warn } from '../terminal.js';

const PICTURE = { width: 1000, channel: 150, title: 22, spectrogram: 400, mostWaveform: 4800 };

/** The waveform above the spectrogram, on one time axis. */
async function drawPicture(soundFile: string): Promise<string> {
  const sound = await snapshot(soundFile);
  const { width } = PICTURE;
  const top = PICTURE.title + Math.min(PICTURE.mostWaveform, PICTURE.channel * sound.channels.length);
  const size = `width="${width}" height="${top + PICTURE.spectrogram}"`;
  const waveform = sound.waveform().toSVG({ width, height: top, title: soundFile });
  const spectrogram = sound.spectrogram().toSVG({ width, height: PICTURE.spectrogram });
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size}>\n${waveform}<g transform="translate(0 ${top})">\n${spectrogram}</g>\n</svg>\n`;
}

/** Everything that would otherwise fail only after a long render. */
async function checkOutputs(args: Arguments, output: string): Promise<void> {
  const picture = args.text('picture');
  const sources = [args.operands[0], args.text('input')];
  if (output === '-' && (picture !== undefined || args.has('json')))
    throw new UsageError('--picture and --json need a file as --output');
  if (output === '-' && process.stdout.isTTY) throw new UsageError('Sound cannot be written to a terminal');
  await checkKeepsSources(output, sources);
  if (picture === undefined) return;
  if (!/\.svg$/i.test(picture)) throw new UsageError(`The picture is an SVG, so ${picture} should end in .svg`);
  if (args.text('format') === 'raw' || /\.raw$/i.test(output))
    throw new UsageError('--picture needs a format with a header');
  await checkKeepsSources(picture, [...sources, output]);
  await (await openDestination(picture, true)).discard();
}

function withLog({ source }: Piece): Piece['source'] {
  return source instanceof Score ? source : (server) => source(server.on('log', note));
}

function summary(file: string, { duration, channels, sampleRate, peak }: WrittenSound): string {
  const level = peak > 0 ? `peak ${(20 * Math.log10(peak)).toFixed(1)} dBFS` : 'silent';
  return `${file}: ${duration.toFixed(3)} s, ${channels} channel${channels === 1 ? '' : 's'}, ${sampleRate} Hz, ${level}`;
}

export const command: Command = {
  operands: '<file>',
  notes: MODULE_NOTES,
  options: {
    output: { short: 'o', values: 'FILE', help: "The sound file, or - for stdout (the source's name with .wav, here)" },
    duration: { short: 'd', values: 'SECONDS', help: "The length (the module's, the score's or the input's)" },
    'until-silent': { help: 'Goes on until the piece has ended and died away. --duration is then the limit (600)' },
    input: { short: 'i', values: 'FILE', help: 'A sound file for the input buses' },
    format: { values: 'NAME', help: 'wav, aiff, flac, ogg, opus, mp3, rf64, w64, caf or raw (by the ending)' },
    'sample-format': { values: 'NAME', help: 'int16, int24, int32 or float (float; int24 for FLAC)' },
    quality: { values: '0..1', help: 'For ogg, opus and mp3: 0 is the smallest file, 1 the best sound (0.6)' },
    picture: { values: 'FILE.svg', help: 'Also draws the waveform and the spectrogram' },
    'keep-going': { help: 'Makes a command that fails a warning, not an error' },
    progress: { help: 'Shows the progress bar even if stderr is not a terminal' },
    quiet: { short: 'q', help: 'Shows neither the bar nor the result' },
    json: { help: 'Prints the result as JSON' },
    ...PIECE_OPTIONS,
    ...ENGINE_OPTIONS,
  },
  async run(args) {
    const [path] = args.operands;
    const output = args.text('output') ?? outputNameOf(path, `.${args.text('format') ?? 'wav'}`);
    const [asked, engine, picture] = [args.number('duration', 0), bootOptionsOf(args), args.text('picture')];
    const piece = await loadPiece(path, args);
    if (piece.isSoundFile)
      throw new UsageError(`${path} is a sound already. To process it, give it to a piece as --input`);
    const untilSilent = args.has('until-silent') || undefined;
    // A module's own duration would cut the tail off.
    const duration = untilSilent ? asked : (asked ?? piece.duration);
    if (duration === undefined && !untilSilent && !args.has('input') && !(piece.source instanceof Score)) {
      throw new UsageError(`${path} has no length of its own. Give --duration or --until-silent`);
    }
    await checkOutputs(args, output);
    const showsBar = !args.has('quiet') && (args.has('progress') || process.stderr.isTTY);
    const own = withoutUndefined({
      // A render ends its stream, and stdout must stay open.
      output:
        output === '-' ? new Writable({ write: (chunk, _, done) => void process.stdout.write(chunk, done) }) : output,
      duration,
      untilSilent,
      input: args.text('input'),
      format: args.text('format'),
      sampleFormat: args.text('sample-format'),
      quality: args.number('quality', 0),
      strict: !args.has('keep-going'),
      onProgress: showsBar ? progressBar() : undefined,
      signal: interruption(),
    });
    const options = { ...piece.options, ...engine, ...own, driver: 'offline' } as RenderToOptions;
    const written = await render(options, withLog(piece));
    endProgress();
    if (written.clippedSamples > 0)
      warn(`${written.clippedSamples} samples were clipped. Lower the level, or write float`);
    if (picture !== undefined) await replaceFile(picture, await drawPicture(output));
    if (args.has('json')) printJson({ file: output, ...written, picture });
    else if (!args.has('quiet') && output !== '-') print(summary(output, written));
  },
};
