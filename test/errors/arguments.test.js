import { boot, render } from 'node-scsynth';
import { defaultInstrument, Env, SinOsc, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { checkInteger, checkOptions } from '../../dist/errors/index.js';

t.throws(() => checkInteger('outputs', 1.5, 0, 8), {
  code: 'INVALID_ARGUMENT',
  message: 'Expected an integer from 0 to 8 for outputs, received 1.5',
});
t.throws(() => checkOptions('boot', { samplerate: 1 }, ['device', 'sampleRate']), /Did you mean 'sampleRate'\?/);
t.throws(() => checkOptions('boot', { zzzzzz: 1 }, ['device', 'sampleRate']), /Known names: device, sampleRate/);

t.test("a newcomer's mistakes are answered with the cure", async (t) => {
  const server = await boot({ driver: 'offline' });
  t.teardown(() => server.quit());
  const cases = [
    [() => boot('jack'), /an object for the options of boot/],
    [() => boot({ bufferSize: 128 }), /Did you mean 'periodSize'/],
    [() => render({ duration: 1, path: 'a.wav' }, () => {}), /Did you mean 'output'/],
    [() => render({ zzzzzzzz: 1 }, () => {}), /Known names: sampleRate, .*, duration, .*\w\.$/],
    [() => server.buffer('kick.wav'), /Expected { path }/],
    [() => server.buffer({ zzzzzzzz: 1 }), /Known names: frames, (?!.*\bframes)/],
    [() => server.synth('a', { bufnum: server.buffer({ frames: 1 }) }), /a promise. Await it first/],
    [() => server.synth('a', {}, server.group()), /takes options here, { target, addAction }, .* of Group/],
    [() => server.load(defaultInstrument, defaultInstrument), /takes options here, .* of SynthDef/],
    [() => synthDef('a', () => SinOsc.ar().mul(Env.perc())), /Play it with env.kr\(\)/],
  ];
  for (const [mistake, message] of cases) await t.rejects(async () => mistake(), { code: 'INVALID_ARGUMENT', message });
});
