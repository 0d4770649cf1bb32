import { once } from 'node:events';
import { health, openPanel } from 'node-scsynth/panel';
import t from 'tap';
import { History } from '../../dist/panel/history.js';
import { toPrometheus } from '../../dist/panel/prometheus.js';
import { bootFor, takeFailures } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { tone } from '../support/signals.js';
import { bootStallable } from '../support/stalling.js';
import { until } from '../support/waiting.js';
import { ask, panelFor, watch } from './support.js';

const live = { driver: 'null' };

t.test('/health and /metrics follow the server through its life', async (t) => {
  const { server, url } = await panelFor(t, undefined, live);
  server.synth(tone);
  server.synth('absent');
  await takeFailures(server);
  const summary = {
    ok: true,
    state: 'running',
    synths: 1,
    failureCount: 1,
    failures: [{ code: 'SYNTHDEF_NOT_FOUND' }],
  };
  t.match(await ask(url, 'health'), { status: 200, json: summary });
  t.match(await health(server), summary);

  const { headers, text } = await ask(url, 'metrics');
  t.match(headers['content-type'], 'text/plain; version=0.0.4');
  t.match(text, /^(# HELP (\w+) .+\n# TYPE \2 (gauge|counter)\n\2(\{.*\})? [\d.e-]+\n)+$/);
  for (const line of ['scsynth_up 1', 'scsynth_synths 1', 'scsynth_failures_total 1']) t.match(text, `\n${line}\n`);
  const odd = { ...(await health(server)), info: { ...server.info, device: 'a"b\\c\nd' } };
  t.match(toPrometheus(odd), String.raw`device="a\"b\\c\nd"}`);

  const rebooted = server.reboot();
  t.match(await health(server), { ok: false, problem: { code: 'rebooting' } });
  await rebooted;
  t.match(await ask(url, 'health'), { status: 200, json: { synths: 0, failureCount: 1 } });
  await server.quit();
  t.match(await ask(url, 'health'), { status: 503, json: { problem: { code: 'stopped' } } });
  t.match(await ask(url, 'metrics'), { status: 200, text: '\nscsynth_up 0\n' });
  t.equal((await ask(url, 'master/mute', { body: { value: true } })).status, 503);
});

t.test('a lost device is 503 with its cause, even if nobody was watching then', async (t) => {
  const jack = await startJack({ periodSize: 1024 });
  t.teardown(() => jack.stop());
  const { server, url } = await panelFor(t, undefined, { driver: 'jack', device: jack.name });
  t.equal((await ask(url, 'health')).status, 200);
  const [[{ reason }]] = await Promise.all([once(server, 'deviceLost'), jack.stop()]);
  t.match(await ask(url, 'health'), { status: 503, json: { problem: { code: 'deviceLost', message: reason } } });
});

t.test('an engine that stalls is not healthy', async (t) => {
  const { server, whileStalled } = await bootStallable(t);
  const panel = await openPanel(server, { port: 0 });
  t.teardown(() => panel.close());
  await whileStalled(async () => {
    t.equal((await until(async () => (await health(server)).problem)).code, 'stalled');
    t.match(await ask(panel.url, 'health'), { status: 503, json: { problem: { message: /computed nothing/ } } });
  });
  t.equal((await ask(panel.url, 'health')).status, 200);
});

t.test('a page gets levels, a spectrum and what plays, also after a reboot', async (t) => {
  const { server, url } = await panelFor(t, undefined, live);
  const page = await watch(t, url);
  for (const freq of [1000, 5000]) {
    await server.load(tone);
    server.synth(tone, { freq });
    const { peak, spectrum } = await page.next('levels', ({ rms }) => rms[0] === -9);
    t.same(peak, [-6, -12]);
    const hz = 30 * (20000 / 30) ** ((spectrum.indexOf(Math.max(...spectrum)) + 0.5) / spectrum.length);
    t.ok(Math.abs(Math.log(hz / freq)) < 0.14, `the highest band is at ${Math.round(hz)} Hz`);
    const { playing, history } = await page.next('health', ({ playing }) => playing.length > 0);
    t.same([playing, history.length > 0], [[['tone', 1]], true]);
    await server.reboot();
    await page.next('levels', ({ peak }) => peak[0] < -100);
  }
});

t.test('with no page open, nothing is tapped and nothing is sent', async (t) => {
  const { server, url } = await panelFor(t);
  const taps = () => server.session.offline.hooks.size;
  const page = await watch(t, url);
  await page.find('health');
  t.equal(taps(), 1);
  page.close();
  await until(() => taps() === 0);
  t.match(await server.status(), { synths: 0 });
});

t.test('the history keeps an hour', async (t) => {
  const history = new History(await bootFor(t));
  for (let second = 0; second < 7200; second += 5) history.sample(second);
  const rows = history.rows(7200);
  t.same([rows.length, rows[0][0], rows.at(-1)[0]], [240, 3600, 15]);
});
