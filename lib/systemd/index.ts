import { getSystemErrorName } from 'node:util';
import { addon } from '../boot/addon.js';
import { checkFunction, checkOptions, describe, ScsynthError } from '../errors/index.js';
import { type Health, health } from '../panel/health.js';
import { checkServer } from '../playback/checks.js';
import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';

const USUAL_INTERVAL_MS = 2000;
const MAX_STATUS_LENGTH = 500;

/** Options of `notifySystemd`. */
export interface SystemdOptions {
  /** Gives the line that `systemctl status` shows, in place of ours. */
  readonly status?: (health: Health) => string;
}

/** Reports to systemd until it is closed. It outlasts a reboot, and never keeps the process alive. */
export interface SystemdNotifier extends Disposable {
  /** False when no systemd listens, as in a terminal. Then it does nothing. */
  readonly isActive: boolean;
  /** Stops reporting, and so stops feeding the watchdog. It may be called twice. */
  close(): void;
}

function usualStatus({ problem, info, synths, load, metrics }: Health): string {
  if (problem) return problem.message;
  const parts = [`Playing on ${info.device || info.driver}`, `${info.sampleRate} Hz`];
  if (synths !== undefined) parts.push(`synths ${synths}`);
  if (load !== undefined) parts.push(`load ${Math.round(load * 100)}%`);
  if (metrics) parts.push(`xruns ${metrics.xruns}`);
  return parts.join(', ');
}

/** A quarter of the watchdog's time, so that one check which finds trouble is not yet the end. */
function intervalOf({ WATCHDOG_USEC }: NodeJS.ProcessEnv): number {
  return Math.min(USUAL_INTERVAL_MS, Number(WATCHDOG_USEC) / 4000 || Infinity);
}

/**
 * Makes the program a `Type=notify` service. It is ready once sound runs, it has a status line, and its watchdog is
 * fed only while both the event loop and the audio thread advance. Call it once the program is set up.
 */
export function notifySystemd(server: Server, options: SystemdOptions = {}): SystemdNotifier {
  checkServer('notifySystemd', server);
  checkOptions('notifySystemd', options, ['status']);
  const statusOf = checkFunction('status', options.status ?? usualStatus);
  const socket = process.env.NOTIFY_SOCKET ?? '';
  const interval = intervalOf(process.env);
  const told = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  let [isOpen, isReady] = [socket !== '', false];

  const failOnce = (message: string, cause?: unknown): void => {
    if (told.has(message)) return;
    told.add(message);
    accessOf(server).events.fail(new ScsynthError('COMMAND_FAILED', message, { cause }));
  };
  const lineOf = (found: Health): string => {
    try {
      return String(statusOf(found));
    } catch (error) {
      failOnce('The status function of notifySystemd() threw, so the usual line is shown', error);
      return usualStatus(found);
    }
  };
  const report = async (): Promise<void> => {
    const start = server.now;
    const found = await health(server);
    if (!isOpen) return;
    // While a device is lost the engine runs on, and comes back by itself. A restart would not bring the device.
    const advances = found.ok || (found.problem?.code === 'deviceLost' && found.uptime > start);
    // A line feed in the status would begin another order to systemd.
    const lines = [
      `STATUS=${lineOf(found)
        .replace(/[\p{Cc}\s]+/gu, ' ')
        .slice(0, MAX_STATUS_LENGTH)}`,
    ];
    if (found.ok && !isReady) lines.push('READY=1');
    if (advances) lines.push('WATCHDOG=1');
    const errno = addon().sendLocalDatagram(socket, lines.join('\n'));
    if (errno === 0) isReady ||= found.ok;
    else
      failOnce(`Cannot reach systemd at ${describe(socket)}, which NOTIFY_SOCKET names: ${getSystemErrorName(-errno)}`);
    timer = setTimeout(report, interval).unref();
  };
  const close = (): void => {
    isOpen = false;
    clearTimeout(timer);
  };
  if (isOpen) void report();
  return { isActive: isOpen, close, [Symbol.dispose]: close };
}
