import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { resolveSettings } from '../../boot/options.js';
import { installAdvice } from '../../files/supercollider.js';
import { usualExecutable } from '../../sclang/installation.js';
import { withServer } from './engine.js';
import type { Finding } from './finding.js';

const MiB = 2 ** 20;

function readSystemFile(path: string): Promise<string> {
  return readFile(path, 'utf8').catch(() => '');
}

async function softLimit(name: string): Promise<number> {
  const value = new RegExp(`^Max ${name}\\s+(\\w+)`, 'm').exec(await readSystemFile('/proc/self/limits'))?.[1];
  return value === 'unlimited' ? Infinity : Number(value ?? 0);
}

function limitRemedy(line: string, service: string): string {
  const login = `Put '@audio - ${line}' in /etc/security/limits.d/audio.conf, join the group 'audio' and log in again`;
  return `${login}. For a systemd service, set ${service}`;
}

/** Asks for the priority, since a container or a control group can refuse it whatever the limit says. */
export async function checkPriority(): Promise<Finding> {
  const check = 'real-time priority';
  const isGranted = await withServer({ driver: 'null' }, ({ info }) => info.realtimePriority);
  if (isGranted) return { check, status: 'ok', detail: 'Granted to the audio thread' };
  const limit = await softLimit('realtime priority');
  const remedy =
    limit > 0
      ? 'A container or control group forbids it. For Docker, add --cap-add SYS_NICE'
      : limitRemedy('rtprio 95', 'LimitRTPRIO=95');
  return {
    check,
    status: 'warning',
    detail: `Refused (the limit is ${limit}), so sound may break up under load`,
    remedy,
  };
}

export async function checkMemoryLock(): Promise<Finding> {
  const check = 'locked memory';
  const limit = await softLimit('locked memory');
  const detail = limit === Infinity ? 'Unlimited' : `Limited to ${Number((limit / MiB).toFixed(2))} MiB`;
  if (limit >= resolveSettings({ driver: 'null' }).realtimeMemory) return { check, status: 'ok', detail };
  const remedy = limitRemedy('memlock unlimited', 'LimitMEMLOCK=infinity');
  return { check, status: 'note', detail: `${detail}, which matters only for the option lockMemory`, remedy };
}

export async function checkGovernor(): Promise<Finding> {
  const check = 'CPU governor';
  const governor = (await readSystemFile('/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor')).trim();
  if (governor === '' || governor === 'performance')
    return { check, status: 'ok', detail: governor || 'No frequency scaling' };
  const remedy = 'echo performance | sudo tee /sys/devices/system/cpu/cpu*/cpufreq/scaling_governor';
  return { check, status: 'note', detail: `'${governor}' can cause dropouts with short periods`, remedy };
}

export function checkSclang(): Promise<Finding> {
  const screen = process.platform === 'linux' ? { QT_QPA_PLATFORM: 'offscreen' } : {};
  const env = { ...process.env, ...screen, QTWEBENGINE_CHROMIUM_FLAGS: '--no-sandbox' };
  return promisify(execFile)(usualExecutable(), ['-v'], { env, timeout: 30_000, killSignal: 'SIGKILL' }).then(
    ({ stdout }): Finding => ({ check: 'sclang', status: 'ok', detail: /sclang [\d.]+/.exec(stdout)?.[0] ?? 'Found' }),
    (): Finding => ({
      check: 'sclang',
      status: 'note',
      detail: 'Cannot be run. Only .scd files need it',
      remedy: `${installAdvice('language')}, or set SCLANG_PATH`,
    }),
  );
}
