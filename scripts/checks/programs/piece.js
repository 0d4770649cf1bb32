// `node piece.js FILE` renders two seconds as raw floats. The piece reaches every library that a prebuild carries.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { render } from 'node-scsynth';
import * as sc from 'node-scsynth/synthdef';

const file = process.argv[2];

const note = sc.synthDef('note', { freq: 220, pan: 0 }, ({ freq, pan }) => {
  const envelope = sc.EnvGen.kr({ envelope: sc.Env.perc(0.005, 0.3), doneAction: 'freeSelf' });
  const tone = sc.Saw.ar(freq)
    .add(sc.SinOsc.ar(freq.mul(2)))
    .add(sc.WhiteNoise.ar().mul(0.1));
  sc.OffsetOut.ar(0, sc.Pan2.ar(sc.RLPF.ar(tone, 1800, 0.5).mul(envelope).mul(0.1), pan));
});

const echo = sc.synthDef('echo', { buffer: 0 }, ({ buffer }) => {
  const spectrum = sc.FFT.new(sc.LocalBuf.new(512), sc.PlayBuf.ar({ numChannels: 1, bufnum: buffer, loop: 1 }));
  sc.Out.ar(0, sc.FreeVerb.ar(sc.IFFT.ar(sc.PV_BrickWall.new(spectrum, -0.5))));
});

const { channels } = await render({ duration: 2, seed: 1 }, async (server) => {
  server.on('fail', (error) => assert.fail(error));
  await server.load([note, echo]);

  const ramp = await server.buffer({ data: [Float32Array.from({ length: 4800 }, (_, i) => (i % 96) / 512 - 0.1)] });
  // Lossy encoders differ between processors, so only the lossless file is played.
  for (const ending of ['ogg', 'mp3']) {
    await ramp.write(`${file}.${ending}`);
    assert.ok((await server.buffer({ path: `${file}.${ending}` })).frames >= ramp.frames);
  }
  await ramp.write(`${file}.flac`);
  server.synth(echo, { buffer: await server.buffer({ path: `${file}.flac` }) });

  for (let step = 0; step < 12; step++) {
    server.at(step / 7, () => server.synth(note, { freq: 110 * (2 + (step % 5)), pan: (step % 3) - 1 }));
  }
});

for (const channel of channels) assert.ok(channel.some((sample) => sample > 0.1) && channel.every(Number.isFinite));
fs.writeFileSync(file, Float32Array.from(channels.flatMap((channel) => [...channel])));
