import { once } from 'node:events';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { bootFor } from '../support/engine.js';
import { click, player } from '../support/instruments.js';
import { stall, until } from '../support/waiting.js';

for (const [name, holdTime] of Object.entries({
  'a paused tap': (server) => server.tap().pause(),
  'a feed': (server) => server.feed(undefined, { waitForSound: true }),
})) {
  t.test(`an abort is heard while ${name} holds time`, async (t) => {
    const server = await bootFor(t);
    const stream = holdTime(server);
    const [first, second] = [new AbortController(), new AbortController()];
    const [held, queued] = [first, second].map(({ signal }) => server.advance(10, { signal }));
    await until(() => stream.writable || server.now > 0.5);
    second.abort();
    await t.rejects(queued, { code: 'ABORTED' }, 'also by a call that waits for its turn');
    first.abort();
    await t.rejects(held, { code: 'ABORTED' });
    stream.destroy();
    const before = server.now;
    await server.advance(1);
    t.equal(Math.round(server.now - before), 1);
  });
}

t.test('an unread tap keeps every frame in order, whatever its block size', async (t) => {
  const server = await bootFor(t, { defs: [player], outputs: 1 });
  const ramp = new Float32Array(96_000).map((_, i) => i);
  server.synth(player, { buffer: await server.buffer({ data: ramp }) });
  const tap = server.tap(undefined, { frames: 333 });
  for (const seconds of [0.01, 1.2, 0.29]) await server.advance(seconds);
  await tap.close();
  const blocks = (await tap.toArray()).map(([samples]) => samples);
  t.same(new Set(blocks.slice(0, -1).map(({ length }) => length)), new Set([333]));
  t.equal(
    blocks.flatMap((samples) => [...samples]).findLastIndex((sample, i) => sample === i),
    71_999,
  );
  t.equal(
    blocks.flatMap((samples) => [...samples]).findIndex((sample, i) => sample !== i),
    -1,
  );
});

t.test('an unread tap of single frames fits a small heap', async (t) => {
  const program = `
    import { boot } from 'node-scsynth';
    const server = await boot({ driver: 'offline' });
    const tap = server.tap(undefined, { frames: 1 });
    await server.advance(20);
    console.log(tap.read());
    await server.quit();
  `;
  t.match(await runProgram(program, { flags: ['--max-old-space-size=48'] }), { code: 0, stdout: /Float32Array\(1\)/ });
});

t.test('a closed stream gives its ring back, although the program keeps the stream', async (t) => {
  const server = await bootFor(t, { outputs: 16 });
  const before = process.memoryUsage().arrayBuffers;
  const kept = [];
  for (let i = 0; i < 20; i++) {
    const [tap, meter, feed] = [server.tap(), server.meter(), server.feed()];
    kept.push(tap, meter, feed);
    await Promise.all([tap.close(), meter.close(), once(feed.destroy(), 'close')]);
  }
  // Each ring is 4 MB.
  t.ok(process.memoryUsage().arrayBuffers - before < 8e6, `${kept.length} streams hold less than two rings`);
});

t.test('a meter tells of what a stall kept it from seeing', async (t) => {
  const server = await bootFor(t, { driver: 'null', sampleRate: 32_000 });
  const meter = server.meter();
  await server.sync();
  stall(server, 2.3);
  const [frames] = await once(meter, 'overrun');
  t.ok(frames > 0 && meter.droppedFrames >= frames);
});

t.test("a meter's held peak counts the sound after its last reading", async (t) => {
  const server = await bootFor(t, { defs: [click] });
  const meter = server.meter(undefined, { interval: 1 });
  server.synth(click, { amp: 0.5 });
  await server.advance(0.1);
  await meter.close();
  t.same(
    [meter.heldPeak, meter.peak],
    [
      [0.5, 0],
      [0, 0],
    ],
  );
});

t.test('listeners that throw stop neither a stream nor the quit', async (t) => {
  const result = await runProgram(`
    import { once } from 'node:events';
    import { boot } from 'node-scsynth';
    let [errors, blocks] = [0, 0];
    process.on('uncaughtException', () => errors++);
    const server = await boot({ driver: 'offline' });
    const tap = server.tap(undefined, { frames: 1000 }).on('data', () => { throw new Error(blocks++); });
    const ended = once(tap, 'end');
    await server.advance(0.1);
    await server.quit();
    await ended;
    console.log(blocks, errors);
  `);
  t.match(result, { code: 0, stdout: '5 5\n' });
});
