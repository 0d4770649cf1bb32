// Frames from a call to the converter: this package on ALSA against stock scsynth on jackd, each at its shortest
// stable setting. A loopback card's capture position at the call is set against where the change arrives in it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { boot } from 'node-scsynth';
import { encode } from 'node-scsynth/osc';
import { DC, Out, synthDef } from 'node-scsynth/synthdef';
import { addLoopbackCard } from '../inside/cards.js';
import { sleep, until } from '../inside/guest.js';

/** Period size and periods, shortest first. Anything less lasts under one tick of the card. */
const SETTINGS = [
  [128, 2],
  [128, 3],
  [256, 2],
  [256, 3],
  [512, 2],
  [512, 3],
];
const CALLS = 40;
/** Half a tick of the card. Where its ticks fall within a period moves either mean by less, from run to run. */
const RESOLUTION_FRAMES = 96;
const STEP = 1 / 64;
const PORT = 57110;
const level = synthDef('level', { level: 0 }, ({ level }) => Out.ar(0, DC.ar(1).mul(level)));

function start(command, env) {
  const [program, ...args] = command.split(' ');
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const [closed, daemon] = [once(child, 'close'), { output: '', end: (signal) => (child.kill(signal), closed) }];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (daemon.output += text));
  return daemon;
}

async function startOurs(periodSize, periods) {
  const server = await boot({ device: 'hw:Loopback,0', periodSize, periods });
  server.on('fail', () => {});
  await server.load(level);
  const synth = server.synth(level);
  return { set: (value) => synth.set({ level: value }), end: () => server.quit() };
}

/** In JACK's synchronous mode, which is a period shorter than its default. */
async function startStock(periodSize, periods) {
  const backend = `-d alsa -P hw:Loopback,0 -o 2 -r 48000 -p ${periodSize} -n ${periods}`;
  const jackd = start(`jackd -R -S ${backend}`, { JACK_NO_AUDIO_RESERVATION: '1' });
  await until(() => jackd.output.includes('periods for playback'));
  await sleep(300);
  const scsynth = start(`scsynth -u ${PORT} -i 0 -o 2 -D 0 -R 0`, {
    SC_JACK_DEFAULT_OUTPUTS: 'system',
    JACK_NO_START_SERVER: '1',
  });
  const socket = createSocket('udp4');
  await new Promise((resolve) => socket.connect(PORT, '127.0.0.1', resolve));
  // On a setting that crawls it never gets ready, and the capture shows that.
  await until(() => scsynth.output.includes('server ready'), 3).catch(() => {});
  socket.on('error', () => {}).send(encode(['/d_recv', level.toBytes(), encode(['/s_new', 'level', 1000, 0, 0])]));
  return {
    set: (value) => socket.send(encode(['/n_set', 1000, 'level', value])),
    end: () => (socket.close(), Promise.all([scsynth.end('SIGKILL'), jackd.end('SIGKILL')])),
  };
}

const capturePosition = () =>
  Number(/hw_ptr\s*: (\d+)/.exec(readFileSync('/proc/asound/Loopback/pcm1c/sub0/status', 'utf8'))?.[1]);

/** The frames that each call took, or nothing if the sound broke or crawled. */
async function countFrames(startEngine, setting) {
  const recorder = start('arecord -q -D hw:Loopback,1 -t raw -f S32_LE -r 48000 -c 2 --period-size=1024 /tmp/capture');
  await until(() => capturePosition() > 0);
  const engine = await startEngine(...setting);
  await sleep(300);
  const calls = [];
  for (let call = 1; call <= CALLS; call++) {
    calls.push(capturePosition());
    engine.set(call * STEP);
    await sleep(41 + (call % 5));
  }
  await sleep(300);
  await recorder.end('SIGINT');
  await engine.end();

  const bytes = readFileSync('/tmp/capture');
  const samples = Float32Array.from(
    { length: bytes.length >> 3 },
    (_, frame) => bytes.readInt32LE(frame * 8) / 2 ** 31,
  );
  const played = samples.subarray(calls[0], calls.at(-1) + 4800);
  const counts = calls.map((at, call) => calls[0] + played.findIndex((sample) => sample > call * STEP + 1e-5) - at);
  const isUnbroken = played.every((sample, frame) => frame === 0 || sample > played[frame - 1] - 1e-5);
  const [periodSize, periods] = setting;
  return isUnbroken && counts.every((count) => count > 0 && count < 2 * periodSize * periods) ? counts : undefined;
}

async function shortestStable(startEngine) {
  for (const setting of SETTINGS) {
    const counts = await countFrames(startEngine, setting);
    if (!counts) continue;
    const [worst, mean] = [Math.max(...counts), Math.round(counts.reduce((sum, count) => sum + count) / CALLS)];
    return {
      mean,
      queue: setting[0] * setting[1],
      text: `${mean} frames on average and ${worst} at worst, at ${setting.join(' x ')}`,
    };
  }
  assert.fail(`No setting was stable for ${startEngine.name}`);
}

await addLoopbackCard();
const [ours, stock] = [await shortestStable(startOurs), await shortestStable(startStock)];
console.log(`ours ${ours.text}; stock ${stock.text}`);
assert.ok(ours.queue <= stock.queue && ours.mean <= stock.mean + RESOLUTION_FRAMES);
