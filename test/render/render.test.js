import { getEventListeners, once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { render } from 'node-scsynth';
import { Impulse, LocalIn, LocalOut, Out, SendTrig, synthDef, WhiteNoise } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, peak, soundingFrames } from '../support/engine.js';
import { click, countJumps, counter, level, noise, playing, sameBits, thru } from '../support/signals.js';

const ticker = synthDef('ticker', () => void SendTrig.kr(Impulse.kr(10)));

t.test('gives exactly the frames asked for, with nothing lost between chunks', async (t) => {
  for (const [duration, frames] of [
    [0, 0],
    [0.0101, 485],
    [2.5, 120000],
  ]) {
    const { sampleRate, channels } = await render({ duration }, playing(counter));
    t.same([sampleRate, channels.length, channels[0].length, countJumps(channels[0])], [48000, 2, frames, 0]);
  }
  const { sampleRate, channels } = await render({ duration: 1, sampleRate: 44100, outputs: 3 }, () => {});
  t.same([sampleRate, channels.map((each) => each.length)], [44100, [44100, 44100, 44100]]);
});

t.test('clips only when told to', async (t) => {
  const loud = playing(level, { value: 3 });
  t.equal(peak((await render({ duration: 0.01 }, loud)).channels[0]), 3);
  t.equal(peak((await render({ duration: 0.01, clip: true }, loud)).channels[0]), 1);
});

t.test('the hundredth render equals the first, side by side and beside a live engine', async (t) => {
  const echo = synthDef('echo', () => {
    const sound = LocalIn.ar(1).mul(0.5).add(WhiteNoise.ar());
    LocalOut.ar(sound);
    Out.ar(0, sound);
  });
  const live = await bootFor(t, { driver: 'null', defs: [noise] });
  live.synth(noise);
  const one = (seed) => render({ duration: 0.05, seed }, playing(echo));
  const first = await one(7);
  let different = 0;
  for (let round = 0; round < 25; round++) {
    const four = await Promise.all([7, 7, 7, 7].map(one));
    different += four.filter(({ channels }) => !sameBits(channels, first.channels)).length;
  }
  t.ok(peak(first.channels[0]) > 0.5);
  t.equal(different, 0);
  t.notOk(sameBits((await one(8)).channels, first.channels));
  t.notOk(sameBits((await one()).channels, (await one()).channels), 'without a seed, noise differs');
});

t.test('replies, ends and triggers arrive, and can be answered within a period', async (t) => {
  let triggers = 0;
  let status;
  const { channels } = await render({ duration: 1, periodSize: 64 }, async (server) => {
    await server.load([click, ticker]);
    server.on('trigger', () => triggers++);
    server.synth(ticker);
    server.at(0.5, () => void server.synth(click).ended.then(() => server.synth(click)));
    server.at(0.9, () => void (status = server.status()));
  });
  const [first, answer] = soundingFrames(channels[0]);
  t.equal(first, 24000);
  t.ok(answer >= 24480 - 64 && answer <= 24480 + 128, `the answer came at frame ${answer}`);
  t.ok(triggers === 10 || triggers === 11, `${triggers} triggers`);
  t.equal((await status).synths, 1);
});

t.test('time runs for a build that waits on it', async (t) => {
  const clicksOf = async (build, duration = 0.2) => {
    const { channels } = await render({ duration }, async (server) => {
      await server.load([click, ticker]);
      await build(server);
    });
    return soundingFrames(channels[0]);
  };
  const threeNotes = (pause) => async (server) => {
    for (let i = 0; i < 3; i++) {
      const { ended } = server.synth(click);
      await pause(server);
      await ended;
      await pause(server);
    }
  };
  t.same(await clicksOf(threeNotes(() => {})), [0, 512, 1024], 'for the end of a synth');
  t.same(await clicksOf(threeNotes(() => sleep(30))), [0, 512, 1024], 'but not for a timer');
  t.same(await clicksOf(threeNotes(() => readFile(process.argv[1]))), [0, 512, 1024], 'nor for a file');
  const transfers = async (server) => (await server.buffer({ frames: 1e6 })).getData();
  t.same(await clicksOf(threeNotes(transfers)), [0, 512, 1024], 'nor for the engine');

  const afterReply = async (server) => {
    let reply;
    server.at(0.1, () => (reply = server.status()));
    await reply;
    server.synth(click);
  };
  t.same(await clicksOf(afterReply), [4864], 'for a scheduled reply');
  const afterTrigger = async (server) => {
    server.at(0.1, () => server.synth(ticker));
    await once(server, 'trigger');
    server.synth(click);
  };
  t.same(await clicksOf(afterTrigger), [4864], 'for a trigger');
  const forListener = (server) => {
    server.synth(ticker);
    return new Promise((resolve) => server.on('trigger', resolve)).then(() => server.synth(click));
  };
  t.same(await clicksOf(forListener), [256], 'for a lasting listener');

  const endless = async (server) => {
    for (;;) await server.synth(click).ended;
  };
  t.same(await clicksOf(endless, 0.04), [0, 512, 1024, 1536], 'an endless piece is cut at the duration');
  t.same(await clicksOf((server) => server.synth(ticker).ended), [], 'as is a synth that never ends');
});

