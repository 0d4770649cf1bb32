import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { readSoundFile, render } from 'node-scsynth';
import t from 'tap';
import { bootFor, soundingFrames, temporaryFolder } from '../support/engine.js';
import { countJumps, counter, joinBlocks, level, playing, sameBits, thru, tone } from '../support/signals.js';

const ramp = (frames, from = 1) => new Float32Array(frames).map((_, i) => from + i);

t.test('a tap gives every frame of any bus, and time waits for a slow reader', async (t) => {
  const server = await bootFor(t, { defs: [counter] });
  const bus = server.audioBus(2);
  server.synth(counter, { out: bus });
  const tap = server.tap(bus.channel(1), { frames: 10000 });
  const blocks = [];
  let lead = 0;
  const reading = (async () => {
    for await (const block of tap) {
      blocks.push(block);
      lead = Math.max(lead, server.now - (blocks.length * 10000) / 48000);
      await sleep(3);
    }
  })();
  await server.advance(10.0001);
  await server.quit();
  await reading;
  const [samples] = joinBlocks(blocks);
  t.same([samples.length, countJumps(samples, -1), tap.droppedFrames], [480005, 0, 0]);
  t.same(new Set(blocks.map((block) => block[0].length)), new Set([10000, 5]));
  t.ok(lead < 3, `the engine was at most ${lead} s ahead`);
});

t.test('a tap that is read only afterwards, or given up, holds nothing up', async (t) => {
  const server = await bootFor(t, { defs: [counter] });
  server.synth(counter);
  const [later, dropped] = [server.tap(), server.tap()];
  const reading = (async () => {
    for await (const block of dropped) if (block) break;
  })();
  const { channels } = await server.advance(5);
  await Promise.all([reading, later.close()]);
  await server.advance(1);
  t.ok(sameBits(joinBlocks(await later.toArray()), channels));
  t.equal(server.session.offline.hooks.size + server.session.endListeners.size, 0);
});

t.test('quit() ends an advance that waits for a reader', async (t) => {
  const server = await bootFor(t);
  const tap = server.tap().pause();
  const advancing = server.advance(100);
  while (server.now < 0.5) await sleep(5);
  await Promise.all([server.quit(), t.rejects(advancing, { code: 'SERVER_QUIT' })]);
  await once(tap.resume(), 'end');
});

t.test('time waits for a source that is piped to a feed', async (t) => {
  async function* slowly() {
    for (let from = 1; from < 150000; from += 7777) yield sleep(2, [ramp(7777, from), ramp(7777)]);
  }
  for (const connect of [
    (feed) => pipeline(slowly, feed),
    (feed) => once(Readable.from(slowly()).pipe(feed), 'finish'),
  ]) {
    let feed;
    let fed;
    const { channels } = await render({ duration: 4 }, async (server) => {
      const bus = server.audioBus(2);
      await playing(thru, { from: bus })(server);
      fed = connect((feed = server.feed(bus)));
    });
    await fed;
    t.ok(sameBits([channels[0].subarray(0, 155540)], [ramp(155540)]));
    t.same([soundingFrames(channels[0]).length, feed.starvedFrames], [155540, 0]);
  }
});

t.test('a feed written by hand mixes in, and counts its gaps', async (t) => {
  const server = await bootFor(t, { defs: [level], outputs: 1 });
  server.synth(level, { value: 0.5 });
  const feed = server.feed();
  let told = 0;
  feed.on('underrun', (frames) => (told += frames));
  await server.advance(0.1);
  feed.write(ramp(100));
  const [first] = (await server.advance(0.1)).channels;
  t.same([first[0], first[99], first[100], feed.starvedFrames], [1.5, 100.5, 0.5, 4700]);
  for (let piece = 0; piece < 30; piece++) feed.write([ramp(10000, piece * 10000)]);
  feed.end();
  const [second] = (await server.advance(7)).channels;
  t.same(
    [countJumps(second.subarray(0, 300000)), feed.starvedFrames, told, feed.writableFinished],
    [0, 4700, 4700, true],
  );
});

