// For a machine with SuperCollider and no addon. With `--live`, it needs a sound device too.
import assert from 'node:assert/strict';
import { boot, readSoundFile, render } from 'node-scsynth';
import { evaluate } from 'node-scsynth/sclang';
import { Line, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';

const tone = synthDef('tone', () => Out.ar(0, SinOsc.ar(1000).mul(0.5)));
const play = async (server) => void (await server.load(tone), server.synth(tone));
const assertTone = ({ channels }) => assert.ok(Math.abs(Math.max(...channels[0]) - 0.5) < 0.01);

await render({ duration: 0.1, output: 'tône one.wav' }, play);
assertTone(await readSoundFile('tône one.wav'));
const blip = synthDef('blip', () => Out.ar(0, SinOsc.ar(1000).mul(Line.kr(0, 0, 0.02, 'freeSelf'))));
await render({ duration: 0.1, output: 'tône two.flac' }, async (server) => {
  await server.load(blip);
  await server.synth(blip).ended;
  await play(server);
});
assertTone(await readSoundFile('tône two.flac'));
assert.equal(await evaluate('6 * 7'), 42);

if (process.argv.includes('--live')) {
  const server = await boot();
  assert.equal(server.info.engine, 'separate');
  await play(server);
  assertTone(await server.snapshot());
  await server.quit();
}
