// The length of an ALSA queue: what is told of it, and what happens when it is too short for its device.
import t from 'tap';
import { workplace } from '../cli/support.js';
import { privateAlsa } from '../support/alsa.js';
import { bootFor } from '../support/engine.js';
import { until } from '../support/waiting.js';
import { hears, listen, playTones } from './signals.js';

const alsa = privateAlsa();
t.teardown(alsa.remove);

t.test('the latencies add up to the queue', async (t) => {
  const { name: device } = alsa.defineCard('plain');
  const { info } = await bootFor(t, { driver: 'alsa', device, inputs: 2, periodSize: 4800, periods: 4 });
  t.has(info, { inputLatency: 0.1, outputLatency: 0.3 });
  const uneven = await bootFor(t, { driver: 'alsa', device, inputs: 2, periodSize: 4800, blockSize: 128 });
  t.equal(uneven.info.inputLatency, (4800 + 128) / 48000, 'and a block, if periods end inside one');
});

for (const [name, settings] of Object.entries({ more: {}, longer: { mostPeriods: 3 } })) {
  t.test(`a device that takes 2,048 frames at a time gets ${name} periods, and plays`, async (t) => {
    const card = alsa.defineCard(name, { quantum: 2048, ...settings });
    const server = await bootFor(t, { driver: 'alsa', device: card.name });
    const events = [];
    server.on('latency', (event) => events.push(event)).on('deviceLost', ({ reason }) => t.fail(reason));
    await until(() => events.some(({ outputLatency }) => outputLatency >= 2048 / 48000));
    await playTones(server);
    t.ok(await hears([server], () => listen(server, card)));
    t.match(events[0].reason, /needs a longer queue than \d+ periods of \d+ frames, and now has/);
    t.equal(server.info.periodSize > 256, name === 'longer');
  });
}

t.test('with sizes that the user fixed, the fault is told with its remedy', async (t) => {
  const cases = [
    ['bursty', { quantum: 2048 }, { periods: 3 }, /3 periods of 256 frames: it breaks off again and again/],
    ['crawling', { slowness: 4 }, { periodSize: 1024 }, /3 periods of 1024 frames: it .*plays \d\d?% of the time/],
  ];
  await Promise.all(
    cases.map(async ([name, settings, sizes, symptom]) => {
      const server = await bootFor(t, { driver: 'alsa', device: alsa.defineCard(name, settings).name, ...sizes });
      await until(() => server.failures.length > 0);
      await server.quit();
      const [failure, ...more] = server.failures.splice(0);
      t.match(failure, { code: 'DEVICE_UNAVAILABLE', message: symptom }, name);
      t.match(failure.message, /Raise periodSize or periods, or leave both out/);
      t.strictSame(more, []);
    }),
  );
});

t.test('doctor --measure passes over the periods that a card cannot keep', async (t) => {
  const { run } = workplace(t);
  const measure = async (card, more = '') =>
    JSON.parse(
      (
        await run(`doctor --json --driver alsa --device ${card.name} --measure 0.3${more}`, {
          env: { SCLANG_PATH: 'none' },
        })
      ).stdout,
    );
  const card = alsa.defineCard('coarse', { quantum: 2048, period: 0 });
  const { measured, findings } = await measure(card);
  t.ok(measured.periodSize >= 1024, `${measured.periodSize} frames`);
  t.ok(measured.voices >= 4);
  t.match(findings.at(-2).remedy, `periodSize: ${measured.periodSize}`);
  t.equal(findings.find(({ check }) => check === 'devices').status, 'warning', 'no card is listed');
  t.ok(
    card.takeBytes().every((byte) => byte === 0),
    'it plays nothing',
  );
  const refused = await measure(card, ' --period-size 64');
  t.match([refused.ok, refused.findings.at(-1)], [false, { status: 'error', detail: /None held .* 64 frames/ }]);
});
