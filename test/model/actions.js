// The steps of a random program. Each takes the world and two numbers, which choose what it acts on and how.
import { join } from 'node:path';
import { Score } from 'node-scsynth';
import { NodeProxy, Pbind, Pbus, Pgroup, Pmono, Pseq, Voices } from 'node-scsynth/patterns';
import { playFile } from 'node-scsynth/playback';
import { SinOsc } from 'node-scsynth/synthdef';
import { click, player } from '../support/instruments.js';
import { note, PlannedError } from './world.js';

const ADD_ACTIONS = ['head', 'tail', 'before', 'after', 'replace'];
const EVENTS = ['reset', 'node', 'trigger', 'state', 'message', 'fail', 'reboot', 'quit'];

const any = (list, n) => list[n % list.length];
const place = ({ nodes }, n) => (n % 3 ? {} : { target: any(nodes, n)?.node, addAction: any(ADD_ACTIONS, n) });
const fault = () => {
  throw new PlannedError();
};

function pattern(n) {
  const keys = { dur: 0.5, legato: any([0.001, 0.5, 3], n >> 2), degree: Pseq([0, 2], n & 16 ? Infinity : 2) };
  const notes = Pbind({ instrument: note, ...keys });
  return any([notes, Pmono(note, keys), Pgroup(notes), Pbus(notes, 0.01, 0.01)], n);
}

/** Far enough from the numbers that a program of this length is handed. */
const SCORE_BUFFER = 200;
const score = new Score([
  [0, ['/s_new', 'note', 1000, 0, 0]],
  [0.06, ['/n_set', 1000, 'gate', 0]],
  [0.03, ['/s_new', 'click', 1001, 0, 0]],
  [0.1],
]);
const scoreWithBuffer = new Score([
  [0, ['/b_alloc', SCORE_BUFFER, 8]],
  [0.02, ['/b_free', SCORE_BUFFER]],
]).merge(score);

const nodes = {
  note: (w, n) => w.nodes.push({ node: w.server.synth(note, {}, place(w, n)), releases: [] }),
  shortNote(w, n) {
    nodes.note(w, n);
    nodes.release(w, w.nodes.length - 1, n);
  },
  release(w, n, m) {
    const made = any(w.nodes, n);
    if (m & 1) made?.node.release();
    else made?.node.set({ gate: 0 });
    made?.releases.push(w.bundle ?? {});
  },
  group: (w, n) => w.nodes.push({ node: w.server.group(place(w, n)), releases: [] }),
  changeNode: (w, n, m) => any(w.nodes, n)?.node[any(['free', 'pause', 'resume'], m)](),
  moveNode: (w, n, m) => any(w.nodes, n)?.node.move(place(w, m)),
  askNode(w, n, m) {
    const { node } = any(w.nodes, n) ?? {};
    w.keep(m % 3 ? node?.[m & 1 ? 'started' : 'ended'] : node?.query());
  },
  ask: (w, n) => w.keep(w.server[any(['sync', 'status', 'tree'], n)]()),
  load: (w, n) => w.keep(w.server.load(any([note, click], n))),
};

const resources = {
  buffer(w, n) {
    const mark = w.mark();
    const fill = (buffer) => {
      w.buffers.push({ buffer, mark });
      if (n & 1 && w.server.state === 'running' && !buffer.isFreed) buffer.fill(mark);
    };
    w.whenReady(w.server.buffer(n & 1 ? { duration: 0.001 } : { data: [mark, mark] }), fill);
  },
  useBuffer(w, n, m) {
    const { buffer, mark } = any(w.buffers, n) ?? {};
    if (!buffer) return;
    const uses = [
      () => buffer.fill(mark),
      () => w.keep(buffer.setData([mark])),
      () => w.keep(buffer.getData()),
      () => w.nodes.push({ node: w.server.synth(player, { buffer }), releases: [], isEndless: true }),
    ];
    any(uses, m)();
  },
  freeBuffer: (w, n) => w.keep(any(w.buffers, n)?.buffer.free()),
  bus(w, n) {
    const made = { bus: w.server.controlBus(2 + (n & 1)), mark: w.mark(), filledIn: w.bundle ?? { hasRun: true } };
    w.buses.push(made);
    made.bus.fill(made.mark);
  },
  useBus(w, n, m) {
    const { bus, mark } = any(w.buses, n) ?? {};
    if (m & 1) bus?.channel(1).set(mark);
    else bus?.fill(mark);
  },
  freeBus: (w, n) => any(w.buses, n)?.bus.free(),
};

