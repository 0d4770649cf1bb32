import type { ServerResponse } from 'node:http';
import type { Server } from '../server/index.js';
import { Browsers } from './browsers.js';
import type { ControlSet } from './control-set.js';
import { type Health, health } from './health.js';
import { History, SPAN_SECONDS, STEP_SECONDS } from './history.js';
import { LevelReader, MAX_CHANNELS } from './levels.js';
import { whatPlays } from './playing.js';

const TICK_MS = 1000;
/** A failure can quote a long path or name. */
const MAX_MESSAGE_LENGTH = 400;

/** Keeps open pages up to date. With none open, all that it does is read the engine's counters once a second. */
export class LiveView {
  readonly #server: Server;
  readonly #controls: ControlSet;
  readonly #title: string;
  readonly #history: History;
  readonly #browsers = new Browsers(() => this.#switchLevels());
  readonly #levels: LevelReader;
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();
  #health: Promise<Health> | undefined;
  #isUpdating = false;

  constructor(server: Server, controls: ControlSet, title: string) {
    [this.#server, this.#controls, this.#title] = [server, controls, title];
    this.#history = new History(server);
    this.#levels = new LevelReader(server, (reading) => this.#browsers.send('levels', reading));
    controls.onChange = (view) => this.#browsers.send('control', view);
  }

  /** Requests that overlap share one question to the engine. */
  health(): Promise<Health> {
    return (this.#health ??= health(this.#server).finally(() => (this.#health = undefined)));
  }

  watch(response: ServerResponse): void {
    this.#browsers.add(response, {
      title: this.#title,
      outputs: Math.min(this.#server.info.outputs, MAX_CHANNELS),
      controls: this.#controls.views,
      span: SPAN_SECONDS,
      step: STEP_SECONDS,
    });
    this.#tick();
  }

  close(): void {
    clearInterval(this.#timer);
    this.#levels.stop();
  }

  #switchLevels(): void {
    if (this.#browsers.count > 0) this.#levels.start();
    else this.#levels.stop();
  }

  #tick(): void {
    this.#history.sample();
    this.#controls.follow();
    if (this.#browsers.count === 0 || this.#isUpdating) return;
    this.#switchLevels();
    this.#isUpdating = true;
    void this.#update().finally(() => (this.#isUpdating = false));
  }

  async #update(): Promise<void> {
    const [summary] = await Promise.all([this.health(), this.#controls.read()]);
    const playing = await whatPlays(this.#server, summary.synths);
    const failures = summary.failures.map((each) => ({ ...each, message: each.message.slice(0, MAX_MESSAGE_LENGTH) }));
    this.#browsers.send('health', { ...summary, failures, playing, history: this.#history.rows() });
  }
}
