import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { type AudioDevice, type BootOptions, listDevices } from '../../boot/index.js';
import { loadAddon } from '../../boot/load-addon.js';
import { describeOutput } from '../engine.js';
import { withServer } from './engine.js';
import type { Finding } from './finding.js';

/** ALSA lists these whether or not there is anything behind them. */
const CONVERTERS = ['null', 'lavrate', 'samplerate', 'speexrate', 'speex', 'upmix', 'vdownmix', 'oss', 'jack'];
const SOUND_SERVERS = ['pulse', 'pipewire'];
/** All sound passes through each of the first, and through one of the second. */
const MAIN_CONTROLS = ['Master', 'PCM', 'Digital'];
const SOCKET_CONTROLS = ['Speaker', 'Headphone', 'Line Out', 'Front', 'HDMI'];

interface MixerControl {
  readonly card: string;
  readonly name: string;
  readonly silent: boolean;
}

function isForbidden(file: string): boolean {
  try {
    accessSync(file, constants.R_OK | constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

function cardsAreForbidden(): boolean {
  const cards = existsSync('/dev/snd') ? readdirSync('/dev/snd').filter((name) => name.startsWith('controlC')) : [];
  return cards.length > 0 && cards.every((name) => isForbidden(`/dev/snd/${name}`));
}

async function isReal({ driver, device, output }: AudioDevice): Promise<boolean> {
  if (!output || (driver === 'alsa' && CONVERTERS.includes(device))) return false;
  if (driver !== 'alsa' || !SOUND_SERVERS.includes(device)) return true;
  return withServer({ driver, device }, () => true).catch(() => false);
}

export async function checkDevices(): Promise<Finding> {
  const check = 'devices';
  if (cardsAreForbidden()) {
    const remedy = "Join the group 'audio' (sudo usermod -aG audio $USER) and log in again";
    return { check, status: 'warning', detail: 'There are sound cards, but this user may not open them', remedy };
  }
  const names: string[] = [];
  for (const each of await listDevices()) if (await isReal(each)) names.push(`${each.driver} '${each.device}'`);
  if (names.length > 0) return { check, status: 'ok', detail: names.join(', ') };
  const remedy = 'Connect a sound card, or start JACK. A container needs --device /dev/snd';
  return { check, status: 'warning', detail: 'No ALSA output and no JACK server. Rendering works without', remedy };
}

/** One silent socket is no fault: a card turns its speaker off while headphones are in. */
function mutingControls(controls: readonly MixerControl[]): MixerControl[] {
  const sockets = controls.filter(({ name }) => SOCKET_CONTROLS.includes(name));
  const mains = controls.filter(({ name, silent }) => silent && MAIN_CONTROLS.includes(name));
  return [...mains, ...(sockets.every(({ silent }) => silent) ? sockets : [])];
}

export async function checkMixer(): Promise<Finding> {
  const check = 'mixer';
  const controls = await (loadAddon().addon as { listMixerControls(): Promise<MixerControl[]> }).listMixerControls();
  const cards = [...new Set(controls.map(({ card }) => card))];
  const muting = cards.flatMap((id) => mutingControls(controls.filter(({ card }) => card === id)));
  if (muting.length === 0) return { check, status: 'ok', detail: 'No card is muted' };
  const commands = muting.map(
    ({ card, name }) => `amixer -c ${card} sset ${name.includes(' ') ? `'${name}'` : name} 80% unmute`,
  );
  return {
    check,
    status: 'warning',
    detail: muting.map(({ card, name }) => `The card '${card}' is muted, or turned right down, at ${name}`).join('\n'),
    remedy: `${commands.join('; ')}. To keep it so: sudo alsactl store`,
  };
}

/** Opens the device as `boot` would, and plays nothing. */
export function checkOutput(options: BootOptions): Promise<Finding> {
  const wasChosen = options.device !== undefined || options.driver !== undefined;
  return withServer<Finding>(options, (server) => ({
    check: 'output',
    status: 'ok',
    detail: describeOutput(server),
  })).catch(({ message }: Error) => ({
    check: 'output',
    status: wasChosen ? 'error' : 'warning',
    detail: message,
    remedy: "Choose one from 'node-scsynth devices' with --device, and close any program that holds it",
  }));
}
