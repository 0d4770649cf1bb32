// Each constructor, sent to the real engine.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commands as constructors, parseReply } from 'node-scsynth';
import t from 'tap';
import { bootFor, lastSamples, maxDifference, takeFailures, temporaryFolder } from '../support/engine.js';
import { click, level, pair, talker } from '../support/instruments.js';

const used = new Set();
const commands = new Proxy({}, { get: (_, name) => (used.add(name), constructors[name]) });

async function start(t) {
  const server = await bootFor(t, { defs: [level, pair, talker] });
  const log = [];
  server.on('log', (line) => log.push(line));
  const run = async (...list) => (await Promise.all(list.map((command) => server.request(command)))).at(-1);
  const logged = async () => {
    await server.sync();
    return log.splice(0).join('\n');
  };
  return { server, run, logged };
}

t.test('the server', async (t) => {
  const { server, run, logged } = await start(t);
  t.match(await run(commands.version()), { program: 'scsynth', major: 3, minor: 13, version: /^3\.13\.\d/ });
  t.match(await run(commands.synthNew('level', 5), commands.status()), {
    synths: 1,
    groups: 2,
    synthDefs: 3,
    ugens: level.graph.ugens.length,
    nominalSampleRate: 48000,
    averageCpu: Number,
  });
  t.match(await run(commands.notify(true, 0)), { command: '/notify', clientId: 0 });
  t.same(await run(commands.nonRealtimeEnd(), commands.sync(7)), { id: 7 });
  await run(commands.dumpOsc(), commands.nodeRun(5, true), commands.dumpOsc('off'));
  t.match(await logged(), /n_run/);
  await t.rejects(run(commands.pluginCommand('absent', 1)), /absent/);
  await t.rejects(run(commands.ugenCommand(5, 0, 'absent', 1)), /absent/);

  const miss = commands.nodeFree(99);
  for (const packet of [commands.errorMode('off'), miss, commands.errorMode('on')]) server.send(packet);
  server.send({ packets: [commands.errorMode('offInBundle'), miss, commands.errorMode('onInBundle'), miss] });
  t.same(await takeFailures(server), ['NODE_NOT_FOUND']);
  server.send({ time: 0.001, packets: [commands.nodeFree(5)] });
  await run(commands.clearSchedule());
  t.same(await lastSamples(server), [0.5, 0]);
  t.same(await run(commands.quit()), { command: '/quit' });
});

t.test('definitions', async (t) => {
  const { server, run } = await start(t);
  const count = async (...list) => (await run(...list), (await server.status()).synthDefs);
  const folder = temporaryFolder(t);
  for (const def of [click, level]) writeFileSync(join(folder, `${def.name}.scsyndef`), def.toBytes());
  t.equal(await count(commands.defFree('level', 'pair')), 1);
  t.equal(await count(commands.defFreeAll()), 0);
  t.equal(await count(commands.defLoad(join(folder, 'cl*'))), 1);
  t.equal(await count(commands.defLoadDirectory(folder)), 2);
  const note = commands.synthNew('pair', 5, { values: [1, 0.5] });
  t.same(await run(commands.defReceive(pair.toBytes(), note)), { command: '/d_recv' });
  t.same(await lastSamples(server), [1, 0.5]);
});

t.test('controls and buses', async (t) => {
  const { server, run } = await start(t);
  const hear = async (...list) => (await run(...list), lastSamples(server, 4));
  await run(
    commands.synthNew('pair', 5),
    commands.synthNew('level', 6, { out: 10 }),
    commands.synthNew('level', 7, [
      ['out', 11],
      [1, 0.125],
    ]),
  );
  t.same(await hear(commands.nodeSet(5, { values: 1, 1: 0.5 })), [1, 0.5]);
  t.same(await hear(commands.nodeSetRange(5, { values: [0.25, 0.75] })), [0.25, 0.75]);
  t.same(await run(commands.synthGet(5, 'spare', 1)), {
    node: 5,
    controls: [
      { control: 'spare', value: 7 },
      { control: 1, value: 0.75 },
    ],
  });
  t.same(await run(commands.synthGetRange(5, 'values', 2)), {
    node: 5,
    ranges: [{ control: 'values', values: [0.25, 0.75] }],
  });
  t.same(await hear(commands.nodeFill(5, 'values', 2, 0.5)), [0.5, 0.5]);

  await run(commands.busFill(0, 4, 1), commands.busSet({ 1: 0.25 }), commands.busSetRange(2, [0.75]));
  t.same(await run(commands.busGet(1, 3)), {
    buses: [
      { index: 1, value: 0.25 },
      { index: 3, value: 1 },
    ],
  });
  t.same(await run(commands.busGetRange(1, 2)), { ranges: [{ index: 1, values: [0.25, 0.75] }] });
  t.same(await hear(commands.nodeMap(5, { 1: 0 })), [0.5, 1]);
  t.same(await hear(commands.nodeMapRange(5, 'values', 1, 2)), [0.25, 0.75]);
  t.same(await hear(commands.nodeMapAudio(5, { values: 11 })), [0.125, 0.75]);
  t.same(await hear(commands.nodeMapAudioRange(5, 'values', 10, 2)), [0.5, 0.125]);
  t.match(await run(commands.groupQueryTree(0, { controls: true })), {
    children: { 2: { id: 5, controls: { values: ['a10', 'a11'] } } },
  });
  t.same(await hear(commands.nodeRun(5, false)), [0, 0]);
  t.same(await hear(['/s_newargs', 'pair', 8, 0, 0, 'values', 2, 1, 0.5]), [1, 0.5]);
});

