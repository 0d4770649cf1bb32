// Compiled, never run: an application's view of the declarations.
import { boot, type Server } from 'node-scsynth';
import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';

const tone = synthDef('tone', { freq: 440 }, ({ freq }) => {
  Out.ar(0, SinOsc.ar(freq));
});
const server: Server = await boot({ driver: 'null' });
server.synth(tone, { freq: 660 });
// @ts-expect-error The types must be real ones, not `any`.
server.synth(tone, { frq: 660 });
