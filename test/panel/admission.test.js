import { once } from 'node:events';
import { connect } from 'node:net';
import t from 'tap';
import { Admission } from '../../dist/panel/admission.js';
import { level } from '../support/signals.js';
import { until } from '../support/waiting.js';
import { ask, panelFor, settled, watch } from './support.js';

const optionsWith = (more) => (server) => ({
  controls: { value: { synth: server.synth(level, { value: 0.5 }) } },
  ...more,
});
const READS = ['/', '/events', '/health', '/metrics', '/controls'].map((path) => [path, undefined]);
const CHANGES = [
  ['/controls/value', { value: 1 }],
  ['/master/mute', { value: true }],
  ['/tone', { output: 1 }],
];

async function statusesOf(url, headers, query = '') {
  const statuses = new Set();
  for (const [path, body] of [...READS, ...CHANGES])
    statuses.add((await ask(url, path + query, { body, headers })).status);
  return [...statuses];
}

t.test('with a token, nothing is read or changed without it', async (t) => {
  const token = 'a&b=%c';
  const { server, url } = await panelFor(t, optionsWith({ token }));
  t.same(await statusesOf(url, {}), [401]);
  t.same(await statusesOf(url, { authorization: 'Bearer a', cookie: `token=${token}` }), [401]);
  t.same(await statusesOf(url, {}, '?token='), [401]);
  t.same(await settled(server), [0.5, 0]);
  t.match(await ask(url, url), { status: 200, text: /<html/, headers: { 'referrer-policy': 'no-referrer' } });
  t.equal((await ask(url, '/health', { headers: { authorization: `Bearer ${token}`, host: 'pi.local' } })).status, 200);
  t.equal((await watch(t, url)).status, 200);
});

t.test('it listens on loopback, and elsewhere makes a token', async (t) => {
  t.match((await panelFor(t)).url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
  const [first, second] = [
    await panelFor(t, () => ({ host: '0.0.0.0' })),
    await panelFor(t, () => ({ host: '0.0.0.0' })),
  ];
  const [local, other] = [new URL(first.url), new URL(second.url)];
  t.match(local.search, /^\?token=[\w-]{22}$/);
  t.not(local.search, other.search);
  local.hostname = '127.0.0.1';
  t.same([(await ask(local, '/health')).status, (await ask(local, `/health${local.search}`)).status], [401, 200]);
});

t.test("another site's page reads and moves nothing", async (t) => {
  const { server, url } = await panelFor(t, optionsWith());
  const { port } = new URL(url);
  const others = [
    ...['site.example', '127.0.0.1.example', 'localhost.example'].map((name) => ({
      host: `${name}:${port}`,
      origin: `http://${name}:${port}`,
    })),
    { host: `site.example:${port}` },
    { origin: 'http://site.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' },
  ];
  for (const headers of others) t.same(await statusesOf(url, headers), [403], JSON.stringify(headers));
  const form = { body: '{"value":1}', headers: { 'content-type': 'text/plain' } };
  t.equal((await ask(url, '/controls/value', form)).status, 415);
  const preflight = await ask(url, '/controls/value', { method: 'OPTIONS' });
  t.same([preflight.status, preflight.headers['access-control-allow-origin']], [405, undefined]);
  t.same(await settled(server), [0.5, 0]);
  t.equal(
    (await ask(url, '/', { headers: { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' } })).status,
    200,
  );
  t.equal((await ask(url, '/health', { headers: { host: `localhost:${port}` } })).status, 200);
});

t.test('bodies, paths and browsers have limits', async (t) => {
  const { url } = await panelFor(t, optionsWith());
  const body = `{"value":1${' '.repeat(4096)}}`;
  t.equal((await ask(url, '/controls/value', { body })).status, 413);
  t.equal((await ask(url, '/controls/value', { body, headers: { 'transfer-encoding': 'chunked' } })).status, 413);
  const socket = connect(new URL(url).port, '127.0.0.1');
  socket.write('GET /../../../package.json HTTP/1.1\r\nHost: localhost\r\n\r\n');
  t.match(String(await once(socket, 'data')), /^HTTP\/1.1 404/);
  socket.destroy();

  const pages = [];
  for (let count = 0; count < 32; count++) pages.push(await watch(t, url));
  t.same([pages.at(-1).status, (await ask(url, '/events')).status], [200, 503]);
  pages[0].close();
  await until(async () => (await watch(t, url)).status === 200, 'the place that was given up');
});

t.test('an address gets 200 requests in a second, whatever others do', async (t) => {
  let now = 5000;
  t.capture(performance, 'now', () => now);
  const admission = new Admission(undefined, '127.0.0.1');
  const from = (remoteAddress) => () => admission.checkRate({ socket: { remoteAddress } });
  for (let count = 0; count < 200; count++) from('127.0.0.1')();
  t.throws(from('127.0.0.1'), { status: 429 });
  t.doesNotThrow(from('127.0.0.2'));
  now += 1000;
  t.doesNotThrow(from('127.0.0.1'));
});

t.test('a browser that stops reading is dropped', async (t) => {
  const { panel, url } = await panelFor(t, () => ({ controls: { a: { label: 'x'.repeat(50_000), onChange() {} } } }));
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  socket.write('GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await once(socket, 'readable');
  const changes = 2000;
  for (let count = 0; count < changes; count++) panel.set('a', count % 2);
  await once(socket.resume(), 'close');
  t.ok(socket.bytesRead < (changes * 50_000) / 4, `${socket.bytesRead} bytes were kept for it`);
});
