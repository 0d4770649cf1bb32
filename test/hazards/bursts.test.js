// Far more at once than stock scsynth's queues hold. All of it arrives, or what does not is counted.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { FreeSelf, Impulse, OffsetOut, SendTrig, synthDef, TDelay } from 'node-scsynth/synthdef';
import { stall } from '../support/waiting.js';
import { hazards, level } from './harness.js';

const MiB = 2 ** 20;
const tick = synthDef('tick', {}, () => {
  OffsetOut.ar(0, Impulse.ar(0));
  FreeSelf.kr(TDelay.kr(Impulse.kr(0), 0.003));
});
const chatter = synthDef('chatter', {}, () => SendTrig.ar(Impulse.ar(24000)));

await hazards(
  import.meta.url,
  {
    'a million commands are answered in order, with back-pressure': {
      drivers: ['null'],
      async run({ server }) {
        const total = 1_000_000;
        let [answered, pauses, mostQueued] = [0, 0, 0];
        const count = ([address, id]) => (answered += address === '/synced' && id === answered);
        server.on('message', count);
        globalThis.gc();
        const before = process.memoryUsage.rss();
        for (let id = 0; id < total; id++) {
          if (server.send(['/sync', id])) continue;
          pauses++;
          mostQueued = Math.max(mostQueued, server.metrics().queuedBytes);
          await once(server, 'drain');
        }
        await server.sync();
        server.off('message', count);
        assert.equal(answered, total);
        assert.ok(pauses > 0 && mostQueued < 2 * MiB, `${pauses} pauses, at most ${mostQueued} bytes queued`);
        globalThis.gc();
        // The two rings make up 64 MiB of this. A sanitizer keeps freed memory, so there the figure means nothing.
        const grown = (process.memoryUsage.rss() - before) / MiB;
        assert.ok(grown < 200 || /asan/.test(process.env.LD_PRELOAD), `grew by ${grown} MiB`);
        assert.equal(server.metrics().droppedNotices, 0);
      },
    },

    '100,000 bundles, sent out of order, each run on their sample': {
      drivers: ['offline'],
      async run({ server }) {
        const total = 100_000;
        const frameOf = (i) => 7 * i + (i % 5);
        await server.load(tick);
        for (let n = 0; n < total; n++) {
          const frame = frameOf((n * 7919) % total);
          server.at(frame / 48000, () => server.send(['/s_new', 'tick', -1, 0, 1]));
        }
        await server.sync();
        assert.equal(server.metrics().scheduledBundles, total);
        const expected = new Float32Array(frameOf(total) + 640);
        for (let i = 0; i < total; i++) expected[frameOf(i)] = 1;
        const [samples] = (await server.advance(expected.length / 48000)).channels;
        assert.equal(
          expected.findIndex((sample, frame) => sample !== samples[frame]),
          -1,
        );
        assert.deepEqual([server.metrics().scheduledBundles, server.metrics().lateBundles], [0, 0]);
      },
    },

    async 'freeing 10,000 nodes at once settles every ended'({ server }) {
      await server.load(level);
      const group = server.group();
      group.pause();
      const nodes = Array.from({ length: 10_000 }, (_, i) =>
        i % 2 ? server.group({ target: group }) : server.synth(level, {}, { target: group }),
      );
      const ended = Promise.all(nodes.map((node) => node.ended));
      group.free();
      assert.equal((await ended).length, 10_000);
      assert.equal((await server.status()).groups, 2);
    },

    'a flood of triggers is counted and reported, and replies get through it': {
      drivers: ['null'],
      async run({ server }) {
        const blocks = 150;
        const synths = 60;
        let [received, reported] = [0, 0];
        server.on('trigger', () => received++);
        server.on('drop', ({ triggers }) => (reported += triggers));
        await server.load(chatter);
        const block = 64 / 48000;
        const start = Math.ceil(server.now / block) + 400;
        const group = server.group();
        group.pause();
        for (let i = 0; i < synths; i++) server.synth(chatter, {}, { target: group });
        server.at(start * block, () => group.resume());
        server.at((start + blocks) * block, () => group.free());
        const late = server.metrics().lateBundles;
        // JavaScript reads nothing until the flood is over.
        stall(server, (start + blocks + 8) * block - server.now);
        await group.ended;
        const { droppedTriggers, droppedNotices, lateBundles } = server.metrics();
        assert.ok(droppedTriggers > 0);
        if (lateBundles === late) assert.equal(received + droppedTriggers, synths * blocks * 32);
        assert.equal(droppedNotices, 0);
        while (reported < droppedTriggers) await once(server, 'drop');
        assert.equal(reported, droppedTriggers);
      },
    },
  },
  () => ({ flags: ['--expose-gc'] }),
);
