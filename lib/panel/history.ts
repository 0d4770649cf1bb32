import type { Server } from '../server/index.js';
import { metricsOf } from './health.js';

export const SPAN_SECONDS = 3600;
export const STEP_SECONDS = 15;

/** One stretch of `STEP_SECONDS`. */
export interface HistoryStep {
  readonly step: number;
  /** The highest load in it. */
  load: number;
  xruns: number;
}

/** The load and the xruns of the last hour. It runs on real time, and so outlasts reboots. */
export class History {
  readonly #server: Server;
  readonly #steps: HistoryStep[] = [];
  #counted: { xruns: number; uptime: number };

  constructor(server: Server) {
    this.#server = server;
    this.#counted = { xruns: metricsOf(server)?.xruns ?? 0, uptime: server.now };
  }

  /** Call at least every two seconds, which is as far back as the engine's peak reaches. */
  sample(seconds = performance.now() / 1000): void {
    const metrics = metricsOf(this.#server);
    const step = Math.floor(seconds / STEP_SECONDS);
    while (this.#steps.length > 0 && this.#steps[0].step <= step - SPAN_SECONDS / STEP_SECONDS) this.#steps.shift();
    if (!metrics) return;
    if (this.#steps.at(-1)?.step !== step) this.#steps.push({ step, load: 0, xruns: 0 });
    const latest = this.#steps.at(-1)!;
    const hasRebooted = this.#server.now < this.#counted.uptime || metrics.xruns < this.#counted.xruns;
    latest.load = Math.max(latest.load, Math.round(metrics.peakLoad * 1000) / 1000);
    latest.xruns += metrics.xruns - (hasRebooted ? 0 : this.#counted.xruns);
    this.#counted = { xruns: metrics.xruns, uptime: this.#server.now };
  }

  /** For each step that is known: how many seconds ago it began, its load and its xruns. */
  rows(seconds = performance.now() / 1000): [age: number, load: number, xruns: number][] {
    return this.#steps.map(({ step, load, xruns }) => [Math.round(seconds - step * STEP_SECONDS), load, xruns]);
  }
}
