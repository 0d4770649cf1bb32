// What sclang's and supercolliderjs's own classes send must pass the packet check, and mean the same afterwards.
import { createRequire } from 'node:module';
import { decode } from 'node-scsynth/osc';
import t from 'tap';
import { checkPacket, encodePart } from '../../dist/commands/index.js';
import { OscReader } from '../../dist/osc/reader.js';
import { runSclang } from '../support/sclang.js';

const require = createRequire(import.meta.url);
const ENGINE = { buffers: 1024, controlBuses: 16384, audioBuses: 1024 };

const SCLANG_MESSAGES = String.raw`
var s = Server.default, out = File(~folder +/+ "packets", "wb");
var g = Group.basicNew(s, 1001), x = Synth.basicNew(\tone, s, 1002), y = Synth.basicNew(\tone, s, 1003);
var b = Buffer(s, 512, 2, 3), other = Buffer(s, 512, 2, 4), c = Bus.control(s, 2), a = Bus.audio(s, 2);
var query = { |buffer| ["/b_query", buffer.bufnum] };
var score = Pbind(\degree, Pseq([0, [2, 4], Rest(), 7]), \dur, 0.25, \pan, Pwhite(-1.0, 1.0)).asScore(1);
var messages = [
  g.newMsg(s, \addToTail), ParGroup.basicNew(s, 1004).newMsg(g), x.newMsg(g, [\freq, 440, \amps, [0.5, 1], 2, c.asMap]),
  y.addBeforeMsg(x), y.addReplaceMsg(x, [\buf, b, \out, a, \repeats, inf, \on, true]), x.setMsg(\freq, 220.5, \in, a.asMap),
  x.setnMsg(\amps, [1, 2, 3], \freq, 4), x.fillMsg(\amps, 3, 0.5), x.mapMsg(\freq, c), x.mapMsg(\in, a), x.mapnMsg(\freq, -1, 2),
  x.runMsg(false), x.releaseMsg, x.releaseMsg(2), x.freeMsg, x.moveBeforeMsg(y), x.moveAfterMsg(y), x.moveToHeadMsg(g),
  x.moveToTailMsg(g), x.getMsg(\freq), x.getnMsg(0, 2), g.freeAllMsg, g.deepFreeMsg,
  b.allocMsg, b.allocMsg(query), b.allocReadMsg("/a.wav"), b.allocReadChannelMsg("/a.wav", channels: [1, 0]),
  b.allocReadChannelMsg("/a.wav", 0, -1, [0], query), b.readMsg("/a.wav"), b.readChannelMsg("/a.wav", channels: [0], completionMessage: query),
  b.cueSoundFileMsg("/a.wav"), b.writeMsg("/b.aiff"), b.writeMsg("/b.wav", "WAV", "float", 0, 0, true), b.zeroMsg, b.closeMsg,
  b.setMsg(0, 0.5), b.setnMsg(0, [1, 2], 8, [0.5]), b.fillMsg(0, 8, 1), b.getMsg(1), b.getnMsg(0, 4), b.normalizeMsg,
  b.normalizeMsg(0.5, true), b.sine1Msg([1, 0.5]), b.sine2Msg([1, 3], [1, 0.5]), b.sine3Msg([1], [1], [pi]), b.chebyMsg([1, 0, 1]),
  b.copyMsg(other), b.genMsg(\myFill, [1, 2.0]), b.queryMsg, b.freeMsg,
  c.setMsg(1, 2.5), c.setnMsg([1, 2]), c.fillMsg(1, 2), c.getMsg, c.getnMsg,
  ["/d_recv", SynthDef(\tone, { Out.ar(0, DC.ar(0)) }).asBytes, nil], ["/d_load", "/a.scsyndef", x.newMsg],
  [9, \tone, 1005, 0, 1, nil], ["/notify", 1, 0], ["/status"], ["/sync", 1000], ["/error", -1], ["/clearSched"], ["/g_dumpTree", 0, 1]
] ++ score.score.collect(_.drop(1)).flatten(1);
// A message that starts with a command number would be taken for a bundle, so each is cut out of a real one.
messages.do { |message| var bytes = [0.0, message].asRawOSC.drop(20); out.putInt32(bytes.size); out.write(bytes) };
out.close;`;

function argumentsOf(bytes) {
  const reader = new OscReader(Buffer.from(bytes));
  if (reader.atCommandNumber) reader.int32();
  else reader.string();
  const args = [];
  reader.arguments(args);
  return args;
}

/** The packet check may add defaults, drop a last 0 or null, and rewrite a completion message. It may change nothing else. */
function changedByGate(packets) {
  return packets.flatMap((bytes) => {
    const before = argumentsOf(bytes);
    try {
      const [part] = checkPacket(bytes, ENGINE);
      const after = decode(encodePart(part)).slice(1);
      const isLeftOut = before.length === after.length + 1 && !before.at(-1);
      const kept = part.messages[0].completion || isLeftOut ? before.slice(0, -1) : before;
      return JSON.stringify(after.slice(0, kept.length)) === JSON.stringify(kept) ? [] : [{ before, after }];
    } catch (error) {
      return [{ before, error: error.message }];
    }
  });
}

t.test('sclang', async (t) => {
  const { packets: file } = (await runSclang(SCLANG_MESSAGES, { collect: ['packets'] })).files;
  const packets = [];
  for (let at = 0; at < file.length; at += 4 + file.readInt32BE(at)) {
    packets.push(file.subarray(at + 4, at + 4 + file.readInt32BE(at)));
  }
  t.ok(packets.length > 70, `${packets.length} messages`);
  t.same(changedByGate(packets), []);
});

t.test('supercolliderjs', async (t) => {
  const { msg } = require('@supercollider/server');
  const { makeMessage } = require('@supercollider/server/lib/osc/utils');
  const { packMessage } = require('@supercollider/osc');
  const commands = [
    ...['quit', 'notify', 'status', 'dumpOSC', 'clearSched', 'error', 'nonRealTimeEnd'].map((name) => msg[name]()),
    ...['nodeFree', 'nodeRun', 'nodeQuery', 'nodeTrace', 'groupNew', 'parallelGroupNew'].map((name) => msg[name](5)),
    ...['groupFreeAll', 'groupDeepFree', 'groupDumpTree', 'groupQueryTree', 'sync'].map((name) => msg[name](5)),
    ...['bufferFree', 'bufferZero', 'bufferClose', 'bufferQuery', 'controlBusGet'].map((name) => msg[name](5)),
    ...['bufferAllocRead', 'bufferRead', 'bufferReadChannel', 'bufferWrite'].map((name) => msg[name](5, '/a.wav')),
    ...['nodeSet', 'nodeMap', 'nodeMapAudio'].map((name) => msg[name](5, { freq: 3 })),
    msg.defLoad('/a.scsyndef'),
    msg.defLoadDir('/a'),
    msg.defRecv(Buffer.from('SCgf')),
    msg.synthNew('tone', 1000, 1, 0, { freq: 440.5, amp: 1 }),
    msg.synthGetn(5, 'amps', 2),
    msg.bufferAlloc(1, 512, 2),
    msg.bufferSetn(1, 0, [1, 0.5]),
    msg.bufferGen(1, 'sine1', [7, 1, 0.5]),
    msg.cmd('x', [1, 'y']),
    msg.ugenCmd(5, 0, 'x', [0.5]),
  ];
  t.same(changedByGate(commands.map((command) => packMessage(makeMessage(command.call ?? command)))), []);
});
