import { setTimeout as sleep } from 'node:timers/promises';
import type { BootOptions } from '../../boot/index.js';
import type { Server } from '../../server/index.js';
import { Lag, Out, Pan2, RLPF, Saw, SinOsc, synthDef } from '../../synthdef/index.js';
import { withServer } from './engine.js';
import type { Finding } from './finding.js';

const PERIOD_SIZES = [32, 64, 128, 256, 512, 1024, 2048, 4096];
/** A period must hold with something to play. */
const FIRST_VOICES = 4;
/** The rest of each period is for commands, and for what else the machine does. */
const MAX_LOAD = 0.7;
const MAX_VOICES = 16384;
/** The engine's load is smoothed over a tenth of a second. */
const SETTLING_MILLISECONDS = 400;
const LOOK_MILLISECONDS = 50;

/** What `--json` gives as `measured`. */
export interface Measured {
  readonly periodSize: number;
  readonly sampleRate: number;
  readonly outputLatency: number | undefined;
  readonly voices: number;
}

/** Two saws through a moving resonant filter, panned. */
const voice = synthDef('doctor-voice', { freq: 220, out: 0 }, ({ freq, out }) => {
  const saws = Saw.ar(freq).add(Saw.ar(freq.mul(1.01)));
  const cutoff = SinOsc.kr(0.3).mul(600).add(1500);
  Out.ar(out, Pan2.ar(RLPF.ar(saws, cutoff, 0.3), 0, Lag.kr(freq.div(4000))));
});

/** Gives a function that makes so many voices play, on a bus that nobody hears. */
async function makeChoir(server: Server): Promise<(count: number) => Promise<void>> {
  await server.load(voice);
  const out = server.audioBus(2).index;
  const voices: { free(): unknown }[] = [];
  return async (count) => {
    while (voices.length < count) voices.push(server.synth(voice, { freq: 110 + (voices.length % 500), out }));
    for (const synth of voices.splice(count)) synth.free();
    await server.sync();
    await sleep(SETTLING_MILLISECONDS);
  };
}

/** Whether the device plays on for so long, with no xrun and at its full speed. */
async function holds(server: Server, seconds: number): Promise<boolean> {
  let isLost = false;
  const onLost = (): void => void (isLost = true);
  const [{ xruns }, clock, began] = [server.metrics(), server.now, performance.now()];
  const elapsed = (): number => (performance.now() - began) / 1000;
  const isSteady = (): boolean => !isLost && server.metrics().xruns === xruns;
  server.on('deviceLost', onLost);
  while (isSteady() && elapsed() < seconds) await sleep(LOOK_MILLISECONDS);
  server.off('deviceLost', onLost);
  const { periodSize, sampleRate } = server.info;
  return isSteady() && server.now - clock > 0.9 * elapsed() - (2 * periodSize) / sampleRate;
}

/** Climbs by the load, never far past it, and then backs off until the number holds. */
async function countVoices(server: Server, resize: (count: number) => Promise<void>, seconds: number): Promise<number> {
  const fitting = (count: number): number => Math.floor((count * MAX_LOAD) / server.metrics().load);
  let count = FIRST_VOICES;
  while (count < MAX_VOICES && fitting(count) > count * 1.1) {
    await resize((count = Math.min(fitting(count), count * 8, MAX_VOICES)));
  }
  while (count > FIRST_VOICES && !(server.metrics().load < MAX_LOAD * 1.05 && (await holds(server, seconds)))) {
    await resize((count = Math.max(FIRST_VOICES, Math.min(fitting(count), Math.floor(count * 0.8)))));
  }
  return count;
}

function findingsOf(
  { periodSize, sampleRate, outputLatency = 0, voices }: Measured,
  seconds: number,
  driver: string,
): Finding[] {
  const delay = `${(outputLatency * 1000).toFixed(1)} ms to the output`;
  const remedy = driver === 'jack' ? 'The JACK server sets the period' : `Give periodSize: ${periodSize} to boot()`;
  const share = `${MAX_LOAD * 100}% of a period`;
  return [
    {
      check: 'shortest period',
      status: 'ok',
      detail: `${periodSize} frames at ${sampleRate} Hz held for ${seconds} s, with ${delay}`,
      remedy,
    },
    {
      check: 'voices',
      status: 'ok',
      detail: `${voices} held at that period, within ${share}. Each has two saws, a moving filter and a pan`,
    },
  ];
}

/** Tries periods from the shortest up, or only the one that `options` name, for `seconds` each. It plays nothing. */
export async function measure(
  options: BootOptions,
  seconds: number,
): Promise<{ findings: Finding[]; measured?: Measured }> {
  const tried = new Set<number>();
  const attempt = async (server: Server): Promise<{ findings: Finding[]; measured: Measured } | undefined> => {
    const { driver, periodSize, sampleRate } = server.info;
    if (driver === 'offline') throw new Error('The offline driver has no period to measure');
    // A sound server or dmix gives its own period, whichever is asked for.
    if (tried.has(periodSize)) return undefined;
    tried.add(periodSize);
    // A period that fails is what this looks for.
    server.on('fail', () => {});
    const resize = await makeChoir(server);
    await resize(FIRST_VOICES);
    if (!(await holds(server, seconds))) return undefined;
    const { outputLatency } = server.info;
    const measured = { periodSize, sampleRate, outputLatency, voices: await countVoices(server, resize, seconds) };
    return { findings: findingsOf(measured, seconds, driver), measured };
  };

  let refusal = '';
  for (const periodSize of options.periodSize === undefined ? PERIOD_SIZES : [options.periodSize]) {
    const result = await withServer({ ...options, periodSize }, attempt).catch(
      ({ message }: Error) => void (refusal = message),
    );
    if (result) return result;
  }
  const detail = tried.size > 0 ? `None held for ${seconds} s, of ${[...tried].join(', ')} frames` : refusal;
  const remedy = 'Mend what the other checks found, close other programs, or choose another --device';
  return { findings: [{ check: 'shortest period', status: 'error', detail, remedy }] };
}
