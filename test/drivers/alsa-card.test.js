// Through the real ALSA library, on a plugin that refuses what hardware refuses.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { boot } from 'node-scsynth';
import { DC, Out, synthDef } from 'node-scsynth/synthdef';
import { until } from '../support/waiting.js';
import { privateAlsa } from '../support/alsa.js';
import { bootFor } from '../support/engine.js';
import * as signals from './signals.js';

const { hears, listen, playTones, range, recordInputs } = signals;
const alsa = privateAlsa();
t.teardown(alsa.remove);
const roomy = { driver: 'alsa', periodSize: 1024, periods: 4 };

const tones = (channels, length) =>
  range(channels).map((channel) =>
    Float32Array.from(
      { length },
      (_, n) => signals.AMPLITUDE * Math.sin((2 * Math.PI * signals.pitchOf(channel) * n) / length),
    ),
  );

for (const settings of [
  { format: 'S16_LE', access: 'RW_INTERLEAVED', channels: 3, rate: 44100, period: 441 },
  { format: 'S24_3LE', access: 'RW_NONINTERLEAVED', channels: 10, rate: 48000, period: 1000 },
  { format: 'S24_LE', access: 'MMAP_INTERLEAVED', channels: 3, rate: 96000, period: 2048 },
  { format: 'S32_LE', access: 'MMAP_NONINTERLEAVED', channels: 4, rate: 48000, period: 1024 },
  { format: 'FLOAT_LE', access: 'RW_INTERLEAVED', channels: 32, rate: 48000, period: 512 },
]) {
  t.test(`a card that takes only ${Object.values(settings).join(', ')}`, async (t) => {
    const { format, channels, rate: sampleRate, period } = settings;
    const card = alsa.defineCard(format, { ...settings, source: tones(channels, sampleRate) });
    const used = channels - 1;
    const server = await bootFor(t, { driver: 'alsa', device: card.name, periods: 8, inputs: used, outputs: used });
    t.has(server.info, { sampleRate, periodSize: period });
    await playTones(server);
    let played;
    t.ok(
      await hears([server], async () => (played = await listen(server, card)).slice(0, used), { sampleRate }),
      'output',
    );
    t.ok(
      played[used].every((sample) => sample === 0),
      'the spare channel is silent',
    );
    t.ok(await hears([server], () => recordInputs(server), { sampleRate }), 'input');
  });
}

t.test('full scale does not wrap round', async (t) => {
  const rails = synthDef('rails', {}, () => void Out.ar(0, DC.ar([3, -3])));
  for (const [format, highest] of [
    ['S16_LE', 1 - 2 ** -15],
    ['S24_3LE', 1 - 2 ** -23],
    ['S32_LE', 1],
  ]) {
    const card = alsa.defineCard(`rails${format}`, { format });
    const server = await bootFor(t, { ...roomy, device: card.name });
    await server.load(rails);
    server.synth(rails);
    const sounding = async () => {
      const samples = (await listen(server, card, 0.05)).map((channel) => channel.find((sample) => sample !== 0));
      return samples[0] && samples;
    };
    t.strictSame(await until(sounding), [highest, -1], format);
    await server.quit();
  }
});

t.test('queues only the periods asked for, on a card that insists on a larger buffer', async (t) => {
  const card = alsa.defineCard('deep', { periods: 64 });
  const began = performance.now();
  const server = await bootFor(t, { ...roomy, device: card.name });
  await until(() => server.now > 0.1);
  const written = card.takePlayed()[0].length;
  const consumed = (performance.now() - began) * 48;
  t.ok(written <= consumed + (1 + server.metrics().xruns) * 4 * 1024, `${written} frames written`);
});

t.test('recovers from an xrun and from a suspend', async (t) => {
  const card = alsa.defineCard('tired', { source: tones(2, 48000) });
  const server = await bootFor(t, { ...roomy, device: card.name, inputs: 2 });
  server.on('deviceLost', ({ reason }) => t.fail(reason));
  await playTones(server);
  for (const mishap of [() => signals.stallProcess(0.3), card.suspend]) {
    const reported = once(server, 'xrun');
    mishap();
    await reported;
    t.ok(await hears([server], () => listen(server, card)), 'output');
    t.ok(await hears([server], () => recordInputs(server)), 'input');
  }
});

