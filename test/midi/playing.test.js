import { decodeMidi, decodeMidiFile, listMidiPorts, MidiInput, MidiOutput, playMidiFile } from 'node-scsynth/midi';
import { Pbind, Pseq, TempoClock, Voices } from 'node-scsynth/patterns';
import t from 'tap';
import { click, holdings, level, NOTHING, samplesAt } from '../patterns/instruments.js';
import { bootFor, soundingFrames, takeFailures } from '../support/engine.js';
import { smf, tempo, track } from './smf.js';

async function setUp(t) {
  const server = await bootFor(t);
  const input = new MidiInput();
  const voices = new Voices(server, level);
  /** The sums of `amp` and of `freq` over all that sounds after these bytes. */
  const after = async (...bytes) => {
    if (bytes.length > 0) input.write(bytes);
    const audio = await server.advance(0.04);
    return [0, 1].map((channel) => samplesAt(audio, [0.039], channel)[0]);
  };
  return { server, input, voices, after };
}

function recorder(server) {
  const sent = [];
  const output = new MidiOutput((bytes) =>
    sent.push(`${server?.now.toFixed(1) ?? ''} ${Buffer.from(bytes).toString('hex')}`.trim()),
  );
  return { output, sent };
}

t.test('bytes play voices', async (t) => {
  const { server, input, voices, after } = await setUp(t);
  input.connect(voices);
  t.same(await after(0x90, 69, 127, 57, 127), [2, 660]);
  t.same(await after(0xb0, 64, 127, 0x90, 57, 0), [2, 660], 'pedal down');
  t.same(await after(0xb0, 64, 63), [1, 440], 'pedal up');
  t.same(await after(0xe0, 127, 127), [1, 493.883], 'two semitones up');
  t.same(await after(0xb0, 101, 0, 100, 0, 6, 12), [1, 880], 'a bend range of twelve');
  t.same(await after(0xb0, 99, 1, 6, 1, 0xe0, 0, 0), [1, 220], 'another parameter leaves the range alone');
  t.same(await after(0x91, 45, 127, 0xb1, 7, 0), [1, 330], 'another channel, unbent and turned down');
  t.same(await after(0xb0, 11, 64), [0.254, 330], 'expression');
  t.same(await after(0xb0, 121, 0), [1, 550], 'reset all controllers');
  t.same(await after(0xb0, 123, 0), [0, 110], 'all notes off');
  t.same(await after(0xb1, 120, 0), [0, 0], 'all sound off');
  t.same(await after(0x90, 69, 127, 0xb0, 64, 127, 0xff), [0, 0], 'system reset');
  t.same(await holdings(server), NOTHING);
});

t.test('All Notes Off and All Sound Off leave the pedal down', async (t) => {
  const { input, voices, after } = await setUp(t);
  input.connect(voices);
  t.same(await after(0xb0, 64, 127, 0x90, 69, 127, 0xb0, 123, 0), [1, 440]);
  t.same(await after(0xb0, 120, 0), [0, 0]);
  t.same(await after(0x90, 57, 127, 57, 0), [1, 220]);
  t.same(await after(0xb0, 64, 0), [0, 0]);
});

t.test('live, the note-off of an overlapped note leaves its successor alone', async (t) => {
  const { server, input, voices, after } = await setUp(t);
  input.connect(voices);
  const [on, off] = [127, 0].map((velocity) => [0x90, 69, velocity]);
  t.same([await after(...on, ...on, ...off), await after(...on, ...off)].flat(), [1, 440, 1, 440]);
  t.same(await after(...off), [0, 0]);
  t.same(await after(...on, ...on, 0xb0, 123, 0, ...on, ...off), [0, 0], 'All Notes Off starts the count anew');
  server.at(9, () => input.write(on)).cancel();
  t.same(await after(...on, ...off), [0, 0], 'a cancelled press does not count');
  [on, on, off, on, off].forEach((bytes, i) => input.write(bytes, { time: 2 * i }));
  t.same(await after(), [0, 0], 'a lost note-off is made up for when the key is next played');
});

