// Uses the panel in headless Chromium, as a phone and a desktop would. Screenshots are left in out/panel/.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import path from 'node:path';
import { check, finish } from './checks/tally.js';
import { findProgram, root, run } from './setup/shell.js';
import { installSystemPackages } from './setup/system-packages.js';

if (!process.argv.includes('--built')) run(process.execPath, [path.join(root, 'scripts/setup/index.js')]);
installSystemPackages(['chromium', 'fonts-dejavu-core'], 'to try the panel in');
const { chromium } = await import('playwright-core');
const { boot } = await import('node-scsynth');
const { openPanel } = await import('node-scsynth/panel');
const { LPF, Out, Saw, SinOsc, synthDef } = await import('node-scsynth/synthdef');
const { frequencyOf, peak } = await import('../test/support/engine.js');
const { until } = await import('../test/support/waiting.js');

const MARKUP = '<img src=x onerror="document.title=1">';
const hum = synthDef('hum', { freq: 200, amp: 0.5 }, ({ freq, amp }) => void Out.ar(0, SinOsc.ar(freq).mul(amp)));
const drone = synthDef('drone', { freq: 110 }, ({ freq }) => void Out.ar(1, LPF.ar(Saw.ar(freq), 2500).mul(0.15)));

const server = await boot({ driver: 'null' });
server.on('fail', () => {});
let synth;
async function play() {
  await server.load([hum, drone]);
  synth = server.synth(hum);
}
await play();
let rings = 0;
const options = {
  title: 'Rainforest room',
  token: 'secret',
  controls: {
    freq: { label: 'Pitch', synth: () => synth, spec: { minval: 100, maxval: 1600, warp: 'exp', units: 'Hz' } },
    night: { label: 'Night sounds', type: 'switch', value: true, onChange() {} },
    ring: { label: 'Ring the closing bell', type: 'button', onPress: () => rings++ },
  },
};
let panel = await openPanel(server, { ...options, port: 0 });

const quiet = ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'];
const browser = await chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu', ...quiet] });
const complaints = [];
async function open(url, settings) {
  const page = await (await browser.newContext(settings)).newPage();
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('request', (request) => new URL(request.url()).hostname === '127.0.0.1' || complaints.push(request.url()));
  await page.goto(url);
  return page;
}
const says = (page, state) => page.getByRole('status').filter({ hasText: state }).waitFor();
const phone = await open(panel.url, {
  viewport: { width: 390, height: 844 },
  hasTouch: true,
  isMobile: true,
  deviceScaleFactor: 2,
});
const desktop = await open(panel.url, { viewport: { width: 1120, height: 600 }, colorScheme: 'dark' });

/** A fifth of a second of the outputs, from after the commands so far and the ramps that they began. */
async function listen() {
  await server.sync();
  const tap = server.tap(server.outputBus, { frames: 12000 });
  for await (const channels of tap) return channels.map((samples) => samples.subarray(2400));
}
const near = (found, wanted, share) => assert.ok(Math.abs(found / wanted - 1) < share, `${found} is not ${wanted}`);
const pitchOn = (page) => page.getByRole('slider', { name: 'Pitch' });

await check('a finger drags a fader, the engine follows, and so does the other page', async () => {
  await Promise.all([says(phone, 'Running'), says(desktop, 'Running')]);
  const { x, y, width, height } = await pitchOn(phone).boundingBox();
  const touch = await phone.context().newCDPSession(phone);
  const at = (share) => [{ x: x + width * share, y: y + height / 2 }];
  await touch.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: at(0.27) });
  for (const share of [0.35, 0.42, 0.5])
    await touch.send('Input.dispatchTouchEvent', { type: 'touchMove', touchPoints: at(share) });
  await touch.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  await until(() => panel.values.freq > 390);
  near(frequencyOf((await listen())[0], 48000), 400, 0.02);
  await until(async () => Math.abs((await pitchOn(desktop).inputValue()) - 500) < 10, "the desktop's fader");
});

