import { runInNewContext } from 'node:vm';
import { lackOfAddon } from '../../boot/load-addon.js';
import type { BootOptions } from '../../boot/index.js';
import { checkNumber, invalidArgument, ScsynthError } from '../../errors/index.js';
import { type BuildFunction, Score, soundFileInfo } from '../../render/index.js';
import type { Server } from '../../server/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import { type Arguments, type Options, toNumber, UsageError } from '../arguments.js';
import { interrupt } from '../process.js';
import { chooseDefinition, definitionsIn, readDefinitions } from './definitions.js';
import { kindOf } from './files.js';
import { importModule } from './module.js';

export const PIECE_OPTIONS: Options = {
  name: { values: 'NAME', help: 'Which definition of the file' },
  set: { values: 'CONTROL=VALUE', help: 'A control of the definition, as freq=220 or amps=1,0.5; may be repeated' },
  hold: { values: 'SECONDS', help: 'Releases the gate of the definition after this long' },
};

export const MODULE_NOTES = `A module exports as its default a function of the server, a Score or a SynthDef. It may also export
'duration', in seconds, and 'options' for boot().`;

/** Something to play or render. */
export interface Piece {
  readonly source: BuildFunction | Score;
  readonly isSoundFile?: true;
  readonly duration?: number;
  readonly options?: BootOptions;
}

function controlsOf(args: Arguments): Record<string, number | number[]> {
  const entries = args.all('set').map((setting) => {
    const [name, text] = setting.split(/=(.*)/s, 2);
    if (text === undefined) throw new UsageError(`--set takes CONTROL=VALUE, not '${setting}'`);
    const values = text.split(',').map((each) => toNumber(`--set ${name}`, each.trim()));
    return [name, values.length === 1 ? values[0] : values] as const;
  });
  return Object.fromEntries(entries);
}

function fromDefinitions(defs: readonly SynthDef[], args: Arguments): BuildFunction {
  const def = chooseDefinition(defs, args.text('name'));
  const controls = controlsOf(args);
  const hold = args.number('hold', 0);
  if (hold !== undefined && !def.control('gate'))
    throw new UsageError(`--hold needs a control 'gate', which '${def.name}' lacks`);
  return async (server) => {
    await server.load(def);
    const synth = server.synth(def, controls);
    if (hold !== undefined) server.at(server.now + hold, () => synth.release());
  };
}

/** A handler of signals cannot run during an endless loop, but this can break one. */
function breakable(build: BuildFunction): BuildFunction {
  return (server: Server) => {
    try {
      return runInNewContext(
        'build(server)',
        { build, server },
        { breakOnSigint: true, displayErrors: false },
      ) as unknown;
    } catch (error) {
      if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED')
        interrupt('SIGINT');
      throw error;
    }
  };
}

function notDefinition<Source>(source: Source, args: Arguments): Source {
  const given = Object.keys(PIECE_OPTIONS).find((name) => args.has(name));
  if (given) throw new UsageError(`--${given} is only for a definition`);
  return source;
}

async function fromModule(path: string, args: Arguments): Promise<Piece> {
  const exports = await importModule(path);
  const { default: main, options } = exports;
  const duration =
    exports.duration === undefined ? undefined : checkNumber(`the duration of ${path}`, exports.duration, 0);
  if (options !== undefined && typeof options !== 'object')
    throw invalidArgument(`the options of ${path}`, 'an object', options);
  const rest = { duration, options: options as BootOptions | undefined };
  if (typeof main === 'function') return { ...rest, source: notDefinition(breakable(main as BuildFunction), args) };
  if (main instanceof Score) return { ...rest, source: notDefinition(main, args) };
  const preferred = args.has('name') ? [] : definitionsIn({ main });
  const defs = preferred.length > 0 ? preferred : definitionsIn(exports);
  if (defs.length > 0) return { ...rest, source: fromDefinitions(defs, args) };
  throw new ScsynthError('INVALID_FILE', `${path} exports nothing to play. ${MODULE_NOTES.replace('\n', ' ')}`);
}

export async function loadPiece(path: string, args: Arguments): Promise<Piece> {
  const kind = await kindOf(path);
  if (kind === 'module') return fromModule(path, args);
  if (kind === 'score') return { source: notDefinition(await Score.read(path), args) };
  if (kind === 'sound') {
    // The installed scsynth would change the system's rate, or fail on one that the device lacks.
    const options = notDefinition(lackOfAddon() ? {} : { sampleRate: (await soundFileInfo(path)).sampleRate }, args);
    const { playSound } = await import('./sound.js');
    return { source: (server) => playSound(server, path), isSoundFile: true, options };
  }
  // sclang saves scores as lists in .scd files too.
  const score = kind === 'sclang' ? await Score.read(path).catch(() => undefined) : undefined;
  return { source: score ? notDefinition(score, args) : fromDefinitions(await readDefinitions([path]), args) };
}
