import { NodeProxy, PatternProxy, Pbind, Pchain, Pfin, Pmono, Pn, Ppar, Pseq, TempoClock } from 'node-scsynth/patterns';
import { DC, Out, SinOsc, SynthDef, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, frequencyOf, soundingFrames, takeFailures } from '../support/engine.js';
import { click, drone, holdings, level, NOTHING, samplesAt } from './instruments.js';

async function setUp(t) {
  const server = await bootFor(t, { defs: [click, level] });
  const clicks = async (seconds) => {
    const [samples] = (await server.advance(seconds)).channels;
    return soundingFrames(samples).map((frame) => `${samples[frame]}@${frame / 48000}`);
  };
  return { server, clock: new TempoClock(server), clicks };
}

const pulse = (amp, dur) => Pbind({ instrument: click, amp, dur });

t.test('a pattern proxy swaps on the beat', async (t) => {
  const { server, clock, clicks } = await setUp(t);
  const proxy = new PatternProxy(pulse(1, 0.75), { quant: 2 });
  clock.play(proxy);
  clock.at(1.1, () => (proxy.source = pulse(2, 5)));
  t.same(await clicks(3), ['1@0', '1@0.75', '1@1.5', '2@2']);
  proxy.source = pulse(9, 1);
  proxy.source = pulse(3, 1.5);
  t.same(await clicks(3), ['3@1', '3@2.5'], 'even in the middle of a long note');
  proxy.source = undefined;
  await server.advance(0.5);
  proxy.quant = [2, 0.25];
  clock.after(1, () => (proxy.source = pulse(4, 9)));
  t.same(await clicks(3), ['4@1.75'], 'it rests while it is empty');
});

t.test('each place where a proxy is used follows it', async (t) => {
  const { clock, clicks } = await setUp(t);
  const events = new PatternProxy(pulse(1, 1.5));
  const amps = new PatternProxy(10, { quant: 2 });
  clock.play(Ppar([events, Pbind({ instrument: click, amp: amps, timingOffset: 0.125 })]));
  clock.at(0.5, () => {
    events.source = pulse(2, 1.5);
    amps.source = Pseq([20, 30]);
  });
  t.same(await clicks(3.5), ['1@0', '10@0.125', '2@1', '10@1.125', '20@2.125', '2@2.5', '30@3.125']);
});

t.test('a proxy adds no events where they would be counted', async (t) => {
  const { clock, clicks } = await setUp(t);
  const proxy = new PatternProxy(pulse(1, 1.5));
  clock.play(Pfin(4, Pchain(Pbind({ amp: Pseq([1, 2, 3, 4]) }), proxy)));
  clock.at(1.2, () => (proxy.source = pulse(1, 0.25)));
  t.same(await clicks(4), ['1@0', '2@1.5', '3@2', '4@2.25']);
});

t.test('the old pattern gives back what it held', async (t) => {
  const { server, clock } = await setUp(t);
  const proxy = new PatternProxy(Pmono(level, { amp: 1, dur: 0.3 }));
  const player = clock.play(proxy);
  clock.at(0.5, () => (proxy.source = Pmono(level, { amp: 5, dur: Pn(0.5, 1) })));
  t.same(samplesAt(await server.advance(2), [0.99, 1.02, 1.6]), [1, 5, 0]);
  t.same([player.isPlaying, await holdings(server)], [false, NOTHING]);
});

t.test('a node proxy cross-fades between any sources', async (t) => {
  const { server, clock } = await setUp(t);
  const proxy = new NodeProxy(server, { fadeTime: 0.4 });
  proxy.play({ fadeTime: 0 });
  const around = async () => samplesAt(await server.advance(0.6), [0, 0.2, 0.5]);
  await proxy.setSource(() => DC.ar(1));
  t.same(await around(), [0, 0.5, 1]);
  await proxy.setSource(drone, { controls: { amp: 3 } });
  t.same(await around(), [1, 2, 3]);
  await proxy.setSource(3);
  const [steady] = (await server.advance(0.6)).channels;
  t.ok(
    steady.every((sample) => Math.abs(sample - 3) < 0.002),
    'the two fades add up to 1',
  );
  await proxy.setSource(Pbind({ instrument: level, amp: 1, dur: 9 }), { clock, quant: 0 });
  t.same(await around(), [3, 2, 1]);
  await proxy.setSource(null);
  t.same(await around(), [1, 0.5, 0]);
  const { synthDefs } = await server.status();
  const freed = proxy.free();
  await server.advance(0.1);
  await freed;
  t.same([await holdings(server), synthDefs], [NOTHING, 4], 'only the instruments and the link are still loaded');
  t.throws(() => proxy.play(), { code: 'INVALID_STATE' });
});