const music = {
  play: (w, n, m) => w.players.push(w.clock.play(pattern(n), { quant: m & 1 })),
  stopPlayer: (w, n, m) => any(w.players, n)?.stop({ quant: m & 1 }),
  awaitPlayer: (w, n) => w.keep(any(w.players, n)?.ended),
  changeClock: (w, n) => (n & 4 ? (w.clock.tempo = 10 + n) : w.clock[any(['clear', 'pause', 'resume', 'resume'], n)]()),
  noteOn(w, n, m) {
    if (w.voices.length === 0 || n % 8 === 0) w.voices.push(new Voices(w.server, note, { maxVoices: 3 }));
    any(w.voices, n).noteOn(60 + (m % 4));
  },
  noteOff: (w, n, m) => any(w.voices, n)?.noteOff(60 + (m % 4)),
  changeVoices(w, n, m) {
    const voices = any(w.voices, n);
    if (!voices) return;
    any([() => voices.sustain(m & 4 ? true : false), () => voices.allNotesOff(), () => w.keep(voices.fadeOut())], m)();
  },
  setSource(w, n, m) {
    if (w.proxies.length === 0 || n % 8 === 0) w.proxies.push(new NodeProxy(w.server, { fadeTime: 0.01 }));
    const source = any([() => SinOsc.ar(200 + m), note, 0.1, null, pattern(m >> 3)], m);
    w.keep(any(w.proxies, n).setSource(source, m % 5 === 4 || n & 8 ? { clock: w.clock } : {}));
  },
  changeProxy(w, n, m) {
    const proxy = any(w.proxies, n);
    if (proxy) any([() => proxy.play(), () => proxy.play(), () => proxy.stop(), () => w.keep(proxy.free())], m)();
  },
  playScore(w, n) {
    const withBuffer = n & 1 && w.kind !== 'connect';
    w.whenReady((withBuffer ? scoreWithBuffer : score).play(w.server), (playback) => {
      w.scores.push({ playback, buffer: withBuffer ? SCORE_BUFFER : undefined });
      w.keep(playback.ended);
    });
  },
  playFile: (w, n) =>
    w.whenReady(playFile(w.server, w.soundFile, { loop: n % 2 === 1 }), (file) => {
      w.files.push(file);
      w.keep(file.ended);
    }),
  changeFile: (w, n, m) => any(w.files, n)?.[any(['pause', 'resume', 'stop'], m)](),
  stopScore: (w, n) => any(w.scores, n)?.playback.stop(),
};

const streams = {
  tap(w, n) {
    const tap = w.server.tap(undefined, { frames: any([1024, 100], n) });
    if (n & 2) tap.on('data', n & 4 ? fault : () => {});
    w.streams.push({ close: () => (n & 8 ? tap.close() : void tap.destroy()) });
  },
  meter(w, n) {
    const meter = w.server.meter(undefined, { interval: 0.005 }).on('levels', n & 1 ? fault : () => {});
    w.streams.push({ close: () => meter.close() });
  },
  feed(w, n) {
    const feed = w.server.feed(w.server.outputBus.channel(0));
    feed.write(new Float32Array(100 * n + 1));
    if (n & 1) feed.end();
    w.streams.push({ close: () => void feed.destroy() });
  },
  record: (w) =>
    w.whenReady(w.server.record(join(w.folder, `${w.mark()}.wav`)), (recording) => {
      w.streams.push({ close: () => recording.stop() });
      w.keep(recording.ended);
    }),
  snapshot: (w) => w.keep(w.server.snapshot(undefined, { duration: 0.01 })),
  closeStream: (w, n) => w.keep(any(w.streams, n)?.close()),
};

const upsets = {
  cancel(w, n) {
    const bundle = any(w.bundles.slice(-3), n);
    if (bundle?.scheduled.cancel()) bundle.isDropped = true;
  },
  throwingListener: (w, n, m) => w.server[m & 1 ? 'on' : 'once'](any(EVENTS, n), fault),
  advance: (w) => w.keep(w.server.advance(0.005)),
  reset: (w) => w.keep(w.server.reset()),
};

export const ACTIONS = { ...nodes, ...resources, ...music, ...streams, ...upsets };
