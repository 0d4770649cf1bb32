// A sampler played over OSC. Each sound file in the folder answers to its name, less the ending.
//
//   node examples/sampler.js FOLDER [--port 9000] [--record take.wav]
//
//   /play name [rate] [amp]   plays a sound once, and answers /ended name
//   /quit
import { parseArgs } from 'node:util';
import { boot } from 'node-scsynth';
import { openOscPort } from 'node-scsynth/net';
import { loadSampler } from 'node-scsynth/playback';

const BEND_RANGE = 48;

const { values: options, positionals } = parseArgs({
  options: { port: { type: 'string', default: '9000' }, record: { type: 'string' } },
  allowPositionals: true,
});
const [folder = '.'] = positionals;

const server = await boot();
server.on('log', console.warn);
const sampler = await loadSampler(server, folder, { oneShot: true });

const recording = options.record ? await server.record(options.record) : undefined;
const port = await openOscPort({ port: Number(options.port) });
port.on('fail', (error, from) => console.warn(`${from.host}: ${error.message}`));
port.route('/play', async ([, name, rate = 1, amp = 0.5], from) => {
  const key = sampler.keys[String(name)];
  if (typeof key !== 'number') return console.warn(`There is no sound named ${name}`);
  const semitones = 12 * Math.log2(Number(rate));
  if (!(Math.abs(semitones) <= BEND_RANGE)) return console.warn(`The 'rate' must be from 1/16 to 16, not ${rate}`);
  // Each sound has a channel of its own, as far as there are enough, so that this leaves the others alone.
  const channel = key % 16;
  sampler.bend(semitones / BEND_RANGE, { channel, range: BEND_RANGE });
  sampler.volume(Number(amp), { channel });
  await sampler.noteOn(key, 127, { channel })?.ended;
  port.send(['/ended', name], from);
});
console.log(`${Object.keys(sampler.keys).join(', ')} on port ${port.port}`);

await port.next('/quit');
await recording?.stop();
await server.quit();
await port.close();
