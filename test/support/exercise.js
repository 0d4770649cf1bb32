// Takes a live server through every kind of work that its audio thread and its worker do.
import { setTimeout as sleep } from 'node:timers/promises';
import { encode } from 'node-scsynth/osc';
import * as ugens from 'node-scsynth/synthdef';

const { synthDef, DelayN, DiskIn, DiskOut, FFT, IFFT, Impulse, Line, Out, Poll, SendReply, SendTrig, SinOsc } = ugens;

const note = () =>
  synthDef('note', { freq: 440, amps: [0.1, 0.1] }, ({ freq, amps }) => {
    const tick = Impulse.kr(200);
    SendTrig.kr(tick, 1, freq);
    SendReply.kr(tick, '/note', amps);
    Poll.kr(Impulse.kr(0), freq);
    Out.ar(
      0,
      DelayN.ar(SinOsc.ar(freq), 0.01, 0.01)
        .mul(amps)
        .mul(Line.kr(1, 0, 0.05, 'freeSelf')),
    );
  });
const spectral = synthDef('spectral', { buffer: 0 }, ({ buffer }) => Out.ar(0, IFFT.ar(FFT.new(buffer, SinOsc.ar()))));
const writer = synthDef('writer', { buffer: 0 }, ({ buffer }) => DiskOut.ar(buffer, SinOsc.ar(440)));
const reader = synthDef('reader', { buffer: 0 }, ({ buffer }) => Out.ar(0, DiskIn.ar(1, buffer, 1)));

async function playFor(server, seconds, def, controls) {
  const synth = server.synth(def, controls);
  server.at(server.now + seconds, () => synth.free());
  await synth.ended;
}

async function useNodes(server) {
  const group = server.group();
  const bus = server.controlBus(2);
  const notes = Array.from({ length: 20 }, (_, i) => server.synth('note', { freq: 200 + i }, { target: group }));
  server.send(['/n_mapn', group.id, 'amps', bus.index, 2]);
  bus.set([0.01, 0.02]);
  group.set({ freq: 300 });
  for (const command of ['/g_dumpTree', '/g_queryTree', '/n_run']) server.send([command, group.id, 1]);
  server.send(['/n_trace', group.id]);
  // Replaced while its synths play, so that the old one goes when the last of them ends.
  await server.load(note());
  await Promise.all([server.status(), server.version(), bus.get(), ...notes.map((synth) => synth.ended)]);
  group.free();
  bus.free();
}

async function useSchedule(server) {
  for (let i = 0; i < 200; i++) {
    const scheduled = server.at(server.now + (i - 20) / 5000, () => server.synth('note'));
    if (i % 3 === 0) scheduled.cancel();
  }
  server.at(server.now + 1000, () => server.synth('note'));
  await playFor(server, 0.06, 'note');
  server.send(['/clearSched']);
}

async function useBuffers(server, path) {
  const buffer = await server.buffer({ data: new Float32Array(1024) });
  await Promise.all([buffer.setData(new Float32Array(512)), buffer.getData(), buffer.normalize(), buffer.get(3)]);
  const transform = playFor(server, 0.05, spectral, { buffer: buffer.id });
  await sleep(20);
  await server.request(['/b_alloc', buffer.id, 1024, 1, encode(['/b_zero', buffer.id])]);
  await transform;
  await buffer.write(path, { leaveOpen: true, frames: 0 });
  await playFor(server, 0.05, writer, { buffer: buffer.id });
  await buffer.cue(path);
  await playFor(server, 0.1, reader, { buffer: buffer.id });
  await buffer.free();
}

async function useRings(server) {
  const engine = server.session.engine('rings');
  const options = { bus: 0, channels: 2, capacity: 1024, progressFrames: 256, onProgress() {} };
  const rings = ['tap', 'feed'].map((direction) => engine.openRing({ direction, ...options }));
  await playFor(server, 0.03, 'note');
  await Promise.all(rings.map((ring) => ring.close()));
}

/** `path` names a WAV file that it may write. */
export async function exercise(server, path) {
  server.on('fail', () => {});
  await server.load([note(), spectral, writer, reader]);
  for (const mistake of [
    ['/n_free', 9],
    ['/s_new', 'none', -1, 0, 0],
    ['/b_zero', 99],
    ['/g_head', 1, 77],
  ])
    server.send(mistake);
  await useNodes(server);
  await useSchedule(server);
  await useBuffers(server, path);
  await useRings(server);
}