t.test('the tree', async (t) => {
  const { server, run, logged } = await start(t);
  const after = async (...list) => (await run(...list, commands.groupQueryTree(10))).children.map(({ id }) => id);
  const inTen = { target: 10, addAction: 'tail' };
  await run(commands.groupNew(10), commands.parallelGroupNew(2, inTen), commands.synthNew('level', 3, {}, inTen));
  t.same(await after(commands.synthNew('level', 4, {}, inTen)), [2, 3, 4]);
  t.same(await after(commands.nodeBefore(4, 2)), [4, 2, 3]);
  t.same(await after(commands.nodeAfter(2, 3)), [4, 3, 2]);
  t.same(await after(commands.groupHead(10, 3)), [3, 4, 2]);
  t.same(await after(commands.groupTail(10, 4)), [3, 2, 4]);
  t.same(await after(commands.nodeOrder([2, 3], inTen)), [4, 2, 3]);
  t.same(await run(commands.nodeQuery(3)), {
    id: 3,
    parent: 10,
    previous: 2,
    next: null,
    isGroup: false,
    head: null,
    tail: null,
  });
  await run(commands.groupDumpTree(10, { controls: true }));
  t.match(await logged(), /4 level[^]*value: 0.5/);
  await lastSamples(server);
  await run(commands.nodeTrace(3));
  await lastSamples(server);
  t.match(await logged(), /K2A/);
  t.ok((await after(commands.synthNoId(4)))[0] < 0);
  t.same(await after(commands.groupDeepFree(10)), [2]);
  t.same(await after(commands.groupFreeAll(10)), []);
});

t.test('buffers', async (t) => {
  const { run } = await start(t);
  const file = join(temporaryFolder(t), 'a.aiff');
  const samples = async (id, count, ...list) => {
    for (const command of list) await run(command);
    return (await run(commands.bufferGetRange(id, 0, count))).ranges[0].values;
  };
  t.same(await run(commands.bufferAlloc(0, 2, { channels: 2 })), { command: '/b_alloc', buffer: 0 });
  const edits = [
    commands.bufferFill(0, 0, 4, 1),
    commands.bufferSet(0, { 1: 0.5 }),
    commands.bufferSetRange(0, 2, [0.25]),
  ];
  t.same(await samples(0, 4, ...edits), [1, 0.5, 0.25, 1]);
  t.same(await run(commands.bufferGet(0, 2)), { buffer: 0, samples: [{ index: 2, value: 0.25 }] });
  t.same(await samples(1, 4, commands.bufferWrite(0, file), commands.bufferAllocRead(1, file)), [1, 0.5, 0.25, 1]);
  t.same(await samples(2, 2, commands.bufferAllocRead(2, file, { fileChannels: [1] })), [0.5, 1]);
  t.same(
    await samples(1, 4, commands.bufferZero(1), commands.bufferRead(1, file, { startFrame: 1, leaveOpen: true })),
    [0.25, 1, 0, 0],
  );
  t.same(await run(commands.bufferClose(1)), { command: '/b_close', buffer: 1 });
  t.same(await samples(1, 4, commands.bufferRead(1, file, { fileChannels: [1, 0] })), [0.5, 1, 1, 0.25]);
  t.same(await samples(1, 4, commands.bufferCopy(1, 0), commands.bufferNormalize(1, { peak: 2 })), [2, 1, 0.5, 2]);
  await run(commands.bufferFree(1));
  t.match(await run(commands.bufferQuery(0, 1)), {
    buffers: [
      { id: 0, frames: 2, channels: 2, sampleRate: 48000 },
      { id: 1, frames: 0 },
    ],
  });

  const plain = { wavetable: false, normalize: false };
  await run(commands.bufferAlloc(3, 4));
  for (const [command, wanted] of [
    [commands.bufferSine1(3, [2], plain), [0, 2, 0, -2]],
    [commands.bufferSine2(3, [{ frequency: 3, amplitude: 1 }], plain), [0, -1, 0, 1]],
    [commands.bufferSine3(3, [{ frequency: 1, amplitude: 1, phase: Math.PI / 2 }], plain), [1, 0, -1, 0]],
    [commands.bufferCheby(3, [1], plain), [-1, -0.5, 0, 0.5]],
    [commands.bufferGenerate(3, 'normalize', 4), [-4, -2, 0, 2]],
  ]) {
    t.ok(maxDifference(await samples(3, 4, command), wanted) < 1e-6, command[2]);
  }
  const [sum] = await samples(4, 1, commands.bufferAlloc(4, 256), commands.bufferPreparePartConv(4, 3, 256));
  t.ok(Math.abs(sum + 4) < 1e-5, "the first bin of a spectrum is the samples' sum");
});