t.test('what a build advances itself is part of the result', async (t) => {
  for (const seconds of [0.0101, 5]) {
    for (const awaits of [true, false]) {
      const { channels } = await render({ duration: 1 }, async (server) => {
        await playing(counter)(server);
        const advancing = server.advance(seconds);
        if (awaits) await advancing;
      });
      t.same([channels[0].length, countJumps(channels[0])], [48000, 0]);
    }
  }
});

t.test('input from arrays', async (t) => {
  const input = [new Float32Array(70001).map((_, i) => i), new Float32Array(10).fill(-1)];
  const { sampleRate, channels } = await render({ input: { sampleRate: 22050, channels: input } }, playing(thru));
  t.equal(sampleRate, 22050, 'sets the rate, the inputs and the duration');
  t.ok(sameBits([channels[0]], [input[0]]));
  t.equal(soundingFrames(channels[1]).length, 10);
  const longer = await render({ input, duration: 2 }, playing(thru));
  t.equal(soundingFrames(longer.channels[0]).length, 70000, 'silence follows it');
  const other = { input: { sampleRate: 22050, channels: input }, sampleRate: 48000 };
  await t.rejects(render(other, playing(thru)), {
    code: 'INVALID_ARGUMENT',
    message: /22050.*48000.*Leave sampleRate/,
  });
  await t.rejects(render({ input, inputs: 1 }, playing(thru)), { message: /2 channels, and inputs is 1/ });
  await t.rejects(
    render({ input }, (server) => server.advance(0.001)),
    { message: /whole blocks/ },
  );
});

t.test('progress rises to 1, and this thread stays free', async (t) => {
  const reports = [];
  const turnsAtReport = [];
  let turns = 0;
  let isDone = false;
  const turn = () => isDone || (turns++, setImmediate(turn));
  turn();
  const onProgress = (progress) => (reports.push(progress), turnsAtReport.push(turns));
  await render({ duration: 5, onProgress }, playing(noise)).finally(() => (isDone = true));
  t.ok(reports.length >= 5 && reports.every(({ time }, i) => i === 0 || time > reports[i - 1].time));
  t.same(reports.at(-1), { time: 5, duration: 5, fraction: 1 });
  t.equal(new Set(turnsAtReport).size, reports.length);
});

t.test('a signal ends it at any stage, and the server quits', async (t) => {
  await t.rejects(render({ duration: 1, signal: AbortSignal.abort() }, t.fail), { code: 'ABORTED' });
  for (const stage of ['build', 'render']) {
    const controller = new AbortController();
    const { signal } = controller;
    let server;
    const build = (given) => {
      server = given;
      if (stage === 'build') return new Promise(() => setTimeout(() => controller.abort('enough'), 10));
    };
    const rendering = render(
      { duration: 600, outputs: 1, signal, onProgress: () => controller.abort('enough') },
      build,
    );
    await t.rejects(rendering, { code: 'ABORTED', cause: 'enough' });
    t.same([server.state, server.now < 5], ['stopped', true]);
  }
  const { signal } = new AbortController();
  await render({ duration: 0.01, signal }, () => {});
  t.same(getEventListeners(signal, 'abort'), []);
});

t.test('failures', async (t) => {
  const error = new Error('mine');
  const thrower = () => {
    throw error;
  };
  await t.rejects(render({ duration: 1 }, thrower), error);
  await t.rejects(
    render({ duration: 1, onProgress: thrower }, () => {}),
    error,
  );
  const quitsSlowly = (server) => server.quit().then(() => new Promise((resolve) => setTimeout(resolve, 20)));
  for (const build of [(server) => server.quit(), quitsSlowly]) {
    await t.rejects(render({ duration: 1 }, build), { code: 'SERVER_QUIT', message: /Leave quit\(\) to render/ });
  }

  await t.rejects(
    render({ duration: 1, onProgress: true }, () => {}),
    { code: 'INVALID_ARGUMENT', message: /onProgress/ },
  );

  const missing = (server) => server.at(0.999, () => server.synth('missing'));
  await t.rejects(render({ duration: 1, strict: true }, missing), { code: 'SYNTHDEF_NOT_FOUND' });
  const failures = [];
  await render({ duration: 1 }, (server) => missing(server.on('fail', ({ code }) => failures.push(code))));
  t.same(failures, ['SYNTHDEF_NOT_FOUND']);

  for (const [options, message] of [
    [{}, /duration/],
    [{ duration: -1 }, /duration/],
    [{ duration: 1, samplerate: 1 }, /sampleRate/],
    [{ duration: 1, driver: 'alsa' }, /offline/],
    [{ duration: 1, format: 'wav' }, /output/],
    [{ duration: 1, output: 3 }, /writable stream/],
    [{ duration: 1, input: [[1, 2]] }, /Float32Array/],
    [{ duration: 1e6 }, /do not fit in memory.*output/],
  ]) {
    await t.rejects(render(options, t.fail), { name: 'ScsynthError', message });
  }
  await t.rejects(render({ duration: 1 }), { message: /a function or a Score/ });
});
