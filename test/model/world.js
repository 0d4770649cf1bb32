// What one random program has made, and what it believes of it.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { boot, writeSoundFile } from 'node-scsynth';
import { connect, serve } from 'node-scsynth/net';
import { NodeProxy, TempoClock } from 'node-scsynth/patterns';
import { playFile } from 'node-scsynth/playback';
import { Env, EnvGen, Impulse, Out, SendTrig, synthDef } from 'node-scsynth/synthdef';
import { click, player } from '../support/instruments.js';

/** Ends only by its gate. */
export const note = synthDef('note', { gate: 1, freq: 440, amp: 0.1, out: 0 }, ({ gate, amp, out }) => {
  SendTrig.kr(Impulse.kr(0));
  Out.ar(out, EnvGen.ar({ envelope: Env.asr(0.001, 1, 0.01), gate, doneAction: 'freeSelf' }).mul(amp));
});

/** What the program's own faulty callbacks throw. */
export class PlannedError extends Error {}

const KINDS = ['nodes', 'buffers', 'buses', 'bundles', 'players', 'voices', 'proxies', 'scores', 'files', 'streams'];

export class World {
  /** Every promise that the API has given. None gets a handler, so that it shows if one would end the process. */
  promises = new Set();
  failures = [];
  /** The bundle that is being filled, as `{ isDropped }`. */
  bundle = undefined;
  /** Promises that have yet to add what they bring to the world. */
  arrivals = [];
  folder = mkdtempSync(join(tmpdir(), 'model-'));
  soundFile = join(this.folder, 'sound.wav');
  #marks = 0;

  /** `kind` is 'offline', 'null' or 'connect'. */
  static async open(kind) {
    const world = new World();
    for (const list of KINDS) world[list] = [];
    world.kind = kind;
    await writeSoundFile(world.soundFile, { sampleRate: 48000, channels: [new Float32Array(2000).fill(0.1)] });
    world.host = world.server = await boot({ driver: kind === 'offline' ? kind : 'null', buffers: 256, priority: 0 });
    if (kind === 'connect') {
      const { port } = await serve(world.host, { port: 0, protocol: 'tcp', allowFiles: world.folder });
      world.server = await connect({ port, protocol: 'tcp', timeout: 60 });
    }
    world.server.on('fail', (error) => world.failures.push(error));
    if (kind === 'connect') world.host.on('fail', (error) => world.failures.push(error));
    await world.begin();
    return world;
  }

  /** After a boot or a reboot. What was made before stays in the lists, since it must do no harm. */
  async begin() {
    const { server } = this;
    await server.load([note, click, player]);
    // Proxies and files that play share definitions, which stay.
    const files = await Promise.all([false, true].map((loop) => playFile(server, this.soundFile, { loop })));
    files.forEach((file) => file.stop());
    const freed = new NodeProxy(server).free(0);
    await (this.kind === 'offline' ? server.advance(0.21) : Promise.all([freed, ...files.map((file) => file.ended)]));
    // So do taps and feeds over a connection.
    if (this.kind === 'connect')
      await Promise.all([server.meter().close(), once(server.feed(server.outputBus.channel(0)).destroy(), 'close')]);
    await server.sync();
    this.clock = new TempoClock(server, { tempo: 20 });
    this.atStart = await this.holdings();
  }

  /** What the engine holds. */
  async holdings() {
    const { synths, groups, synthDefs } = await this.host.status();
    const ids = Array.from({ length: this.host.info.buffers }, (_, id) => id);
    const { buffers } = await this.host.request(['/b_query', ...ids]);
    return { synths, groups, synthDefs, buffers: buffers.filter(({ frames }) => frames > 0).map(({ id }) => id) };
  }

  /** A value that nothing else has, which tells whose a bus or a buffer is. */
  mark() {
    return ++this.#marks;
  }

  keep(promise) {
    if (promise) this.promises.add(promise);
  }

  /** For a promise whose result the program needs. */
  whenReady(promise, use) {
    this.keep(promise);
    this.arrivals.push(promise.then(use, (error) => error.name === 'ScsynthError' || this.failures.push(error)));
  }

  pass(seconds) {
    return this.kind === 'offline' ? this.server.advance(seconds) : sleep(seconds * 1000);
  }

  async close() {
    await this.server.quit();
    await this.host.quit();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
