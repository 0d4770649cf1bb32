// sclang and supercolliderjs, both at once, beside the application's own sound.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { serve } from 'node-scsynth/net';
import { DC, In, Out, RecordBuf, synthDef } from 'node-scsynth/synthdef';
import sc from 'supercolliderjs';
import t from 'tap';
import { bootFor, temporaryFolder } from '../support/engine.js';
import { runSclang, sclangString } from '../support/sclang.js';
import { until } from '../support/waiting.js';

const folder = temporaryFolder(t);
const steady = synthDef('steady', { out: 0, value: 0 }, ({ out, value }) => Out.ar(out, DC.ar(1).mul(value)));
const listen = synthDef('listen', { buffer: 0 }, ({ buffer }) => {
  RecordBuf.ar({ inputArray: In.ar(0, 2), bufnum: buffer, loop: 0, doneAction: 'freeSelf' });
});

async function output(server) {
  const buffer = await server.buffer({ frames: 64, channels: 2 });
  await server.synth(listen, { buffer }, { target: server.rootGroup, addAction: 'tail' }).ended;
  return (await buffer.getData()).map((channel) => channel.at(-1));
}

/** sclang waits at each `meet` until this test has looked. */
const script = (port) => `
var s = Server.remote(\\node, NetAddr("127.0.0.1", ${port}));
var say = { |key, value| ("%=%".format(key, value)).postln };
var until = { |test| while { test.value.not } { 0.02.wait } };
var meet = { |step|
  var reply = 0;
  s.sendMsg("/c_set", 16000, step);
  until.({ Bus(\\control, 16001, 1, s).get({ |value| reply = value }); reply == step });
};
var buffer, copy, values, synth, bus, ends = 0;
until.({ s.serverRunning and: { s.notified } });
s.sync;
say.("id", [s.clientID, s.maxNumClients]);

SynthDef(\\hold, { |value| Out.ar(0, K2A.ar(value)) }).send(s);
SynthDef(\\note, { |freq, gate = 1|
  SendTrig.kr(Impulse.kr(0), 1, freq);
  EnvGen.kr(Env.asr(0.001, 1, 0.001), gate, doneAction: 2)
}).send(s);
s.sync;

synth = Synth(\\hold, [value: 0.25, unknown: 1], s).register;
until.({ synth.isPlaying });
meet.(1);
synth.run(false);
until.({ synth.isRunning.not });
synth.free;
until.({ synth.isPlaying.not });
say.("watched", true);

OSCFunc({ ends = ends + 1 }, '/n_end', s.addr);
Pbind(\\server, s, \\instrument, \\note, \\freq, Pseq([200, 300, 400, 500]), \\dur, 0.05)
  .play(protoEvent: Event.default.put(\\group, s.defaultGroup));
until.({ ends >= 4 });

buffer = Buffer.sendCollection(s, (0..3999) / 4096, action: { values = [] });
until.({ values.notNil });
buffer.write(${sclangString(join(folder, 'ramp.wav'))}, "wav", "float");
s.sync;
copy = Buffer.read(s, "ramp.wav");
s.sync;
values = nil;
copy.getn(3996, 4, { |got| values = got });
until.({ values.notNil });
say.("buffer", [buffer.bufnum, copy.numFrames] ++ (values * 4096).asInteger);
Buffer.read(s, ${sclangString(join(folder, '..', 'elsewhere.wav'))});

Synth(\\hold, [value: 0.5], s);
s.sync;
s.freeAll;
s.sendMsg("/quit");
s.sync;
meet.(2);
s.notify = false;
until.({ s.notified.not });
`;

/** `runSclang` would exit when the source returns, so this halts first, and the routine ends the run. */
const inRoutine = (source) =>
  `
Routine {
  try { ${source}; "<<<end>>>".postln; 0.exit } { |error| error.errorString.postln; 1.exit }
}.play(AppClock);
AppClock.sched(120, { 1.exit });
nil.halt;`.replace(/;\s*;/g, ';');

t.test('sclang and supercolliderjs play beside the application', async (t) => {
  const server = await bootFor(t, { driver: 'null', inputs: 2, defs: [steady, listen] });
  const service = await serve(server, { port: 0, allowFiles: folder });
  const refusals = [];
  service.on('fail', ({ code, message }, _, command) => {
    // sclang logs in at each status reply until it has finished booting, so it may do so twice.
    if (message !== 'notify: already registered\n') refusals.push(`${command} ${code}`);
  });

  const own = server.synth(steady, { out: 0, value: 1 });
  const ownBuffer = await server.buffer({ data: [1, 2, 3] });
  const pitches = [];
  server.on('trigger', ({ value }) => pitches.push(value));
  const sclang = runSclang(inRoutine(script(service.port)));
  const meeting = (step) =>
    Promise.race([sclang, until(async () => (await server.request(['/c_get', 16000])).buses[0].value === step)]);

  await until(() => service.clients.length === 1, 'sclang', 200);
  const js = new sc.server.default({ serverPort: String(service.port), echo: false, debug: false });
  await js.connect();
  t.teardown(() => js.disconnect());
  const { msg } = sc.server;
  const jsNode = js.state.nextNodeID();
  const jsBuffer = js.state.allocBufferID();
  await js.callAndResponse(msg.bufferAlloc(jsBuffer, 16, 1), 60_000);
  const started = js.oscOnce(['/n_go', jsNode], 60_000);
  js.send.msg(msg.synthNew('steady', jsNode, msg.AddActions.TAIL, 0, { out: 1, value: 0.125 }));
  await started;

  await meeting(1);
  t.same(await output(server), [1.25, 0.125], 'all three sound together');
  t.same(
    service.clients.map(({ id }) => id),
    [1, 2],
  );
  server.send(['/c_set', 16001, 1]);

  await meeting(2);
  t.same(pitches, [200, 300, 400, 500], 'the Pbind has played');
  t.same(await output(server), [1, 0.125], "sclang's freeAll has taken only its own");
  server.send(['/c_set', 16001, 2]);

  const { output: said } = await sclang;
  t.match(said, 'id=[ 1, 9 ]');
  t.match(said, 'watched=true');
  t.match(said, 'buffer=[ 113, 4000, 3996, 3997, 3998, 3999 ]');
  t.same(readdirSync(folder), ['ramp.wav']);
  t.same(refusals, ['/b_allocRead PERMISSION_DENIED', '/quit PERMISSION_DENIED']);

  t.same(await js.callAndResponse(msg.bufferQuery(jsBuffer), 60_000), [16, 1, 48000]);
  const ended = js.oscOnce(['/n_end', jsNode], 60_000);
  js.send.msg(msg.nodeFree(jsNode));
  await ended;
  t.same([await output(server), own.state, [...(await ownBuffer.getData())[0]]], [[1, 0], 'running', [1, 2, 3]]);
});
