import { TempoClock } from 'node-scsynth/patterns';
import { DC, Line, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor } from '../support/engine.js';
import { askSclang, assertNear } from './oracle.js';
import { scoreCases, toSclang } from './score-cases.js';

const SECONDS = 12;
const DEFAULT_GROUP = 1;
const CONTROLS = {
  tone: { out: 0, freq: 1, amp: 1, pan: 1, sustain: 1, gate: 1, unset: 1 },
  hit: { freq: 1, amp: 1, tone: 1, dur: 1, midinote: 1 },
  wide: { freq: 1, partials: [0, 0, 0], gate: 1 },
  fx: { out: 0, mix: 1, gate: 1 },
};
const NUMBERED = { 9: '/s_new', 11: '/n_free', 15: '/n_set', 21: '/g_new' };

const defs = Object.entries(CONTROLS).map(([name, controls]) =>
  synthDef(name, controls, () => Out.kr(0, DC.kr(0).add(Line.kr(0, 0, 1000, 'freeSelf')))),
);
const declare = ([name, value]) => `${name} = ${Array.isArray(value) ? `#[${value}]` : value}`;
const setup = Object.entries(CONTROLS)
  .map(([name, controls]) => `SynthDef('${name}', { arg ${Object.entries(controls).map(declare)}; Out.kr(0, 0) }).add;`)
  .join('\n');

/** The life of each node, without its id, from `[time, ...messages]` entries. */
function lives(score) {
  const nodes = new Map();
  const values = (args) => args.flat().filter((arg) => arg !== '[' && arg !== ']');
  for (const [time, ...messages] of score.toSorted((a, b) => a[0] - b[0])) {
    for (const [command, ...args] of messages) {
      const address = NUMBERED[command] ?? command.replace(/^\/?/, '/');
      if (address === '/g_new' && args[0] === DEFAULT_GROUP) continue;
      if (address === '/g_new') args.unshift('group');
      if (address === '/s_new' || address === '/g_new') {
        const [name, id, action, target, ...controls] = args;
        nodes.set(id, [[time, name, action, nodes.get(target)?.[0].slice(0, 2) ?? target, ...values(controls)]]);
      } else if (address === '/n_set' || address === '/n_free') {
        nodes.get(args[0]).push([time, address, ...values(args.slice(1))]);
      }
    }
  }
  const order = (life) => JSON.stringify(life, (_, value) => (typeof value === 'number' ? value.toFixed(2) : value));
  return [...nodes.values()].sort((a, b) => order(a).localeCompare(order(b)));
}

/** `asScore` never ends a `Pbus`, and the synth that links its buses is each library's own. */
function withoutBusEnd(all) {
  return all.map((life) => {
    if (/link/.test(life[0][1])) return [[life[0][0], 'link', ...life[0].slice(2, 4)]];
    return life[0][1] === 'group' ? [life[0]] : life;
  });
}

const names = Object.keys(scoreCases);
const scores = await askSclang(
  names.map(
    (name) => `(${toSclang(scoreCases[name])}).asScore(${SECONDS}, 0, Event.default.put('instrument', 'tone')).score`,
  ),
  setup,
);

await t.test('the timed commands are those of asScore', async (t) => {
  const server = await bootFor(t, { defs, inputs: 2, sampleRate: 8000 });
  let sent = [];
  server.on('trace', ({ direction, time, message }) => direction === 'send' && sent.push([time, message]));

  for (const [i, name] of names.entries()) {
    const start = server.now;
    sent = [];
    new TempoClock(server, { lookAhead: 4 }).play(scoreCases[name](), { event: { instrument: 'tone' } });
    await server.advance(SECONDS);
    const timed = sent.filter(([time]) => time !== undefined).map(([time, message]) => [time - start, message]);
    const [found, wanted] = [timed, scores[i]].map(lives).map((all) => (name === 'Pbus' ? withoutBusEnd(all) : all));
    assertNear(t, found, wanted.length > 0 ? wanted : 'some nodes', name, 1e-6);
    await server.reset();
  }
});
