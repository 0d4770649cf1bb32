// sclang's plot, asBuffer and loadToFloatArray send a number where a completion message belongs.
import { serve } from 'node-scsynth/net';
import t from 'tap';
import { bootFor } from '../support/engine.js';
import { runSclang } from '../support/sclang.js';

// `runSclang` would exit when the source returns, so this halts first, and the routine ends the run.
const script = (port) => `
Routine {
  var s = Server.remote(\\node, NetAddr("127.0.0.1", ${port})), buffer, loaded, got;
  var until = { |test| while { test.value.not } { 0.02.wait } };
  until.({ s.serverRunning and: { s.notified } and: { s.sampleRate.notNil } });
  s.sync;
  { DC.ar(0.25) }.loadToFloatArray(0.01, s, { |samples| loaded = samples });
  until.({ loaded.notNil });
  { DC.ar(0.5) }.asBuffer(0.02, s, { |made| buffer = made });
  until.({ buffer.notNil });
  buffer.get(100, { |value| got = value });
  until.({ got.notNil });
  "result=%".format([loaded.size, loaded[100], buffer.numFrames.asInteger, got]).postln;
  "<<<end>>>".postln;
  0.exit
}.play(AppClock);
AppClock.sched(120, { 1.exit });
nil.halt;`;

t.test('sclang gets the samples of a function', async (t) => {
  const server = await bootFor(t, { driver: 'null', sampleRate: 48000 });
  const { port } = await serve(server, { port: 0, exclusive: true, allowFiles: true });
  const { output } = await runSclang(script(port));
  t.match(output, 'result=[ 480, 0.25, 960, 0.5 ]');
});
