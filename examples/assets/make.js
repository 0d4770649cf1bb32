// Makes the two files that `npm start` plays. It needs sclang.
import { writeFile } from 'node:fs/promises';
import { render } from 'node-scsynth';
import { compileFile } from 'node-scsynth/sclang';
import { encodeSynthDefs, Env, EnvGen, Mix, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';

const here = (name) => new URL(name, import.meta.url);

await writeFile(here('pluck.scsyndef'), encodeSynthDefs(await compileFile(here('pluck.scd'))));

const bell = synthDef('bell', () => {
  const partials = [1, 2, 2.76, 5.4].map((ratio, index) =>
    SinOsc.ar(440 * ratio).mul(EnvGen.ar(Env.perc(0.002, 1.5 / (index + 1), 0.4 / (index + 1)))),
  );
  Out.ar(0, Mix.new(partials));
});
const options = { duration: 1.5, sampleRate: 22050, outputs: 1, output: here('bell.flac'), sampleFormat: 'int16' };
await render(options, async (server) => {
  await server.load(bell);
  server.synth(bell);
});
