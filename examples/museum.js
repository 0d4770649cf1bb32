// A museum installation: a folder of ambient sound that never stops, and a narration that visitors start.
//
//   node examples/museum.js FOLDER [--narration FILE] [--host 0.0.0.0] [--port 57180] [--record take.wav]
//
// The attendant's panel has the volume, which is kept from one day to the next, and a button for the narration. So has
// the Enter key, which is what most USB buttons send. Files may be added to the folder, or taken out, while it plays.
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { boot } from 'node-scsynth';
import { openPanel } from 'node-scsynth/panel';
import { masterOf, playFile, playFiles } from 'node-scsynth/playback';
import { notifySystemd } from 'node-scsynth/systemd';

const DUCKED_DB = -15;

const { values: options, positionals } = parseArgs({
  options: {
    narration: { type: 'string' },
    host: { type: 'string' },
    port: { type: 'string', default: '57180' },
    record: { type: 'string' },
  },
  allowPositionals: true,
});
const [folder = '.'] = positionals;

const server = await boot({ waitForDevice: true });
server.on('fail', ({ message }) => console.warn(message));
(await masterOf(server)).set({ limit: true });
if (options.record) await server.record(options.record);

const ambience = await playFiles(server, folder, {
  loop: true,
  shuffle: true,
  crossfade: 4,
  fadeIn: 2,
  paused: true,
  onTrack: ({ path }) => console.log(`playing ${basename(path)}`),
});

let isNarrating = false;

async function narrate() {
  if (isNarrating || !options.narration) return;
  isNarrating = true;
  ambience.set({ db: DUCKED_DB, fade: 0.5 });
  try {
    const narration = await playFile(server, options.narration, { at: server.now + 0.5 });
    await narration.ended;
    console.log('narrated');
  } catch (error) {
    console.warn(String(error));
  }
  ambience.set({ db: 0, fade: 2 });
  isNarrating = false;
}

const panel = await openPanel(server, {
  title: 'Gallery sound',
  host: options.host,
  port: Number(options.port),
  file: 'museum-panel.json',
  controls: {
    narration: { type: 'button', label: 'Start the narration', onPress: narrate },
    skip: { type: 'button', label: 'Next ambience', onPress: () => ambience.skip() },
  },
});
console.log(`panel at ${panel.url}`);
const button = createInterface({ input: process.stdin }).on('line', narrate);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => ambience.stop({ fade: 1 }));

// Only now that the panel has brought back yesterday's volume.
ambience.resume();
notifySystemd(server);

await ambience.ended;
button.close();
await panel.close();
await server.quit();
