import { join } from 'node:path';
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

t.test('nor does one whose bundle is cancelled', async (t) => {
  const result = await runProgram(`
    import { boot, Score } from 'node-scsynth';
    import { NodeProxy } from 'node-scsynth/patterns';
    import { playFile, playFiles } from 'node-scsynth/playback';
    const path = ${JSON.stringify(join(import.meta.dirname, '../../examples/assets/bell.flac'))};
    const server = await boot({ driver: 'offline' });
    const buffer = await server.buffer({ frames: 8 });
    const proxy = new NodeProxy(server);
    const calls = () => [
      server.sync(), server.tree(), server.buffer({ frames: 8 }), server.buffer({ path }), server.buffers([{ frames: 8 }]),
      buffer.getData(), buffer.setData([1]), buffer.zero(), buffer.read(path), buffer.query(), buffer.free(),
      new Score([[1]]).play(server), playFile(server, path), playFiles(server, [path]), proxy.setSource(1), proxy.free(),
    ];
    server.at(1, calls).cancel();
    let again;
    server.at(1, () => void (again = calls())).cancel();
    await Promise.allSettled(again);
    await server.advance(2);
    console.log((await server.status()).synths);
    await server.quit();
  `);
  t.match(result, { code: 0, stdout: /^0\n$/ });
  t.equal(result.stderr, '');
});