t.test('every notice has a typed form', async (t) => {
  const { server, run } = await start(t);
  const heard = [];
  server.on('message', (message) => heard.push(parseReply(message)));
  await run(commands.synthNew('talker', 5));
  await lastSamples(server);
  for (const command of [
    commands.nodeRun(5, false),
    commands.nodeRun(5, true),
    commands.groupHead(1, 5),
    commands.nodeFree(5),
  ]) {
    await run(command);
    await lastSamples(server);
  }
  await run(commands.defFree('talker'), commands.nodeFree(5)).catch(() => server.sync());
  const first = (kind) => heard.find((reply) => reply.kind === kind);
  for (const kind of ['/n_go', '/n_off', '/n_on']) t.match(first(kind), { id: 5, parent: 0, isGroup: false }, kind);
  t.match(first('/n_move'), { id: 5, parent: 1 });
  t.match(
    heard.findLast(({ kind }) => kind === '/n_end'),
    { id: 5, parent: 1 },
  );
  t.same(first('/tr'), { kind: '/tr', node: 5, id: 7, value: 0.5 });
  t.same(first('SendReply'), { kind: 'SendReply', address: '/levels', node: 5, id: 8, values: [0.5, 2] });
  t.same(first('/d_removed'), { kind: '/d_removed', name: 'talker' });
  t.match(first('/fail'), { command: '/n_free', message: /5/ });
  t.same(parseReply(['/late', 1, -(2 ** 31), 2, 0]), { kind: '/late', scheduled: 1.5, executed: 2 });
  t.equal(parseReply(['/other', 'text']), undefined);
});

t.test('the commands of scsynth 3.14', async (t) => {
  const server = await bootFor(t, { driver: 'null', realtimeMemory: 2 ** 22 });
  const rates = async () => (await server.request(commands.bufferQuery(0, 1))).buffers.map((each) => each.sampleRate);
  await server.request(commands.bufferAlloc(0, 8, { sampleRate: 22050 }));
  await server.request(commands.bufferAlloc(1, 8, { sampleRate: 8000, completion: ['/b_set', 1, 0, 0.5] }));
  t.same(await rates(), [22050, 8000]);
  t.equal((await server.request(['/b_get', 1, 0])).samples[0].value, 0.5);

  server.send(commands.bufferSine1(0, [1]));
  server.send(commands.bufferSetSampleRate(0, 11025));
  server.send(commands.bufferSetSampleRate(1, 0));
  await server.request(commands.bufferSine1(1, [1]));
  t.same(await rates(), [11025, server.info.sampleRate], 'jobs before and after it keep the new rate');

  const before = await server.request(commands.memoryStatus());
  t.ok(before.freeBytes > 2 ** 22 - 2 ** 14 && before.largestFreeBytes <= before.freeBytes);
  for (let id = 100; id < 200; id++) server.send(['/g_new', id]);
  const taken = before.freeBytes - (await server.request(commands.memoryStatus())).freeBytes;
  t.ok(taken >= 100 * 128 && taken <= 100 * 256, `100 groups take ${taken} bytes`);
});

t.test('no constructor was left out', async (t) => {
  t.same(
    Object.keys(constructors).filter((name) => !used.has(name)),
    [],
  );
});
