import t from 'tap';
import { runProgram } from '../support/child.js';

t.test('no promise that is under way at a quit, or asked for after it, ends the process', async (t) => {
  const result = await runProgram(`
    import { boot, Score } from 'node-scsynth';
    import { serve } from 'node-scsynth/net';
    import { defaultInstrument } from 'node-scsynth/synthdef';
    const score = new Score([[0, defaultInstrument], [1]]);
    for (const end of ['quit', 'reboot']) {
      const server = await boot({ driver: 'offline' });
      const buffer = await server.buffer({ frames: 8 });
      const calls = () => [
        server.advance(30), server.advance(1), score.play(server), server.snapshot(), server.sync(), server.reset(),
        server.load(defaultInstrument), server.buffer({ data: [1] }), server.request(['/status']), server.tree(),
        buffer.getData(), buffer.setData([1]), buffer.zero(), buffer.query(), serve(server, { port: 0 }),
      ];
      calls();
      const ending = server[end]();
      calls();
      await ending;
      await server.quit();
      await new Promise((resolve) => setImmediate(resolve));
      const outcomes = await Promise.allSettled(calls());
      console.log([...new Set(outcomes.map(({ reason }) => reason?.code))].join());
    }
  `);
  t.match(result, { code: 0, stdout: 'SERVER_QUIT\nSERVER_QUIT\n' });
  t.equal(result.stderr, '');
});
