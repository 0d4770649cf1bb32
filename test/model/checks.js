// What must hold at the end of every random program.
import { deepStrictEqual } from 'node:assert';
import { inspect, isDeepStrictEqual } from 'node:util';
import { walkTree } from '../../dist/commands/tree.js';

/** How long the things that have been stopped may take to go. Shrinking waits for it in vain many times. */
const PATIENCE_MS = process.env.MODEL_SHRINK ? 1000 : 30_000;

/** Without a handler, which would hide an unhandled rejection. */
const isPending = (promise) => inspect(promise, { depth: 0 }).includes('<pending>');
const hasRun = (bundle) => !bundle.isDropped;

/** Lets time pass until `read` gives what is expected. */
async function eventually(world, what, read, expected) {
  for (const end = Date.now() + PATIENCE_MS; !isDeepStrictEqual(await read(), expected); await world.pass(0.02)) {
    if (Date.now() > end) deepStrictEqual({ [what]: await read() }, { [what]: expected });
  }
}

/** Whatever is left of an engine from before a reboot may refuse, but with one of our errors. */
export function tolerating(call) {
  try {
    return call();
  } catch (error) {
    if (error.name !== 'ScsynthError') throw error;
  }
}

async function checkContents({ buffers, buses }) {
  for (const { buffer, mark } of buffers.filter((each) => !each.buffer.isFreed)) {
    deepStrictEqual(new Set((await buffer.getData())[0]), new Set([mark]), `buffer ${buffer.id} is not its owner's`);
  }
  for (const { bus, mark } of buses.filter((each) => !each.bus.isFreed && each.filledIn.hasRun)) {
    deepStrictEqual(new Set(await bus.get()), new Set([mark]), `bus ${bus.index} is not its owner's`);
  }
}

async function disagreeingNodes({ server, nodes }) {
  const inTree = new Set();
  walkTree(await server.tree(), ({ id }) => inTree.add(id));
  const current = nodes.map(({ node }) => node).filter((node) => node.session === server.session);
  return current.filter(({ id, state }) => inTree.has(id) === (state === 'ended')).map(({ id, state }) => [id, state]);
}

function numbersInUse({ session }) {
  return ['audioBuses', 'controlBuses', 'buffers'].filter((kind) => {
    const { start, end } = session.ids[kind];
    if (!session[kind].claim(start, end - start)) return true;
    session[kind].release(start, end - start);
    return false;
  });
}

/** Ends each thing in its own way, with no `reset()` to hide what would be left, and compares with the start. */
export async function stopEverything(world) {
  const { server } = world;
  const waitingBundles = () => world.bundles.filter((each) => !each.isDropped && isPending(each.ran)).length;
  await eventually(world, 'waiting bundles', waitingBundles, 0);
  await eventually(world, 'arrivals', () => world.arrivals.filter(isPending).length, 0);
  await eventually(world, 'nodes that disagree with the tree', () => disagreeingNodes(world), []);
  await checkContents(world);

  for (const { node, releases, isEndless } of world.nodes) {
    node.resume();
    if (isEndless) node.free();
    else if (!node.isGroup && !releases.some(hasRun)) node.release();
  }
  world.clock.resume();
  for (const player of world.players) player.stop();
  for (const voices of world.voices) tolerating(() => voices.allNotesOff());
  for (const proxy of world.proxies) world.keep(proxy.free());
  for (const file of world.files) file.stop();
  for (const { playback } of world.scores) playback.stop();
  // Over a connection a release waits by the clock, which a stall of this machine or a paused group defeats.
  if (world.kind === 'connect') await server.reset();
  const sounding = () => world.nodes.filter(({ node }) => !node.isGroup && node.state !== 'ended').length;
  await eventually(world, 'notes that were released and sound', sounding, 0);

  for (const { node } of world.nodes) node.free();
  for (const { buffer } of world.buffers) world.keep(buffer.free());
  for (const { bus } of world.buses) bus.free();
  // A score that was stopped leaves its buffers, for the next time that it plays.
  for (const { buffer } of world.scores) if (buffer !== undefined) server.send(['/b_free', buffer]);
  for (const stream of world.streams) world.keep(stream.close());
  // The default group is made again when it is needed.
  server.group().free();
  await eventually(world, 'pending promises', () => [...world.promises].filter(isPending).length, 0);
  await eventually(world, 'the engine', () => world.holdings(), world.atStart);
  await eventually(world, 'allocators in use', () => numbersInUse(server), []);
  const { nodes, outcomes, offline } = server.session;
  const ours = () => ({
    nodes: nodes.size,
    awaited: nodes.awaited,
    outcomes: outcomes.size,
    hooks: offline.hooks.size,
  });
  await eventually(world, 'the session', ours, { nodes: 0, awaited: 0, outcomes: 0, hooks: 0 });
}

export function pendingPromises(world) {
  return [...world.promises].filter(isPending).length;
}