t.test('a feed takes bytes cut anywhere, and refuses other shapes', async (t) => {
  const server = await bootFor(t);
  const bytes = Buffer.from(Float32Array.of(1, -1, 2, -2, 3, -3).buffer);
  const fed = pipeline(Readable.from([bytes.subarray(0, 3), bytes.subarray(3, 13), bytes.subarray(13)]), server.feed());
  const { channels } = await server.advance(0.01);
  await fed;
  t.same(
    channels.map((samples) => [...samples.subarray(0, 4)]),
    [
      [1, 2, 3, 0],
      [-1, -2, -3, 0],
    ],
  );
  for (const chunk of [ramp(4), [ramp(4), ramp(5)], 'text', bytes.subarray(1)]) {
    await t.rejects(pipeline(Readable.from([chunk]), server.feed()), { code: 'INVALID_ARGUMENT' });
  }
  const waiting = pipeline(Readable.from([[ramp(1e6), ramp(1e6)]]), server.feed());
  await Promise.all([t.rejects(waiting, 'a quit settles its pipeline'), server.quit()]);
});

t.test('a tap can be piped back into a feed that time does not wait for', async (t) => {
  const server = await bootFor(t, { defs: [counter] });
  const bus = server.audioBus(2);
  server.synth(counter, { out: bus });
  server.tap(bus, { frames: 64 }).pipe(server.feed(undefined, { waitForSound: false }));
  const [left] = (await server.advance(0.2)).channels;
  t.same([left.at(-1), countJumps(left.subarray(64))], [9599 - 64, 0]);
});

t.test('a meter', async (t) => {
  const server = await bootFor(t, { defs: [tone] });
  const meter = server.meter(undefined, { interval: 0.1 });
  const readings = [];
  meter.on('levels', (levels) => readings.push(levels));
  const synth = server.synth(tone);
  server.at(0.5, () => synth.free());
  await server.advance(1);
  const rounded = (values) => values.map((value) => value.toFixed(3));
  t.equal(readings.length, 10);
  t.same(
    [rounded(readings[2].peak), rounded(readings[2].rms)],
    [
      ['0.500', '0.250'],
      ['0.354', '0.177'],
    ],
  );
  t.same(
    [meter.peak, meter.rms, rounded(meter.heldPeak)],
    [
      [0, 0],
      [0, 0],
      ['0.500', '0.250'],
    ],
  );
  meter.resetPeaks();
  await meter.close();
  await server.advance(1);
  t.same([readings.length, meter.heldPeak], [10, [0, 0]]);

  const brief = server.meter(undefined, { interval: 0.1 }).on('levels', () => t.fail('a reading after disposal'));
  await brief[Symbol.asyncDispose]();
  await server.advance(0.3);
});

t.test('stems: recordings in a render are whole when it resolves, awaited or not', async (t) => {
  const folder = temporaryFolder(t);
  let short;
  const { channels } = await render({ duration: 6.0001 }, async (server) => {
    await playing(counter)(server);
    short = await server.record(join(folder, 'short.aiff'), { bus: server.outputBus.channel(1), duration: 0.25 });
    void server.record(join(folder, 'all.wav'));
  });
  t.ok(sameBits((await readSoundFile(join(folder, 'all.wav'))).channels, channels));
  t.equal(fs.readFileSync(join(folder, 'all.wav')).toString('latin1', 0, 4), 'RIFF');
  t.ok(sameBits((await readSoundFile(short.path)).channels, [channels[1].subarray(0, 12000)]));
  t.match(await short.ended, { frames: 12000, channels: 1, droppedFrames: 0 });
});

t.test('wrong calls', async (t) => {
  const [server, other] = [await bootFor(t), await bootFor(t)];
  const freed = server.audioBus();
  freed.free();
  for (const method of ['tap', 'feed', 'meter']) {
    t.throws(() => server[method](server.controlBus()), { message: /an audio bus/ });
    t.throws(() => server[method](other.outputBus), { message: /another server/ });
    t.throws(() => server[method](freed), { message: /freed/ });
    t.throws(() => server[method](undefined, { frame: 1 }), { message: /no option/ });
    t.throws(() => server.at(1, () => server[method]()), { code: 'INVALID_STATE' });
  }
  const folder = temporaryFolder(t);
  await t.rejects(server.record(join(folder, 'no', 'a.wav')), { code: 'FILE_NOT_FOUND' });
  await t.rejects(server.record(join(folder, 'a.txt')), { code: 'INVALID_ARGUMENT' });
  await t.rejects(server.snapshot(undefined, { timeout: 0.01 }), { code: 'TIMEOUT' });
  await server.advance(5);
  t.equal(server.session.offline.hooks.size, 0, 'none of them is left listening');
  await Promise.all([t.rejects(server.snapshot(), { code: 'SERVER_QUIT' }), server.quit()]);
  t.throws(() => server.tap(), { code: 'SERVER_QUIT' });
});
