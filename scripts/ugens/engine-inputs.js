// What the engine takes for each UGen, with values that make it work, for the programs that try them all.
import { readdirSync, readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';

export const isBuffer = (name) => /buf(?!size|pos$)|chain|kernel|^fft$|table/i.test(name) || name === 'bufpos';
export const isTrigger = (name) => /^(t_?)?trig(ger)?$|^gate$/i.test(name);
export const isSignal = (name) => /^(in|input|source|src|inputArray|channelsArray|array)[A-B1-2]?$/.test(name);

const fixed = (methods, args, rest) => ({ methods, args, ...rest });
const ENVELOPE = {
  first: 0,
  stages: 2,
  release: -99,
  loop: -99,
  a: 1,
  aTime: 0.002,
  aShape: 5,
  aCurve: -4,
  b: 0,
  bTime: 0.002,
  bShape: 1,
  bCurve: 0,
};
/** The core UGens whose inputs are put together by hand-written code rather than by a table. */
const UNTABLED = {
  EnvGen: fixed(['ar', 'kr'], { gate: 1, scale: 1, bias: 0, timeScale: 1, doneAction: 0, ...ENVELOPE }),
  IEnvGen: fixed(['ar', 'kr'], {
    index: 0.5,
    offset: 0,
    first: 0,
    stages: 1,
    total: 1,
    time: 1,
    shape: 1,
    curve: 0,
    level: 1,
  }),
  DemandEnvGen: fixed(['ar', 'kr'], {
    level: 1,
    dur: 0.001,
    shape: 1,
    curve: 0,
    gate: 1,
    reset: 1,
    scale: 1,
    bias: 0,
    timeScale: 1,
    doneAction: 0,
  }),
  Klang: fixed(['ar'], { scale: 1, offset: 0, freq: 440, amp: 1, phase: 0 }),
  Klank: fixed(['ar'], { in: 0, scale: 1, offset: 0, decay: 1, freq: 440, amp: 1, time: 1 }, { audioInputs: ['in'] }),
  LocalBuf: fixed(['ir'], { channels: 1, frames: 64 }),
  MaxLocalBufs: fixed(['ir'], { count: 1 }),
  Poll: fixed(['kr'], { trig: 0, in: 0, id: -1, length: 1, letter: 65 }),
  Dpoll: fixed(['new'], { in: 0, id: -1, run: 1, length: 1, letter: 65 }, { rate: 'demand' }),
  Dwrand: fixed(['new'], { repeats: 9, count: 2, w1: 0.5, w2: 0.5, a: 1, b: 2 }, { rate: 'demand' }),
  SendReply: fixed(['kr'], { trig: 0, id: -1, length: 2, slash: 47, letter: 65, value: 1 }, { outputs: 0 }),
  SendPeakRMS: fixed(
    ['ar', 'kr'],
    { rate: 200, lag: 3, id: -1, count: 1, in: 0, length: 2, slash: 47, letter: 65 },
    { outputs: 0 },
  ),
  PackFFT: fixed(['kr'], { chain: 0, size: 256, from: 0, to: 0, zero: 0, count: 2, mag: 1, phase: 0 }),
  BeatTrack: fixed(['kr'], { chain: 0, lock: 0 }, { outputs: 4 }),
  Onsets: fixed(['kr'], {
    chain: 0,
    threshold: 0.5,
    type: 3,
    relax: 1,
    floor: 0.1,
    gap: 10,
    span: 11,
    whiten: 1,
    raw: 0,
  }),
  VarLag: fixed(['ar', 'kr'], { in: 0, time: 0.1, start: 0 }, { audioInputs: ['in'] }),
};

/** By name, the specs of the generated tables in this folder of lib/. */
export function readSpecs(folder) {
  const specs = folder.includes('synthdef')
    ? Object.fromEntries(Object.entries(UNTABLED).map(([name, spec]) => [name, [spec]]))
    : {};
  const url = new URL(`../../lib/${folder}/generated/`, import.meta.url);
  for (const file of readdirSync(url)) {
    const calls = readFileSync(new URL(file, url), 'utf8').match(/fromTable\([^;]*;/g) ?? [];
    runInNewContext(calls.join('\n'), { fromTable: (name, ...list) => (specs[name] ??= list) });
  }
  return specs;
}

/** The engine's inputs, each with a name and a sensible value. A list gets two items. */
export function inputsOf(spec) {
  let buffers = 0;
  const valueOf = (name) => {
    const value = spec.args[name];
    if (isBuffer(name)) return value < 0 ? value : buffers++ % 2;
    if (isTrigger(name) || isSignal(name)) return 0;
    return typeof value === 'number' ? value : /size/i.test(name) ? 128 : 1;
  };
  return (spec.inputs ?? Object.keys(spec.args).filter((name) => name !== spec.outputs)).flatMap((entry) => {
    if (typeof entry === 'number') return [{ name: 'constant', value: entry }];
    if (entry.startsWith('#')) return [{ name: entry, value: 2 }];
    const name = entry.replace('...', '');
    return Array(name === entry || name === 'inputArray' ? 1 : 2).fill({ name, value: valueOf(name) });
  });
}

/** A UGen with as many outputs as it is told gets one if it reads a buffer, as the buffers are mono. */
export const outputsOf = (name, { outputs = 1 }) =>
  typeof outputs === 'string' ? (/^(Buf|Play|V?Disk|Warp)/.test(name) ? 1 : 2) : outputs;