t.test('with equal power, the squares of two fades add up to 1', async (t) => {
  const { server } = await setUp(t);
  const proxy = new NodeProxy(server, { fadeTime: 0.4, fadeCurve: 'equalPower' });
  proxy.play({ fadeTime: 0 });
  await proxy.setSource(() => DC.ar([1, 0]));
  await server.advance(0.5);
  await proxy.setSource(() => DC.ar([0, 1]));
  const audio = await server.advance(0.5);
  const [left, right] = audio.channels;
  t.ok(left.every((sample, i) => Math.abs(sample ** 2 + right[i] ** 2 - 1) < 0.001));
  t.same(samplesAt(audio, [0, 0.2, 0.45]), [1, 0.707, 0]);
  t.throws(() => new NodeProxy(server, { fadeCurve: 'power' }), /equalPower/);
});

t.test('changes faster than the fade neither click nor leak', async (t) => {
  const { server, clock } = await setUp(t);
  const proxy = new NodeProxy(server, { channels: 1, fadeTime: 0.2 });
  proxy.play();
  clock.play(function* () {
    for (let i = 0; i < 20; i++) {
      proxy.setSource(i % 2);
      yield i % 3 === 0 ? 0 : 0.03;
    }
    yield 0.5;
    proxy.free();
  });
  const [samples] = (await server.advance(1.5)).channels;
  t.ok(samples.every((sample, i) => i === 0 || Math.abs(sample - samples[i - 1]) < 0.001));
  t.same([samples[0.8 * 48000], await holdings(server)], [1, NOTHING]);
});

t.test('proxies feed each other, and keep their settings', async (t) => {
  const { server, clock } = await setUp(t);
  const pitch = new NodeProxy(server, { rate: 'control', fadeTime: 0 });
  const tone = new NodeProxy(server, { channels: 1, fadeTime: 0 });
  const output = new NodeProxy(server, { fadeTime: 0 });
  const hear = async () => {
    const { channels } = await server.advance(0.2);
    return [
      Math.round(frequencyOf(channels[1].subarray(960), 48000)),
      Math.max(...channels[1].subarray(960)).toFixed(2),
    ];
  };
  await output.setSource(({ factor }) => tone.signal().mul(factor), { controls: { factor: 0.5 } });
  await tone.setSource(({ freq }) => SinOsc.ar(freq), { controls: { freq: 200 } });
  output.play();
  t.same(await hear(), [200, '0.50']);
  await pitch.setSource(300);
  tone.set({ freq: pitch });
  t.same(await hear(), [300, '0.50']);
  await pitch.setSource(() => DC.ar(400));
  await tone.setSource(({ freq }) => SinOsc.ar(freq).mul(0.5), { controls: { freq: 200 } });
  t.same(await hear(), [400, '0.25']);
  await pitch.setSource(500, { clock, quant: 0.8 });
  t.same(
    [await hear(), await hear()],
    [
      [400, '0.25'],
      [500, '0.25'],
    ],
    'a quantised change waits for its beat',
  );
  output.stop();
  t.same(samplesAt(await server.advance(0.1), [0.01, 0.0123]), [0, 0]);
});

t.test('a bad source leaves the old one playing', async (t) => {
  const { server } = await setUp(t);
  const proxy = new NodeProxy(server, { fadeTime: 0 });
  proxy.play();
  await proxy.setSource(drone);
  t.throws(() => proxy.setSource(() => DC.ar([1, 2, 3])), { code: 'OUT_OF_RANGE', message: /3 channels/ });
  t.throws(() => proxy.setSource(() => {}), /a signal/);
  t.throws(() => proxy.setSource(synthDef('fixed', () => Out.ar(0, DC.ar(1)))), /control 'out'/);
  t.throws(() => proxy.setSource(Pbind({})), /TempoClock/);
  t.throws(() => proxy.setSource(drone, { controls: { amp: 'loud' } }), /amp/);
  t.throws(() => proxy.set({ anp: 1 }), { code: 'UNKNOWN_CONTROL', message: /'amp'/ });
  const ugens = drone.graph.ugens.map((ugen) => (ugen.name === 'DC' ? { ...ugen, name: 'Missing' } : ugen));
  await t.rejects(proxy.setSource(new SynthDef({ ...drone.graph, name: 'broken', ugens })), { code: 'UNKNOWN_UGEN' });
  t.same([samplesAt(await server.advance(0.1), [0.05]), await takeFailures(server)], [[1], []]);

  await server.reset();
  await proxy.setSource(2);
  proxy.play();
  t.same(samplesAt(await server.advance(0.1), [0.05]), [2], 'it can be used again after a reset');
  const freed = proxy.free(5);
  await server.reset();
  await server.quit();
  await freed;
});
