// A generative piece that can run for months: bells over a drone, which move to a new scene every few bars.
//
//   node examples/installation.js [--seed 7] [--bpm 50] [--scenes 3] [--record take.wav]
//
// It ends with a fade on Ctrl-C or SIGTERM, or after the given number of scenes.
import { parseArgs } from 'node:util';
import { boot } from 'node-scsynth';
import { NodeProxy, PatternProxy, Rest, Scale, TempoClock } from 'node-scsynth/patterns';
import { Pbind, Pbrown, Pexprand, Ptuple, Pwhite, Pwrand, Pxrand } from 'node-scsynth/patterns';
import { masterOf } from 'node-scsynth/playback';
import { Env, EnvGen, FreeVerb2, In, LPF, OffsetOut, Pan2, Saw, SinOsc, synthDef } from 'node-scsynth/synthdef';

const BEATS_PER_SCENE = 16;
/** @type {import('node-scsynth/patterns').ScaleName[]} */
const SCALES = ['minorPentatonic', 'hirajoshi', 'kumoi', 'ritusen', 'dorian'];

const { values: options } = parseArgs({
  options: {
    seed: { type: 'string' },
    bpm: { type: 'string' },
    scenes: { type: 'string' },
    record: { type: 'string' },
  },
});
const seed = Number(options.seed ?? Date.now());
const bpm = Number(options.bpm ?? 50);

const bell = synthDef('bell', { out: 0, freq: 880, amp: 0.1, pan: 0, ring: 3 }, ({ out, freq, amp, pan, ring }) => {
  const level = EnvGen.kr({ envelope: Env.perc(0.003, ring), doneAction: 'freeSelf' });
  const strike = SinOsc.ar(freq.mul(3.5)).mul(level.squared()).mul(1.2);
  OffsetOut.ar(out, Pan2.ar(SinOsc.ar(freq, strike).mul(level), pan, amp));
});

function bells(scale, root) {
  return Pbind({
    instrument: bell,
    scale,
    root,
    degree: Pbrown(0, 12, 3, Infinity, { integer: true }),
    dur: Pwrand([0.5, 1, 1.5, Rest(2)], [4, 3, 2, 1], Infinity),
    db: Pwhite(-28, -18),
    pan: Pwhite(-0.8, 0.8),
    ring: Pexprand(1.5, 5),
  });
}

console.log(`seed ${seed}`);
const server = await boot();
(await masterOf(server)).set({ limit: true });
const recording = options.record ? await server.record(options.record) : undefined;
const fadeTime = (4 * 60) / bpm;

// Proxies run in the order in which they are made, so each hears those before it without delay.
const breath = new NodeProxy(server, { rate: 'control' });
const drone = new NodeProxy(server, { fadeTime });
const chimes = server.audioBus(2);
const room = new NodeProxy(server, { fadeTime });
const melody = new PatternProxy(undefined, { quant: 4 });

await breath.setSource(() => SinOsc.kr(0.05).linExp(-1, 1, 150, 700));
await room.setSource(() => {
  const [left, right] = drone.signal().add(In.ar(chimes, 2));
  return FreeVerb2.ar(left, right, 0.4, 0.9);
});
room.play();

const clock = new TempoClock(server, { bpm, lookAhead: 0.5 });

function* scenes() {
  const choices = Ptuple([Pxrand(SCALES, Number(options.scenes ?? Infinity)), Pxrand([0, -2, 3, 5], Infinity)]);
  for (const [name, root] of choices) {
    console.log(`bar ${clock.bar}: ${name} on ${root}`);
    const scale = Scale.at(name, 'just');
    const pitch = 65.4064 * 2 ** (root / 12);
    melody.source = bells(scale, root);
    drone.setSource(() => LPF.ar(Saw.ar([pitch, pitch * 1.502]), breath.signal()).mul(0.06));
    yield BEATS_PER_SCENE;
  }
}

const conductor = clock.play(scenes, { seed, quant: 4 });
clock.play(melody, { seed, quant: 4, event: { out: chimes } });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => conductor.stop());
await conductor.ended;
await room.free();
await recording?.stop();
await server.quit();
