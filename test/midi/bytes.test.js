import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as fc from 'fast-check';
import { decodeMidi, decodeMidiFile, encodeMidi, MidiInput, readMidiFile } from 'node-scsynth/midi';
import t from 'tap';
import { chunk, smf, tempo, track } from './smf.js';

const noteOn = (note, velocity, channel = 0) => ({ type: 'noteOn', channel, note, velocity });

t.test('every kind of message has the bytes of the standard', async (t) => {
  for (const [bytes, message] of [
    [[0x83, 60, 10], { type: 'noteOff', channel: 3, note: 60, velocity: 10 }],
    [[0x9f, 127, 1], noteOn(127, 1, 15)],
    [[0xa0, 1, 2], { type: 'polyPressure', channel: 0, note: 1, pressure: 2 }],
    [[0xb1, 64, 127], { type: 'controlChange', channel: 1, controller: 64, value: 127 }],
    [[0xc2, 5], { type: 'programChange', channel: 2, program: 5 }],
    [[0xd2, 6], { type: 'channelPressure', channel: 2, pressure: 6 }],
    [[0xe0, 0, 0], { type: 'pitchBend', channel: 0, value: -8192 }],
    [[0xe0, 1, 64], { type: 'pitchBend', channel: 0, value: 1 }],
    [[0xe0, 127, 127], { type: 'pitchBend', channel: 0, value: 8191 }],
    [[0xf0, 0x7e, 1, 0xf7], { type: 'sysex', data: Uint8Array.of(0x7e, 1) }],
    [[0xf1, 0x23], { type: 'timeCode', value: 0x23 }],
    [[0xf2, 2, 1], { type: 'songPosition', position: 130 }],
    [[0xf3, 9], { type: 'songSelect', song: 9 }],
    [[0xf6], { type: 'tuneRequest' }],
    [[0xf8], { type: 'clock' }],
    [[0xfa], { type: 'start' }],
    [[0xfb], { type: 'continue' }],
    [[0xfc], { type: 'stop' }],
    [[0xfe], { type: 'activeSensing' }],
    [[0xff], { type: 'reset' }],
  ]) {
    t.strictSame([decodeMidi(bytes), [...encodeMidi(message)]], [[message], bytes], message.type);
  }
});

t.test('the rules of a byte stream', async (t) => {
  const off = { ...noteOn(60, 0), type: 'noteOff' };
  t.strictSame(decodeMidi([0x90, 60, 9, 62, 9, 60, 0]), [noteOn(60, 9), noteOn(62, 9), off], 'running status');
  t.strictSame(decodeMidi([0x90, 60, 0xf8, 9, 0xfd, 61, 9]), [{ type: 'clock' }, noteOn(60, 9), noteOn(61, 9)]);
  t.strictSame(decodeMidi([1, 2, 0x90, 60, 0x91, 61, 9, 0xf4, 62, 9]), [noteOn(61, 9, 1)], 'fragments are skipped');
  t.strictSame(decodeMidi([0x90, 0xf3, 1, 2, 3]), [{ type: 'songSelect', song: 1 }], 'system messages do not run');
  t.strictSame(decodeMidi([0xf0, 5, 0x90, 60, 9]), [{ type: 'sysex', data: Uint8Array.of(5) }, noteOn(60, 9)]);
  const flood = Buffer.concat([Buffer.of(0xf0), Buffer.alloc(1_100_000, 1), Buffer.of(0xf7, 0x90, 60, 9)]);
  t.strictSame(decodeMidi(flood), [noteOn(60, 9)], 'a sysex message past the limit is dropped');
});

