// What scenarios share. They run as root inside the guest, and fail by throwing. Their last line is shown.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const REQUESTS = '/dev/virtio-ports/requests';
if (!existsSync(REQUESTS)) throw new Error('Run this through scripts/check-guest.js');

export { sleep };

/** Resolves to what the commands printed. `options` may hold another `uid` and `gid`. */
export async function sh(commands, options) {
  return (await promisify(execFile)('sh', ['-ec', commands], options)).stdout.trim();
}

/** Seconds are the guest's, which do not pass faster for a busy host. */
export async function until(condition, seconds = 20) {
  for (let tries = seconds * 20; tries > 0; tries--) {
    const result = await condition();
    if (result) return result;
    await sleep(50);
  }
  throw new Error(`Waited ${seconds} s in vain for ${condition}`);
}

/** Gives a command to QEMU's monitor. */
export const tellMonitor = (monitor) => writeFile(REQUESTS, `${JSON.stringify({ monitor })}\n`);

/** The tone on each channel of the card 'hda' or 'usb', as the host hears it next. */
export async function listenTo(card, seconds = 0.5) {
  const port = await open(REQUESTS, 'r+');
  try {
    await port.write(`${JSON.stringify({ listen: card, seconds })}\n`);
    for (let text = ''; ;) {
      const { buffer, bytesRead } = await port.read();
      text += buffer.subarray(0, bytesRead);
      if (text.endsWith('\n')) return JSON.parse(text);
    }
  } finally {
    await port.close();
  }
}
