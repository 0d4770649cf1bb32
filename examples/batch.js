// Puts every sound file of a folder through a reverb, several at a time. A bad file does not stop the others.
//
//   node examples/batch.js FROM TO
import { mkdir, readdir } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { render, ScsynthError, soundFileInfo } from 'node-scsynth';
import { FreeVerb, In, Out, synthDef } from 'node-scsynth/synthdef';

const TAIL_SECONDS = 2;

const [from = '.', to = 'wet'] = process.argv.slice(2);

async function addReverb(input, output) {
  const { duration, channels } = await soundFileInfo(input);
  return render(
    { input, output, outputs: channels, duration: duration + TAIL_SECONDS, strict: true },
    async (server) => {
      const room = synthDef('room', () => Out.ar(0, FreeVerb.ar(In.ar(server.inputBus, channels), 0.4, 0.8)));
      await server.load(room);
      server.synth(room);
    },
  );
}

const files = (await readdir(from)).filter((file) => /^[^.].*\.(wav|aiff?|flac)$/i.test(file));
await mkdir(to, { recursive: true });

// Each render has a thread of its own, so one queue feeds as many as there are cores.
async function work() {
  for (let file; (file = files.shift());) {
    try {
      const { duration, peak } = await addReverb(join(from, file), join(to, file));
      console.log(`${file}: ${duration.toFixed(1)} s, peak ${peak.toFixed(2)}`);
    } catch (error) {
      if (!(error instanceof ScsynthError)) throw error;
      console.error(error.message);
      process.exitCode = 1;
    }
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, work));
