import * as fc from 'fast-check';
import { ScsynthError } from 'node-scsynth';
import { decode, double, encode, float, int, isBundle, TimeTag } from 'node-scsynth/osc';
import { fromBuffer, toBuffer } from 'osc-min';
import { deepStrictEqual } from 'node:assert';
import t from 'tap';

const RUNS = { seed: 20, numRuns: 400 };
const hex = (text) => new Uint8Array(Buffer.from(text.replaceAll(' ', ''), 'hex'));
const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

const text = fc.string({ unit: 'binary', maxLength: 60 }).filter((value) => !value.includes('\0'));
const byte = fc.nat(255);
const word = fc.nat(2 ** 32 - 1);
const timeTag = fc.tuple(word, word).map(([seconds, fraction]) => new TimeTag(seconds, fraction));
const typed = (type, value) => value.map((each) => ({ type, value: each }));
const scalar = fc.oneof(
  typed('int', fc.integer()),
  typed('float', fc.float({ noNaN: true })),
  typed('double', fc.double({ noNaN: true })),
  typed('symbol', text),
  typed('char', fc.string({ minLength: 1, maxLength: 1 })),
  typed('color', fc.tuple(byte, byte, byte, byte)),
  typed('midi', fc.tuple(byte, byte, byte, byte)),
  fc.constantFrom(true, false, null, { type: 'impulse' }),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.uint8Array(),
  text,
  timeTag,
);
const { packet } = fc.letrec((tie) => ({
  argument: fc.oneof({ maxDepth: 3 }, scalar, scalar, fc.array(tie('argument'), { maxLength: 4 })),
  message: fc.tuple(text, fc.array(tie('argument'))).map(([name, args]) => [`/${name}`, ...args]),
  bundle: fc.tuple(timeTag, fc.array(tie('packet'), { maxLength: 3 })).map(([time, packets]) => ({ time, packets })),
  packet: fc.oneof({ maxDepth: 3 }, tie('message'), tie('bundle')),
}));

function argumentForOscMin(value) {
  if (Array.isArray(value)) return { type: 'array', value: value.map(argumentForOscMin) };
  if (value === null || typeof value === 'boolean') return { type: String(value) };
  if (typeof value !== 'object') return { type: typeof value, value };
  if (value instanceof Uint8Array) return { type: 'blob', value };
  if (value instanceof TimeTag) return { type: 'timetag', value: [value.seconds, value.fraction] };
  return { ...value, type: { int: 'integer', char: 'character', impulse: 'bang' }[value.type] ?? value.type };
}

function forOscMin(value) {
  if (!isBundle(value)) return { address: value[0], args: value.slice(1).map(argumentForOscMin) };
  return { timetag: [value.time.seconds, value.time.fraction], elements: value.packets.map(forOscMin) };
}

function holds(t, name, ...property) {
  return t.resolves(fc.assert(fc.property(...property), RUNS), name);
}

await holds(t, 'every type survives a round trip', packet, (value) => {
  deepStrictEqual(decode(encode(value), { typed: true }), value);
});

// osc-min writes a colour as 16 bytes, where the specification says 4.
const colourless = packet.filter((value) => !fc.stringify(value).includes('"color"'));
await holds(t, 'osc-min writes the same bytes', colourless, (value) => {
  deepStrictEqual(encode(value), bytesOf(toBuffer(forOscMin(value))));
});

await holds(t, 'osc-min reads the same values', fc.integer(), fc.float({ noNaN: true }), text, (a, b, c) => {
  const { args } = fromBuffer(encode(['/x', a, float(b), `x${c}`]));
  deepStrictEqual(
    args.map(({ value }) => value),
    [a, b, `x${c}`],
  );
});

const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(byte, fc.constantFrom(0, 0x5b, 0x5d, 0xff))), { maxLength: 4 });
await holds(t, 'damaged bytes decode or get our error', packet, damage, fc.nat(12), (value, changes, cut) => {
  const bytes = encode(value);
  for (const [at, to] of changes) bytes[at % bytes.length] = to;
  try {
    decode(bytes.subarray(0, Math.max(0, bytes.length - cut * 4)));
    return true;
  } catch (error) {
    return error instanceof ScsynthError && ['INVALID_PACKET', 'LIMIT_EXCEEDED'].includes(error.code);
  }
});

