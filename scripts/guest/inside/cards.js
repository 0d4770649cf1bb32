// The guest's sound cards, and tones to play on them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
import { listenTo, sh, tellMonitor, until } from './guest.js';

export const PITCHES = [1000, 1500];
export const cards = () => readFileSync('/proc/asound/cards', 'utf8');

/** Loads the driver of the card `Intel`, which is muted, as the kernel leaves it. Its duplex form is not recorded. */
export async function addHdaCard({ duplex = false } = {}) {
  await sh(`modprobe snd-hda-intel enable=${duplex ? '0,1' : '1,0'}`);
  await until(() => cards().includes('HDA-Intel'));
  await sh('udevadm settle');
}

export const unmute = () => sh('amixer -D hw:Intel sset Master 100% unmute');

/** The card `Loopback`, whose device 1 hears its device 0. It moves 250 times a second. */
export const addLoopbackCard = () => sh('modprobe snd-aloop && udevadm settle');

/** The card `Audio`. */
export async function plugUsbCard() {
  await tellMonitor('device_add usb-audio,id=usb,audiodev=usb');
  await until(() => cards().includes('USB-Audio'));
}

export const unplugUsbCard = () => tellMonitor('device_del usb');

export async function playTones(server) {
  const [tones] = await server.load(synthDef('tones', () => Out.ar(0, SinOsc.ar(PITCHES).mul(0.5))));
  server.synth(tones);
  await server.sync();
}

export function assertTones(heard, pitches = PITCHES) {
  assert.deepEqual(
    heard.map(({ frequency, strays, peak }) => ({ frequency, strays, isLoud: peak > 0.05 })),
    pitches.map((frequency) => ({ frequency, strays: 0, isLoud: true })),
  );
}

/** That the card plays the tones without a break. */
export const assertPlays = async (card, pitches) => assertTones(await listenTo(card), pitches);

/** Collects what a server says of its device. */
export function watch(server) {
  const seen = { xrun: [], deviceLost: [], deviceRestored: [], latency: [], fail: [] };
  for (const [name, events] of Object.entries(seen)) server.on(name, (event) => events.push(event));
  return seen;
}
