// `node test/model/run.js offline|null|connect RUNS [SEED]`: random programs over the whole public API. It is a process
// of its own, since it must see unhandled rejections and uncaught exceptions as Node reports them.
// MODEL_SHRINK=1 shrinks a failing program, and MODEL_WITHOUT=name,name leaves actions out.
import { deepStrictEqual } from 'node:assert';
import { setImmediate } from 'node:timers/promises';
import * as fc from 'fast-check';
import { until } from '../support/waiting.js';
import { ACTIONS } from './actions.js';
import { pendingPromises, stopEverything, tolerating } from './checks.js';
import { PlannedError, World } from './world.js';

const [kind, runs, seed = '1'] = process.argv.slice(2);

/** A random program names targets that have gone and buffers that it has freed, and a busy machine makes players late. */
const isExpected = ({ code, message }) =>
  ['NODE_NOT_FOUND', 'DROPPED'].includes(code) || /\/b_|not allocated|into itself|inside/.test(message);

let world;
let surprises = [];
process.on('uncaughtException', (error) => error instanceof PlannedError || surprises.push(error));
process.on('unhandledRejection', (error, promise) => {
  // A call that fails rejects its own promise, as it should.
  const isOwn = world.promises.has(promise) && error?.name === 'ScsynthError' && error.code !== 'SERVER_QUIT';
  if (!isOwn) surprises.push(error);
});

function inBundle(delay, act, fails) {
  const { server } = world;
  const bundle = (world.bundle = { isDropped: true });
  try {
    bundle.scheduled = server.at(server.now + delay / 1000, () => {
      act();
      bundle.ran = server.request(['/c_get', 0]).then(
        () => (bundle.hasRun = true),
        () => (bundle.isDropped = true),
      );
      if (fails) throw new PlannedError();
    });
    bundle.isDropped = false;
    world.bundles.push(bundle);
  } catch (error) {
    if (!(error instanceof PlannedError)) throw error;
  } finally {
    world.bundle = undefined;
  }
}

async function reboot() {
  await world.server.reboot();
  // The server that was left keeps what its guest had made.
  if (kind === 'connect') await world.host.reset();
  await world.begin();
}

async function runProgram({ steps, endsByQuit }) {
  world = await World.open(kind);
  surprises = [];
  try {
    for (const [name, n, m, delay, then] of steps) {
      const act = () => ACTIONS[name](world, n, m);
      tolerating(() => (delay === null ? act() : inBundle(delay, act, then === 'throw')));
      if (then === 'cancel') ACTIONS.cancel(world, Math.min(2, world.bundles.length - 1));
      else if (then === 'tick') await setImmediate();
      else if (then === 'wait') await world.pass(0.015);
      else if (then === 'reboot') await reboot();
    }
    if (!endsByQuit) await stopEverything(world);
  } finally {
    await world.close();
  }
  await until(() => pendingPromises(world) === 0, 'every promise to settle after the quit', 20);
  await setImmediate();
  const [first] = [...surprises, ...world.failures.filter((error) => !isExpected(error))];
  if (first) throw first;
  deepStrictEqual(world.server.state, 'stopped');
}

const weighted = (weights) =>
  fc.oneof(...Object.entries(weights).map(([value, weight]) => ({ weight, arbitrary: fc.constant(value) })));
const kept = Object.keys(ACTIONS).filter((name) => !process.env.MODEL_WITHOUT?.split(',').includes(name));
const names = Object.fromEntries(kept.map((name) => [name, name === 'reset' ? 1 : 2]));
const step = fc.tuple(
  weighted(names),
  fc.nat(63),
  fc.nat(63),
  fc.option(fc.integer({ min: -5, max: 80 }), { freq: 2 }),
  weighted({ next: 50, tick: 15, wait: 20, cancel: 10, throw: 4, reboot: 1 }),
);
const program = fc.record({
  steps: fc.array(step, { maxLength: 60, size: 'max' }),
  endsByQuit: fc.nat(3).map((n) => n === 3),
});

try {
  await fc.assert(fc.property(program, runProgram), {
    seed: Number(seed),
    numRuns: Number(runs),
    // Shrinking a live program takes real time.
    endOnFailure: process.env.MODEL_SHRINK === undefined,
  });
  console.log(`${runs} programs`);
} catch (error) {
  console.error(error.message, '\n', error.cause);
  process.exit(1);
}