t.test('plain values get the types that one expects', async (t) => {
  const types = decode(encode(['/a', 1, 1.5, 2 ** 31, -0, NaN, float(1), int(2), double(0.1)]), { typed: true });
  t.same(
    types.slice(1).map(({ type }) => type),
    ['int', 'float', 'double', 'float', 'float', 'float', 'int', 'double'],
  );
  t.strictSame(decode(encode(['/a', 2 ** 40 + 1, double(0.1), { type: 'symbol', value: 'é' }])), [
    '/a',
    2 ** 40 + 1,
    0.1,
    'é',
  ]);
  t.strictSame(encode(['/f', float(440)]), hex('2f660000 2c660000 43dc0000'));
  t.strictSame(encode(['/c', { type: 'color', value: [1, 2, 3, 255] }]), hex('2f630000 2c720000 010203ff'));
  t.strictSame(decode(hex('2f610000')), ['/a'], 'a message may lack type tags if it has no arguments');
});

t.test('decoded blobs are copies, and views are read from their offset', async (t) => {
  const whole = new Uint8Array(32);
  whole.set(encode(['/b', Uint8Array.of(1, 2, 3)]), 3);
  const [, blob] = decode(whole.subarray(3, 19));
  whole.fill(0);
  t.strictSame(blob, Uint8Array.of(1, 2, 3));
});

t.test('time tags', async (t) => {
  t.ok(decode(encode({ packets: [] })).time.isImmediate);
  t.same(decode(encode({ time: 2.25, packets: [] })).time, { seconds: 2, fraction: 2 ** 30 });
  t.same(TimeTag.fromDate(new Date(0)), { seconds: 2208988800, fraction: 0 });
  t.same(TimeTag.fromSeconds(1 - 2 ** -40), { seconds: 1, fraction: 0 });
  for (const date of [new Date('2024-02-29T12:00:00.123Z'), new Date('2050-01-01T00:00:00.999Z')]) {
    t.same(TimeTag.fromDate(date).toDate(), date, 'on either side of the wrap in 2036');
  }
  t.throws(() => TimeTag.fromDate(new Date(NaN)), { code: 'INVALID_ARGUMENT' });
  t.throws(() => encode({ time: Date.now(), packets: [] }), { code: 'INVALID_ARGUMENT' });
});

t.test('malformed bytes name their fault', async (t) => {
  const bundle = '2362756e646c6500 0000000000000001';
  for (const [bytes, message] of [
    ['', /empty/],
    ['2f6100', /no multiple of 4/],
    ['2f616161', /no end/],
    ['2f000061', /not padded/],
    ['61000000', /must start with '\/'/],
    ['2fff0000', /not UTF-8/],
    ['2f610000 00000001', /no type tags/],
    ['2f610000 2c690000', /middle of a value/],
    ['2f610000 2c000000 00000001', /4 bytes follow/],
    ['2f610000 2c780000', /'x' is not a type tag/],
    ['2f610000 2c5b0000', /'\[' with no/],
    ['2f610000 2c5d0000', /'\]' with no/],
    ['2f610000 2c620000 ffffffff', /claims -1 bytes/],
    ['2f610000 2c620000 7fffffff', /claims 2147483647 bytes/],
    ['2362756e646c6500', /no time tag/],
    [`${bundle} 00000008 2f610000`, /claims 8 bytes, and 4 are left/],
    [`${bundle} 00000000`, /empty/],
  ]) {
    t.throws(() => decode(hex(bytes)), { code: 'INVALID_PACKET', message });
  }
});

t.test('what has no OSC form is refused', async (t) => {
  const bad = [undefined, {}, () => {}, Symbol('s'), 'a\0b', '\ud800', 2n ** 63n, int(1.5), new Float32Array(1)];
  for (const value of bad) t.throws(() => encode(['/a', value]), { code: 'INVALID_ARGUMENT' });
  for (const value of [[], ['a'], null, { packets: 1 }, { tim: 1, packets: [] }]) {
    t.throws(() => encode(value), { code: 'INVALID_ARGUMENT' });
  }
  const [array, bundle] = [[], { packets: [] }];
  array.push(array);
  bundle.packets.push(bundle);
  t.throws(() => encode(['/a', array]), { code: 'LIMIT_EXCEEDED' });
  t.throws(() => encode(bundle), { code: 'LIMIT_EXCEEDED' });
});

t.test('a char and a time that cannot be encoded are named', async (t) => {
  t.throws(() => encode(['/a', { type: 'char', value: 'ab' }]), { code: 'INVALID_ARGUMENT', message: /one character/ });
  t.throws(() => encode({ time: 'soon', packets: [] }), { code: 'INVALID_ARGUMENT', message: /bundle's time/ });
});
