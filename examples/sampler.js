// A sampler played over OSC. Each sound file in the folder answers to its name, less the ending.
//
//   node examples/sampler.js FOLDER [--port 9000] [--record take.wav]
//
//   /play name [rate] [amp]   plays a sound once, and answers /ended name
//   /quit
import { readdir } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { parseArgs } from 'node:util';
import { boot } from 'node-scsynth';
import { openOscPort } from 'node-scsynth/net';
import { BufRateScale, Out, PlayBuf, synthDef } from 'node-scsynth/synthdef';

const { values: options, positionals } = parseArgs({
  options: { port: { type: 'string', default: '9000' }, record: { type: 'string' } },
  allowPositionals: true,
});
const [folder = '.'] = positionals;

// A definition's channels are fixed, so mono and stereo sounds each need their own.
const voices = [1, 2].map((numChannels) =>
  synthDef(`voice${numChannels}`, { bufnum: 0, rate: 1, amp: 0.5 }, ({ bufnum, rate, amp }) => {
    // At a rate of 0 or less a sound would never end.
    const speed = BufRateScale.kr(bufnum).mul(rate.clip(1 / 16, 16));
    const sound = PlayBuf.ar({ numChannels, bufnum, rate: speed, doneAction: 'freeSelf' });
    Out.ar(0, sound.mul([amp, amp]));
  }),
);

const server = await boot();
server.on('log', console.warn);
await server.load(voices);

const sounds = new Map();
for (const file of await readdir(folder)) {
  if (!/^[^.].*\.(wav|aiff?|flac|ogg|mp3)$/i.test(file)) continue;
  const buffer = await server.buffer({ path: join(folder, file) });
  if (buffer.channels <= voices.length) sounds.set(parse(file).name, buffer);
  else console.warn(`${file} has too many channels`);
}

const recording = options.record ? await server.record(options.record) : undefined;
const port = await openOscPort({ port: Number(options.port) });
port.on('fail', (error, from) => console.warn(`${from.host}: ${error.message}`));
port.route('/play', async ([, name, rate = 1, amp = 0.5], from) => {
  const buffer = sounds.get(name);
  if (!buffer) return console.warn(`There is no sound named ${name}`);
  await server.synth(voices[buffer.channels - 1], { bufnum: buffer, rate: Number(rate), amp: Number(amp) }).ended;
  port.send(['/ended', name], from);
});
console.log(`${[...sounds.keys()].join(', ')} on port ${port.port}`);

await port.next('/quit');
await recording?.stop();
await server.quit();
await port.close();