t.test('in a file, overlapped notes last as long as they were meant to', async (t) => {
  const { server, voices } = await setUp(t);
  const [on, off] = [0x90, 0x80].map((status) => (ticks) => [ticks, status, 69, 127]);
  const middles = [0.05, 0.15, 0.25, 0.35, 0.45];
  for (const [name, events, wanted, options] of [
    ['note-on stored first', [on(0), on(96), off(0), on(96), off(0), off(96)], [1, 1, 1, 0, 0]],
    ['legato', [on(0), on(96), off(96), off(96)], [1, 1, 1, 0, 0]],
    ['a note-off is lost', [on(0), on(96), off(96), on(96), off(96)], [1, 1, 0, 1, 0]],
    ['a doubled note, and a stray note-off', [on(0), on(0), off(96), on(96), off(96), off(192)], [1, 0, 1, 0, 0]],
    ['from the second note', [on(0), on(96), off(96), off(96)], [1, 1, 0, 0, 0], { from: 0.1 }],
  ]) {
    playMidiFile(server, decodeMidiFile(smf([track(...events, [480, 0xc0, 0])])), voices, options);
    t.same(samplesAt(await server.advance(1.1), middles), wanted, name);
  }
  const { output, sent } = recorder();
  playMidiFile(server, decodeMidiFile(smf([track(on(0), on(96), off(0), off(96))])), output);
  await server.advance(0.4);
  t.same(sent, ['90457f', '80457f', '90457f', '80457f'], 'an output gets the note-off first');
});

t.test('any instrument is played on the sample, by patterns, inputs and files', async (t) => {
  const { server, input } = await setUp(t);
  await server.load(click);
  const calls = [];
  const names = ['noteOff', 'sustain', 'bend', 'volume', 'pan', 'fadeOut', 'reset'];
  const instrument = {
    server,
    noteOn: () => server.synth(click),
    ...Object.fromEntries(names.map((name) => [name, (value) => void calls.push([name, value])])),
  };
  new TempoClock(server).play({ instrument, timingOffset: 0.0101, dur: 0.01 });
  playMidiFile(server, decodeMidiFile(smf([track([96, 0x90, 60, 1])])), { 0: instrument });
  const disconnect = input.connect(instrument);
  server.at(0.0502, () => input.write([0x90, 60, 1]));
  t.same(soundingFrames((await server.advance(0.2)).channels[0]), [485, 2410, 4800]);
  calls.length = 0;
  input.write([0xb0, 64, 127, 64, 0, 7, 0, 10, 127, 120, 0, 0xe0, 0, 0]);
  disconnect();
  const wanted = { sustain: false, volume: 0, pan: 1, fadeOut: 0.02, bend: -1, reset: { channel: 0 } };
  t.same(calls, [['sustain', true], ...Object.entries(wanted)]);
});

t.test('disconnecting and closing release the notes', async (t) => {
  const { input, voices, after } = await setUp(t);
  const disconnect = input.connect({ 2: voices });
  t.same(await after(0x90, 57, 127, 0x92, 69, 127, 0xb2, 64, 127, 0xe2, 0, 0), [1, 391.995], 'only channel 2 sounds');
  disconnect();
  t.same(await after(0x92, 60, 127), [0, 0]);
  input.connect(voices);
  t.same(await after(0x92, 69, 127), [1, 440], 'the bend is gone');
  t.equal(input.isClosed, false);
  input.close();
  input.close();
  t.equal(input.isClosed, true);
  t.same(await after(), [0, 0]);
  t.throws(() => input.write([0xf8]), { code: 'INVALID_STATE' });
  t.throws(() => new MidiInput().connect({ 16: voices }), /0 to 15/);
});

t.test('an input emits each message, and outlives a failing instrument', async (t) => {
  const { server, input } = await setUp(t);
  const heard = [];
  input.on('controlChange', ({ value }) => heard.push(value));
  input.on('message', ({ type }) => heard.push(type));
  input.connect(new Voices(server, level, { mapNote: () => ({ missing: 1 }) }));
  input.write([0x90, 1, 1, 0xb0, 1, 99]);
  t.same([heard, await takeFailures(server)], [['noteOn', 'controlChange', 99], ['UNKNOWN_CONTROL']]);
  await server.quit();
  input.write([0x90, 1, 1]);
  t.doesNotThrow(() => input.close());
});

t.test('an output ends exactly the notes that it started', async (t) => {
  const { output, sent } = recorder();
  output.noteOn(60.4);
  output.send([0x91, 62, 1, 64, 1, 62, 0, 0xb1, 64, 127]);
  output.close();
  output.close();
  t.same(sent, ['903c64', '913e01', '914001', '813e00', 'b1407f', '803c00', '814000', 'b14000']);
  t.throws(() => output.send({ type: 'start' }), { code: 'INVALID_STATE' });
  t.throws(() => recorder().output.send([0x90, 60]), /whole MIDI message/);
});