t.test('any bytes, cut anywhere, give the same valid messages', async (t) => {
  let messages = 0;
  const property = fc.property(fc.uint8Array({ maxLength: 60, size: 'max' }), fc.nat(60), (bytes, cut) => {
    const input = new MidiInput();
    const heard = [];
    input.on('message', (message) => heard.push(...encodeMidi(message)));
    input.write(bytes.subarray(0, cut));
    input.write(bytes.subarray(cut));
    const whole = decodeMidi(bytes);
    messages += whole.length;
    return String(heard) === String(whole.flatMap((message) => [...encodeMidi(message)]));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
  t.ok(messages > 1000);
});

t.test('bad messages are refused by name', async (t) => {
  t.throws(() => encodeMidi(noteOn(128, 1)), { code: 'INVALID_ARGUMENT', message: /note of noteOn/ });
  t.throws(() => encodeMidi(noteOn(1, 1, 16)), /0 to 15 for channel/);
  t.throws(() => encodeMidi({ type: 'pitchBend', channel: 0, value: 8192 }), /-8192 to 8191/);
  t.throws(() => encodeMidi({ type: 'noteon' }), /'noteOn'/);
  t.throws(() => encodeMidi({ type: 'sysex', data: Uint8Array.of(0xf0) }), /without 0xF0/);
  t.throws(() => decodeMidi([256]), /0 to 255/);
  t.throws(() => decodeMidi('90 3c'), { code: 'INVALID_ARGUMENT' });
});

const melody = track([0, 0x90, 60, 100], [480, 62, 100], [480, 64, 100], [480, 65, 100], [240, 0x80, 65, 0]);
const timesIn = (bytes) => decodeMidiFile(bytes).events.map(({ time }) => Number(time.toFixed(9)));

t.test('a file is timed by its tempo map', async (t) => {
  const song = smf([track(tempo(0, 60), tempo(720, 240)), melody]);
  t.same(timesIn(song), [0, 1, 1.625, 1.875, 2]);
  t.match(decodeMidiFile(song), { duration: 2, events: [{ track: 1, message: noteOn(60, 100) }] });
  t.same(decodeMidiFile(song).tempoMap, [
    { time: 0, bpm: 60 },
    { time: 1.5, bpm: 240 },
  ]);
  t.same(timesIn(smf([melody], { format: 0 })), [0, 0.5, 1, 1.5, 1.75], '120 bpm by default');
  const smpte = smf([track(tempo(0, 33)), melody], { division: (0xe7 << 8) | 40 });
  t.same(timesIn(smpte), [0, 0.48, 0.96, 1.44, 1.68], 'SMPTE time ignores tempo');
  const pieces = smf([track(tempo(0, 60), [480, 0x90, 1, 1]), track([480, 0x90, 2, 1])], { format: 2 });
  t.same(timesIn(pieces), [1, 1.5], 'the pieces of format 2 follow one another');
});

t.test('files as other programs write them', async (t) => {
  const plain = smf([melody]);
  const size = Buffer.alloc(4);
  size.writeUInt32LE(plain.length);
  for (const [name, bytes] of Object.entries({
    'an unknown chunk': smf([chunk('XFIH', [1, 2, 3]), melody], { tracks: 1 }),
    'padding at the end': Buffer.concat([plain, Buffer.alloc(37, 0x1a)]),
    'a RIFF wrapper': Buffer.concat([Buffer.from('RIFF\0\0\0\0RMIDdata'), size, plain]),
    'a longer header': Buffer.concat([chunk('MThd', [0, 1, 0, 1, 1, 224, 0, 0]), melody]),
    'no end of track': smf([chunk('MTrk', melody.subarray(8, -4))]),
  })) {
    t.same(timesIn(bytes), timesIn(plain), name);
  }
  const named = (name) => track([0, 0xff, 3, name.length, ...name]);
  const names = smf([named(Buffer.from('Flûte')), named(Buffer.from('Flûte\0', 'latin1')), melody]);
  t.same(decodeMidiFile(names).trackNames, ['Flûte', 'Flûte', '']);
  const split = decodeMidiFile(smf([track([0, 0xf0, 2, 1, 2], [480, 0xf7, 2, 3, 0xf7])]));
  t.strictSame(split.events, [{ time: 0.5, track: 0, message: { type: 'sysex', data: Uint8Array.of(1, 2, 3) } }]);
});

t.test('flaws that players pass over are mended, and named', async (t) => {
  const events = melody.subarray(8, -4);
  const end = [0, 0xff, 0x2f, 0];
  const holding = (...parts) => chunk('MTrk', Buffer.concat(parts.map((part) => Buffer.from(part))));
  const stating = (length) => Buffer.concat([chunk('MTrk', Buffer.alloc(length)).subarray(0, 8), melody.subarray(8)]);
  const bass = track([0, 0x91, 40, 1]);
  const plain = decodeMidiFile(smf([melody, bass]));
  t.same(plain.warnings, []);
  for (const [bytes, warning] of [
    [smf([holding([0, 0xff, 0, 0], events, end), bass]), /Track 1: a meta event has an unusual length/],
    [smf([holding([0, 0xff, 0x51, 4, 7, 0xa1, 0x20, 9], events, end), bass]), /unusual length/],
    [smf([holding([0, 0xff, 0x51, 2, 7, 0xa1], events, end), bass]), /tempo that is too short/],
    [smf([holding([0, 0xf2, 1, 2, 0, 0xf8], events, end), bass]), /system message .* \(2 times\)/],
    [smf([holding(events, end, [0, 0x90, 1]), bass]), /3 bytes were skipped after its end/],
    [smf([holding(events), bass]), /End of Track event is missing/],
    [smf([holding(events, end.slice(0, -1)), bass]), /Track 1: its last byte is missing/],
    [smf([melody, bass]).subarray(0, -1), /Track 2: its last byte is missing/],
    [smf([melody, bass]).subarray(0, -2), /Track 2: its End of Track/],
    [smf([melody, bass]).subarray(0, -4), /Track 2: its End of Track/],
    ...[0, 5, 12, 24, 26, 30, 25 + bass.length, 70_000].map((length) => [smf([stating(length), bass]), /Track 1/]),
    ...[0, 1, 3].map((tracks) => [smf([melody, bass], { tracks }), /number of tracks, and the file holds 2/]),
    [smf([melody, Buffer.of(0, 0, 0), bass], { tracks: 2 }), /3 bytes were skipped outside any track/],
    [smf([melody, bass, chunk('MTrk', [0, 60])], { tracks: 2 }), /Track 3, which the header does not count/],
    [Buffer.concat([Buffer.alloc(128), smf([melody, bass])]), /128 bytes were skipped before the header/],
  ]) {
    const { warnings, ...rest } = decodeMidiFile(bytes);
    t.same({ ...rest, warnings: [] }, plain, String(warning));
    t.match(warnings[0], warning);
  }
  const loud = decodeMidiFile(smf([track([0, 0xb0, 7, 255], [0, 0x90, 60, 128])]));
  t.match(loud, {
    events: [{ message: { value: 127 } }, { message: noteOn(60, 127) }],
    warnings: ['Track 1: a value above 127 was read as 127 (2 times)'],
  });
});

t.test('a damaged file is refused with its cause', async (t) => {
  for (const [bytes, message] of [
    [Buffer.from('this is not a MIDI file'), /MThd/],
    [smf([melody]).subarray(0, -5), /cut short at track 1 of 1/],
    [smf([melody, melody.subarray(0, 6)]), /cut short at track 2 of 2/],
    [smf([melody], { division: 0 }), /division/],
    [smf([melody], { format: 7 }), /format is 7/],
    [smf([track([0, 0xff, 0x51, 3, 0, 0, 0])]), /tempos is 0/],
    [smf([chunk('MTrk', [0, 0x90, 60])]), /broken message/],
    [smf([track([0, 60, 100])]), /track 1/],
    // A length of -8, which points back at its own event.
    [smf([track([0, 0xff, 1, 0x8f, 0xff, 0xff, 0xff, 0x78])]), /longer than the track/],
  ]) {
    t.throws(() => decodeMidiFile(bytes), { code: 'INVALID_FILE', message });
  }
  t.throws(() => decodeMidiFile(new Uint8Array(17 << 20)), { code: 'LIMIT_EXCEEDED' });

  const song = smf([track(tempo(0, 90), [0, 0xff, 3, 1, 65], [9, 0xf0, 2, 1, 0xf7]), melody]);
  const edits = fc.array(fc.tuple(fc.nat(song.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(edits, (changes) => {
    const bytes = Buffer.from(song);
    for (const [at, value] of changes) bytes[at] = value;
    try {
      return decodeMidiFile(bytes).events.every(({ time, message }) => time >= 0 && encodeMidi(message));
    } catch (error) {
      return error.code === 'INVALID_FILE';
    }
  });
  await t.resolves(fc.assert(property, { seed: 2, numRuns: 2000 }));
});

t.test('reading from disk', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'midi-'));
  t.teardown(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'song.mid');
  await t.rejects(readMidiFile(path), { code: 'FILE_NOT_FOUND', message: /song\.mid/ });
  await t.rejects(readMidiFile(folder), { code: 'INVALID_FILE', message: /regular file/ });
  writeFileSync(path, smf([melody]));
  t.equal((await readMidiFile(pathToFileURL(path))).duration, 1.75);
});
