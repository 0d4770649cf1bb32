// On ALSA's own jack plugin, with JACK's clients at the other end.
import t from 'tap';
import { In, Out, Phasor, RecordBuf, synthDef } from 'node-scsynth/synthdef';
import { until } from '../support/waiting.js';
import { privateAlsa } from '../support/alsa.js';
import { bootFor } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { startClient } from './patching.js';
import * as signals from './signals.js';

const { hears, playTones, range, recordInputs, recordPorts, SIMPLE_CLIENT } = signals;
const jack = await startJack({ periodSize: 512, outputs: 16, realtime: true, synchronous: true });
const alsa = privateAlsa();
process.env.JACK_DEFAULT_SERVER = jack.name;
t.teardown(() => jack.stop().then(alsa.remove));
await startClient(t, jack, 'jack_simple_client', 'source');

const capture = ['source:output1', 'source:output2'];
const speakers = (count) => range(count).map((index) => `system:playback_${index + 1}`);
const played = (device, count) =>
  recordPorts(
    jack,
    range(count).map((n) => `${device}:out_${String(n).padStart(3, 0)}`),
  );
const roomy = { driver: 'alsa', periodSize: 1024, periods: 4 };

t.test('full duplex, with a period that is no multiple of the block', async (t) => {
  const device = alsa.defineJack('wide', { playback: speakers(16) });
  const inputDevice = alsa.defineJack('mic', { capture });
  const server = await bootFor(t, { ...roomy, device, inputDevice, periodSize: 1000, inputs: 2, outputs: 14 });
  t.has(server.info, { driver: 'alsa', device, sampleRate: 48000, periodSize: 1000 });
  await playTones(server);
  t.ok(await hears([server], () => recordInputs(server), SIMPLE_CLIENT), 'input');
  let channels;
  t.ok(await hears([server], async () => (channels = await played(device, 16)).slice(0, 14)), 'output');
  t.ok(
    channels.slice(14).every((samples) => samples.every((sample) => sample === 0)),
    'spare channels are silent',
  );
});

t.test('input only', async (t) => {
  const server = await bootFor(t, { ...roomy, device: alsa.defineJack('ear', { capture }), inputs: 1, outputs: 0 });
  t.ok(await hears([server], () => recordInputs(server), SIMPLE_CLIENT));
});

t.test('a device that takes only 16-bit samples', async (t) => {
  const slave = `{ type plug slave.pcm ${alsa.defineJack('narrow', { playback: speakers(6) })} }`;
  const device = alsa.define('sixteen', `type upmix channels 6 slave.pcm ${slave}`);
  const server = await bootFor(t, { ...roomy, device, outputs: 6 });
  await playTones(server);
  let channels;
  t.ok(await hears([server], async () => (channels = await played('narrow', 6))));
  t.ok(
    channels[0].every((sample) => Math.abs(sample * 32768 - Math.round(sample * 32768)) < 0.01),
    'in 16-bit steps',
  );
});

t.test("takes the hardware's rate rather than have ALSA resample", async (t) => {
  const device = alsa.define('plugged', `type plug slave.pcm ${alsa.defineJack('fixed')}`);
  const server = await bootFor(t, { ...roomy, device, sampleRate: 44100 });
  t.equal(server.info.sampleRate, 48000);
});

t.test('the round trip is steady and within the buffer, also after an xrun', async (t) => {
  await startClient(t, jack, 'jack_thru', 'cable');
  const device = alsa.defineJack('loop', { playback: ['cable:input_1'], capture: ['cable:output_1'] });
  const server = await bootFor(t, { ...roomy, device, inputs: 1, outputs: 1 });
  const [delays, cycle] = [await server.buffer({ frames: 16384, channels: 1 }), 65536];
  const probe = synthDef('probe', {}, () => {
    const count = Phasor.ar({ rate: 1, start: 0, end: cycle });
    Out.ar(0, count.div(cycle));
    RecordBuf.ar({ inputArray: count.sub(In.ar(server.inputBus.index).mul(cycle)), bufnum: delays.id });
  });
  await server.load(probe);
  server.synth(probe);

  async function recordDelays() {
    // Twice over, since the first pass may begin before the signal has come round.
    const filled = server.now + 2 * delays.duration;
    await until(() => server.now > filled);
    return [...new Set((await delays.getData())[0].map((frames) => Math.round(frames + cycle) % cycle))];
  }
  async function checkDelay(when) {
    const seen = await signals.withoutXrun([server], recordDelays);
    // The cable adds a JACK period or two, and the two directions start up to a period apart.
    t.ok(seen.length === 1 && seen[0] >= 2 * 1024 && seen[0] <= 6 * 1024, `${when}: ${seen.slice(0, 5)} frames`);
  }
  await checkDelay('at first');
  // The plugin's clock is a thread of this process, so only an engine that is itself late makes it underrun.
  const before = server.metrics().xruns;
  const burden = await signals.overload(server, () => server.metrics().xruns > before);
  burden.free();
  t.ok(server.metrics().xruns > before);
  await checkDelay('after the xrun');
});