t.test('a pattern plays an output in time, and a stop or a quit ends its notes', async (t) => {
  const { server } = await setUp(t);
  const { output, sent } = recorder(server);
  const clock = new TempoClock(server, { lookAhead: 0.01 });
  const player = clock.play(
    Pbind({ instrument: output, channel: 2, degree: Pseq([0, 0, [1, 2], 3]), amp: 0.5, legato: 1.5 }),
  );
  await server.advance(2.8);
  player.stop();
  await server.advance(0.2);
  const wanted = [
    '0.0 923c3f',
    '1.0 823c00',
    '1.0 923c3f',
    '2.0 923e3f',
    '2.0 92403f',
    '2.5 823c00',
    '2.8 823e00',
    '2.8 824000',
  ];
  t.same(sent.splice(0), wanted);
  clock.play({ instrument: output, velocity: 1 });
  await server.advance(0.2);
  await server.quit();
  t.same(sent, ['3.0 903c01', '3.2 803c00']);
});

const song = decodeMidiFile(
  smf([
    track(tempo(0, 60), tempo(720, 250)),
    track([0, 0x99, 36, 127], [160, 36, 127], [560, 36, 127], [7, 36, 127], [473, 36, 127]),
    track([0, 0xb0, 7, 64], [0, 0x90, 57, 127], [480, 0x80, 57, 0], [0, 0x90, 69, 127], [1240, 0xb0, 64, 127]),
  ]),
);

t.test('a file is rendered on the samples of its tempo map', async (t) => {
  const { server } = await setUp(t);
  const drums = new Voices(server, click);
  const frames = (...seconds) => seconds.map((time) => Math.round(time * 48000));
  const onsets = async () => soundingFrames((await server.advance(2.4)).channels[0]);
  playMidiFile(server, song, { 9: drums });
  t.same(await onsets(), frames(0, 1 / 3, 1.5, 1.5035, 1.74));
  playMidiFile(server, song, { 9: drums }, { speed: 2, from: 1 });
  t.same(await onsets(), frames(0.25, 0.25175, 0.37));
});

t.test('the end of a file, or a stop, leaves no note or pedal held', async (t) => {
  const { server, voices } = await setUp(t);
  const whole = playMidiFile(server, song, { 0: voices });
  const audio = await server.advance(2.2);
  await whole.ended;
  t.same([samplesAt(audio, [0.5, 1.9, 2.1], 1), samplesAt(audio, [0.5])], [[220, 440, 0], [0.254]]);
  const part = playMidiFile(server, song, { 0: voices }, { from: 0.5 });
  const later = await server.advance(0.8);
  t.same(samplesAt(later, [0.2, 0.7]), [0, 0.254], 'starting later skips notes and keeps controllers');
  part.stop();
  await server.advance(0.1);
  t.same(await holdings(server), NOTHING);
});

t.test('a file plays through an output, live', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const heard = [];
  const output = new MidiOutput((bytes) => heard.push({ now: server.now, message: decodeMidi(bytes)[0] }));
  const start = server.now;
  await playMidiFile(server, song, output, { speed: 10 }).ended;
  t.same(
    heard.slice(0, song.events.length).map(({ message }) => message),
    song.events.map(({ message }) => message),
  );
  t.ok(
    song.events.every(({ time }, i) => heard[i].now >= start + 0.1 + time / 10),
    'no message is early',
  );
  t.match(
    heard.slice(song.events.length).map(({ message }) => message),
    [{ note: 36 }, { note: 69 }, { controller: 64, value: 0 }],
  );
});

t.test('opening a port that is not there names the cause', async (t) => {
  // Without a MIDI service this is the first error, and with one the second.
  const message = /MIDI service cannot be reached|No MIDI port matches 'no such device'/;
  await t.rejects(MidiInput.open({ port: 'no such device' }), { code: 'DEVICE_UNAVAILABLE', message });
  await t.rejects(MidiOutput.open({ port: 'no such device' }), { code: 'DEVICE_UNAVAILABLE', message });
  await t.rejects(MidiInput.open({ name: 'x' }), /no option 'name'/);
  const listed = await listMidiPorts().catch((error) => error);
  t.ok(listed.code === 'DEVICE_UNAVAILABLE' || (Array.isArray(listed.inputs) && Array.isArray(listed.outputs)));
});
