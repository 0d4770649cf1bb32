// Running out of nodes and real-time memory, and replies larger than stock scsynth's buffers.
import assert from 'node:assert/strict';
import { CombN, DC, FFT, IFFT, Impulse, LocalBuf, Out, SendReply, synthDef } from 'node-scsynth/synthdef';
import { hazards } from './harness.js';

const echo = synthDef('echo', { seconds: 1, dry: 0 }, ({ seconds, dry }) =>
  Out.ar(0, CombN.ar(DC.ar(0), seconds).add(dry)),
);
const local = synthDef('local', { frames: 1024 }, ({ frames }) =>
  Out.ar(1, IFFT.ar(FFT.new(LocalBuf.new(frames), DC.ar(0)))),
);
const count = (length) => Array.from({ length }, (_, i) => i);

await hazards(import.meta.url, {
  'too many nodes names the option, and settles their promises': {
    maxNodes: 20,
    async run(bench) {
      const groups = count(20).map(() => bench.server.group());
      const outcomes = await Promise.allSettled(groups.map((group) => group.started));
      assert.deepEqual(
        outcomes.map(({ reason }) => reason?.code),
        [...Array(18).fill(undefined), 'EXHAUSTED', 'EXHAUSTED'],
      );
      bench.failures.length = 0;
      await bench.refuses(['/g_new', 7, 0, 1], /^EXHAUSTED: .*maxNodes/);
    },
  },

  'a UGen that finds no real-time memory is silent alone, and names the option': {
    realtimeMemory: 1 << 20,
    async run(bench) {
      await bench.server.load([echo, local]);
      bench.server.synth(echo, { seconds: 100, dry: 0.25 });
      bench.server.synth(local, { frames: 2 ** 20 });
      assert.equal(await bench.listen(), 0.25);
      assert.equal((await bench.server.status()).synths, 2);
      assert.equal(
        bench.failures.filter(({ code, message }) => code === 'EXHAUSTED' && /realtimeMemory/.test(message)).length,
        2,
      );
      bench.failures.length = 0;
    },
  },

  'a full pool takes commands still, and all of it comes back': {
    realtimeMemory: 1 << 20,
    async run(bench) {
      await bench.server.load(echo);
      const fill = async () => {
        for (const seconds of [1, 0.01, 0]) {
          for (let i = 0; i < (seconds === 1 ? 10 : 400); i++)
            bench.send(['/s_new', 'echo', -1, 0, 1, 'seconds', seconds]);
          await bench.play();
        }
        const { synths } = await bench.server.status();
        const refused = bench.failures.filter(
          ({ code, message }) => code === 'EXHAUSTED' && !/is silent/.test(message),
        );
        assert.equal(synths + refused.length, 810);
        assert.ok(synths < 810);
        bench.failures.length = 0;
        bench.send(['/g_freeAll', 1]);
      };
      await fill();
      for (let i = 0; i < 3; i++) bench.server.synth(echo);
      await bench.play();
    },
  },

  async 'large replies arrive whole'(bench) {
    const values = count(5000);
    const wide = synthDef('wide', { values }, (controls) => SendReply.kr(Impulse.kr(0), '/wide', controls.values));
    const replies = [];
    bench.server.on('message', (message) => message[0] === '/wide' && replies.push(message.slice(3)));
    await bench.server.load(wide);
    for (let i = 0; i < 5; i++) bench.server.synth(wide);
    await bench.play();
    assert.deepEqual(replies, Array(5).fill(values));
    assert.ok((await bench.answer(['/g_queryTree', 1, 1])).length > 5 * 2 * 5000);
    await bench.server.request(['/b_alloc', 0, 2 ** 21]);
    assert.equal((await bench.answer(['/b_getn', 0, 0, 100000])).length, 100004);
    await bench.refuses(['/b_getn', 0, 0, 2 ** 21], /^LIMIT_EXCEEDED/);
  },

  'a bundle that asks for more than the reply queue holds is told so, and ends': {
    drivers: ['null'],
    async run(bench) {
      await bench.server.request(['/b_alloc', 0, 2 ** 20]);
      bench.send({ packets: Array(40).fill(['/b_getn', 0, 0, 2 ** 20]) });
      // Nothing is read meanwhile.
      const { server } = bench;
      while (server.metrics().replyQueueBytes < 2 ** 24);
      for (const end = server.now + 0.02; server.now < end;);
      await server.sync();
      const failures = bench.failures.splice(0);
      assert.ok(failures.length > 30 && failures.every(({ code }) => code === 'LIMIT_EXCEEDED'));
      // The mark that ends the bundle has not been crowded out.
      assert.equal(server.metrics().droppedNotices, failures.length);
    },
  },

  async 'one command reports 1000 failures, and then that there were more'(bench) {
    bench.send(['/g_new', 7, 0, 1], ['/n_free', ...count(5000).map((i) => i + 100), 7]);
    await bench.failed(...Array(1000).fill(/^NODE_NOT_FOUND/), /^DROPPED: .*more than 1000/);
    assert.equal((await bench.server.status()).groups, 2);
  },
});
