import { setTimeout as sleep } from 'node:timers/promises';
import type { ErrorCode } from '../errors/index.js';
import { checkServer } from '../playback/checks.js';
import { accessOf } from '../server/access.js';
import type { Server, ServerInfo, ServerMetrics, ServerState } from '../server/index.js';

/** An engine that computes nothing for this long, or for four periods if they are longer, has stalled. */
const STALL_SECONDS = 1;
const POLL_MS = 10;

/** Why no sound runs. */
export interface HealthProblem {
  readonly code: 'stopped' | 'rebooting' | 'deviceLost' | 'stalled';
  readonly message: string;
}

/** A failure that the server reported with a `fail` event or a warning. */
export interface RecentFailure {
  /** When it came, in ISO 8601. */
  readonly time: string;
  readonly code: ErrorCode;
  readonly message: string;
}

/** How a server is doing, as plain data. */
export interface Health {
  /** Whether sound runs: the engine computes it, and a device takes it. */
  readonly ok: boolean;
  /** Present unless it is `ok`. */
  readonly problem?: HealthProblem;
  readonly state: ServerState;
  /** Seconds since the last boot, on the sample clock. */
  readonly uptime: number;
  readonly info: ServerInfo;
  /** Absent while the engine does not answer. */
  readonly synths?: number;
  /** Share of the time that the engine needs: 1 is the most that fits. Absent while that is not known. */
  readonly load?: number;
  /** Present while our own engine runs, and not for a stock server. */
  readonly metrics?: ServerMetrics;
  /** How many failures there have been, across reboots. */
  readonly failureCount: number;
  /** The last twenty of them, oldest first. */
  readonly failures: readonly RecentFailure[];
}

export function metricsOf(server: Server): ServerMetrics | undefined {
  return accessOf(server).isOpen && server.info.driver !== 'remote' ? server.metrics() : undefined;
}

/** What is wrong, as far as that shows without waiting. */
function knownProblem(server: Server): HealthProblem | undefined {
  if (server.state === 'rebooting') return { code: 'rebooting', message: 'The engine is rebooting.' };
  if (server.state !== 'running') return { code: 'stopped', message: 'The engine has stopped.' };
  const reason = accessOf(server).deviceLoss;
  return reason === undefined ? undefined : { code: 'deviceLost', message: `The audio device was lost: ${reason}` };
}

/** Counted in polls, so that a stall of JavaScript or of the whole process is not blamed on the engine. */
async function clockMoves(server: Server, seconds: number): Promise<boolean> {
  const start = server.now;
  for (let left = (seconds * 1000) / POLL_MS; left > 0 && server.now === start && server.state === 'running'; left--) {
    await sleep(POLL_MS);
  }
  return server.now !== start;
}

/**
 * Finds out whether sound runs and, if not, why. It never rejects for a server in trouble, and takes about a second
 * when the engine has stalled. `GET /health` of a panel answers with this.
 */
export async function health(server: Server): Promise<Health> {
  const { driver, periodSize, sampleRate } = checkServer('health', server).info;
  const timeout = Math.max(STALL_SECONDS, (4 * periodSize) / sampleRate);
  const [status, moves] = await Promise.all([
    accessOf(server).isOpen
      ? accessOf(server)
          .outsideBundle(() => server.status({ timeout }))
          .catch(() => undefined)
      : undefined,
    driver === 'offline' || driver === 'remote' || clockMoves(server, timeout),
  ]);
  // A remote server's clock is only our estimate, so its answer is the sign of life.
  const hasStalled = driver === 'remote' ? status === undefined : !moves;
  const problem: HealthProblem | undefined =
    knownProblem(server) ??
    (hasStalled ? { code: 'stalled', message: `The engine has computed nothing for ${timeout} s.` } : undefined);
  const metrics = metricsOf(server);
  const { failureCount, recentFailures } = accessOf(server).events;
  return {
    ok: problem === undefined,
    ...(problem && { problem }),
    state: server.state,
    uptime: server.now,
    info: server.info,
    synths: status?.synths,
    load: metrics?.load ?? (status && status.averageCpu / 100),
    metrics,
    failureCount,
    failures: recentFailures.map(({ time, error: { code, message } }) => ({
      time: new Date(time).toISOString(),
      code,
      message,
    })),
  };
}