await check('the keyboard works the faders, the switches and the buttons', async () => {
  await desktop.keyboard.press('Tab');
  await desktop.keyboard.press('Home');
  for (let count = 0; count < 5; count++) await desktop.keyboard.press('PageUp');
  await phone.getByText('−12 dB').first().waitFor();
  await until(async () => (await phone.getByRole('slider', { name: 'Volume' }).inputValue()) === '500');
  near(peak((await listen())[0]), 0.125, 0.01);
  await desktop.keyboard.press('Tab');
  await desktop.keyboard.press('Space');
  await says(phone, 'Muted');
  assert.equal(peak((await listen())[0]), 0);
  await desktop.keyboard.press('Space');
  await desktop.getByRole('button', { name: 'Ring' }).press('Enter');
  await until(() => rings === 1);
  await says(phone, 'Running');
});

await check('a test tone sounds on its own speaker', async () => {
  const tap = server.tap(server.outputBus.channel(1), { frames: 4800, capacity: 60 });
  await phone.getByRole('button', { name: 'Test output 2' }).tap();
  const deadline = server.now + 60;
  for await (const [samples] of tap) {
    if (peak(samples.subarray(0, 200)) > 0.03) return near(frequencyOf(samples, 48000), 440, 0.01);
    assert.ok(server.now < deadline, 'there was no tone');
  }
});

await check('it shows levels, fits a phone, and is light or dark', async () => {
  panel.set('freq', 440);
  await phone.getByRole('slider', { name: 'Volume' }).fill('800');
  for (const freq of [110, 165, 220.5]) server.synth(drone, { freq });
  for (const [name, page] of Object.entries({ phone, desktop })) {
    await page.getByText('× 3').waitFor();
    await until(async () => (await page.getByRole('meter').first().getAttribute('aria-valuenow')) === '-10');
    await page.evaluate('document.activeElement.blur()');
    await page.screenshot({ path: path.join(root, `out/panel/${name}.png`), fullPage: true });
  }
  assert.equal(await phone.evaluate('document.documentElement.scrollWidth'), 390);
  const red = async (page) =>
    Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor')));
  assert.ok((await red(phone)) > 200 && (await red(desktop)) < 50);
});

await check('names and messages are shown as text', async () => {
  const named = synthDef(MARKUP, {}, () => void Out.ar(0, SinOsc.ar(1).mul(0)));
  await server.load(named);
  server.synth(named);
  server.synth(`${MARKUP}!`);
  for (const list of ['#playing', '#failures']) await phone.locator(list).getByText(MARKUP).waitFor();
  assert.equal(await phone.locator('img').count(), 0);
});

await check('it follows a reboot, says when the connection is lost, and returns by itself', async () => {
  await server.quit();
  await says(phone, 'Stopped');
  await server.reboot();
  await play();
  await says(phone, 'Running');
  await until(async () => (await synth.get('freq')) === 440);
  await panel.close();
  await says(phone, 'No connection');
  await phone.screenshot({ path: path.join(root, 'out/panel/lost.png') });
  const port = Number(new URL(panel.url).port);
  panel = await openPanel(server, { ...options, port, token: 'another' });
  await says(phone, 'No access');
  await panel.close();
  panel = await openPanel(server, { ...options, port });
  await says(phone, 'Running');
  await pitchOn(phone).fill('1000');
  await until(() => panel.values.freq === 1600);
  near(frequencyOf((await listen())[0], 48000), 1600, 0.001);
});

await check("another site's page can neither read nor move a panel that has no token", async () => {
  const unguarded = await openPanel(server, { ...options, token: undefined, port: 0 });
  const site = createServer((_, response) => response.end('Another site')).listen(0, '127.0.0.1');
  try {
    await once(site, 'listening');
    const page = await open(`http://127.0.0.1:${site.address().port}/`);
    const outcomes = await page.evaluate(async (url) => {
      const post = { method: 'POST', body: '{}' };
      const tries = [
        fetch(`${url}health`),
        fetch(`${url}controls/ring`, { ...post, mode: 'no-cors' }),
        fetch(`${url}controls/ring`, { ...post, headers: { 'content-type': 'application/json' } }),
      ];
      return (await Promise.allSettled(tries)).map(({ status }) => status);
    }, unguarded.url);
    assert.deepEqual([outcomes, rings], [['rejected', 'rejected', 'rejected'], 1]);
  } finally {
    site.close();
    await unguarded.close();
  }
});

await check('the page threw nothing, and asked no other host', () => assert.deepEqual(complaints, []));

await browser.close();
await panel.close();
await server.quit();
finish();