t.test('an unplugged card is taken up again', async (t) => {
  const card = alsa.defineCard('usb');
  const server = await bootFor(t, { ...roomy, device: card.name });
  await playTones(server);
  const lost = once(server, 'deviceLost');
  card.unplug();
  t.match((await lost)[0].reason, /ALSA device 'usb' failed: No such device/);
  const restored = once(server, 'deviceRestored');
  card.plugIn();
  await restored;
  t.ok(await hears([server], () => listen(server, card)));
});

t.test('the output follows an input that has only one rate and period', async (t) => {
  const microphone = alsa.defineCard('microphone', { channels: 1, rate: 16000, period: 2000, source: tones(1, 16000) });
  const device = alsa.define('anything', 'type null');
  const server = await bootFor(t, { ...roomy, device, inputDevice: microphone.name, inputs: 1 });
  t.has(server.info, { sampleRate: 16000, periodSize: 2000 });
  t.ok(await hears([server], () => recordInputs(server), { sampleRate: 16000 }));
});

t.test('a device with no clock does not make time race', async (t) => {
  const began = performance.now();
  const server = await bootFor(t, { driver: 'alsa', device: alsa.define('void', 'type null') });
  t.ok(await until(() => server.now > 0.6));
  t.ok(server.now < (performance.now() - began) / 1000 + 0.2);
});

t.test("frames HDMI's samples as ALSA's own iec958 plugin does", async (t) => {
  const settings = { format: 'IEC958_SUBFRAME_LE', channels: 2, period: 1000, access: 'MMAP_INTERLEAVED' };
  const [direct, wrapped] = ['hdmi', 'oracle'].map((name) => alsa.defineCard(name, settings));
  const slave = `slave { pcm ${wrapped.name} format IEC958_SUBFRAME_LE }`;
  const plugin = alsa.define('framer', `type iec958 ${slave} status [ 0x04 0x82 0x00 0x02 0x0b ]`);
  const server = await bootFor(t, { ...roomy, device: direct.name });
  const oracle = await bootFor(t, { ...roomy, device: plugin });
  await until(() => server.now > 0.1 && oracle.now > 0.1);
  // The first queue of silence, which no xrun can cut.
  const [ours, theirs] = [direct, wrapped].map((card) => card.takeBytes().subarray(0, 3000 * 8));
  t.ok(ours.length === 3000 * 8 && ours.equals(theirs), 'preambles, channel status and parity');
  await playTones(server);
  t.ok(await hears([server], () => listen(server, direct)));
});

t.test('a card that arrives late gets the definitions that ALSA loads for it', async (t) => {
  const file = join(t.testdir(), 'card.conf');
  alsa.append(`cards.@hooks [ { func load files [ "${file}" ] errors false } ]`);
  const device = alsa.define('front', '@func refer name cards.late.front');
  await t.rejects(boot({ driver: 'alsa', device }), { code: 'DEVICE_UNAVAILABLE' });
  writeFileSync(file, 'late.front { type null }');
  t.equal((await bootFor(t, { driver: 'alsa', device })).info.device, device);
});

t.test('with fitsChannels, the channels that a card lacks are silent', async (t) => {
  const card = alsa.defineCard('small', { source: tones(2, 48000) });
  const server = await bootFor(t, { ...roomy, device: card.name, inputs: 3, outputs: 8, fitsChannels: true });
  await playTones(server);
  t.ok(await hears([server], () => listen(server, card)), 'output');
  let heard;
  t.ok(await hears([server], async () => (heard = await recordInputs(server)).slice(0, 2)), 'input');
  t.ok(heard[2].every((sample) => sample === 0));
});

t.test('says what a device cannot do', async (t) => {
  const refuses = (options, message) =>
    t.rejects(boot({ driver: 'alsa', ...options }), { code: 'DEVICE_UNAVAILABLE', message });
  const stereo = alsa.defineCard('stereo').name;
  await refuses({ device: 'no%sthing' }, /output device 'no%sthing' cannot be opened.*Unknown PCM.*listDevices/);
  await refuses({ device: stereo, outputs: 8 }, /'stereo' has only 2 of the 8 channels/);
  await refuses({ device: stereo, inputDevice: 'nothing', inputs: 1 }, /input device 'nothing'/);
  await refuses({ device: alsa.defineCard('bytes', { format: 'U8' }).name }, /none of the formats.*plughw/);
  const inputDevice = alsa.defineCard('slow', { rate: 8000 }).name;
  await refuses({ device: stereo, inputDevice, inputs: 1 }, /48000 Hz.*'slow' at 8000 Hz/);
  await refuses({ device: alsa.define('circle', 'type plug slave.pcm circle') }, /'circle' cannot be opened/);
});
