import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { ScsynthError } from 'node-scsynth';
import { decode, double, encode, float, TimeTag } from 'node-scsynth/osc';
import t from 'tap';
import { checkPacket, COMMANDS, encodePart } from '../../dist/commands/index.js';

const ENGINE = { buffers: 16, controlBuses: 64, audioBuses: 32 };

const through = (packet, context = ENGINE) => checkPacket(packet, context).map(encodePart);
const mended = (packet, context) => decode(through(packet, context)[0]);
const typeTags = (packet) => /,[^\0]*/.exec(Buffer.from(through(packet)[0]).toString('latin1'))[0];

/** Bytes with an address that the public codec would refuse. */
function withAddress(address, ...args) {
  const head = Buffer.alloc(typeof address === 'number' ? 4 : (address.length + 4) & ~3);
  if (typeof address === 'number') head.writeInt32BE(address);
  else head.write(address);
  return Buffer.concat([head, encode(['/', ...args]).subarray(4)]);
}

t.test('harmless forms are mended', async (t) => {
  const query = encode(['/b_query', 1]);
  for (const [given, wanted] of [
    [
      ['/n_set', double(1000), 'freq', double(220.5)],
      ['/n_set', 1000, 'freq', 220.5],
    ],
    [
      ['/n_set', 1000n, float(2), true, 'a', false],
      ['/n_set', 1000, 2, 1, 'a', 0],
    ],
    [
      ['/n_set', 1, 'a', [1, [2, 'c3']], 'b', [], 'c', 4],
      ['/n_set', 1, 'a', [1, 2, 'c3'], 'c', 4],
    ],
    [
      ['/n_set', 1, { type: 'symbol', value: 'a' }, Infinity],
      ['/n_set', 1, 'a', Infinity],
    ],
    [
      ['/s_new', 'tone', 1000],
      ['/s_new', 'tone', 1000, 0, 0],
    ],
    [
      ['/g_queryTree', 0],
      ['/g_queryTree', 0, 0],
    ],
    [
      ['/b_alloc', 1, 4410.7],
      ['/b_alloc', 1, 4410, 1],
    ],
    [
      ['/b_alloc', 1, 64, 2, 0],
      ['/b_alloc', 1, 64, 2],
    ],
    [
      ['/b_alloc', 1, 64, query],
      ['/b_alloc', 1, 64, 1, query],
    ],
    [
      ['/b_free', 1, null],
      ['/b_free', 1],
    ],
    [
      ['/b_free', 1, new Uint8Array(0)],
      ['/b_free', 1],
    ],
    [
      ['/b_free', 1, ['/b_query', 1]],
      ['/b_free', 1, query],
    ],
    [
      ['/b_allocReadChannel', 1, '/a.wav', 0, -1, 1, 0],
      ['/b_allocReadChannel', 1, '/a.wav', 0, -1, 1, 0],
    ],
    [
      ['/b_write', 1, '/a', 'WAV'],
      ['/b_write', 1, '/a', 'WAV', 'int16', -1, 0, 0],
    ],
    [['/nrt_end'], ['/c_set']],
  ]) {
    t.strictSame([mended(given), mended(encode(given))], [wanted, wanted], `${given[0]}, as an array and as bytes`);
  }
  for (const address of [11, 'n_free']) {
    t.strictSame(
      [mended([address, 5]), mended(withAddress(address, 5))],
      [
        ['/n_free', 5],
        ['/n_free', 5],
      ],
    );
  }
  t.equal(typeTags(['/s_new', 'a', float(5), 0, 0, 1, 2, 'b', Float32Array.of(1, 2)]), ',siiiifs[ff]');
});

t.test('plugin commands keep their types', async (t) => {
  const args = [1, float(1), 'text', Uint8Array.of(1, 2, 3), [float(2)], { type: 'midi', value: [0, 144, 60, 99] }];
  for (const head of [
    ['/cmd', 'x'],
    ['/u_cmd', 1000, 3, 'x'],
    ['/b_gen', 1, 'x'],
  ]) {
    t.strictSame(through(encode([...head, ...args]))[0], encode([...head, ...args]));
  }
  t.equal(typeTags(['/cmd', 'x', double(1), true, null, 5n, 0.5]), ',sfiiif');
  t.throws(
    () => through(['/cmd', 'x', encode(['/b_zero', 99])]),
    { code: 'OUT_OF_RANGE' },
    'but a completion is checked',
  );
});

t.test('mistakes are named, wherever they are', async (t) => {
  for (const [message, code, text] of [
    [['/s_nwe', 'a'], 'UNKNOWN_COMMAND', /Did you mean '\/s_new'/],
    [[`/${'x'.repeat(9000)}`], 'UNKNOWN_COMMAND', /^.{0,300}$/],
    [['/b_free', null], 'INVALID_ARGUMENT', /buffer number of \/b_free, received null/],
    [['/b_free'], 'INVALID_ARGUMENT', /lacks its buffer number/],
    [['/b_free', 1, 2], 'INVALID_ARGUMENT', /too many arguments/],
    [['/b_zero', 16], 'OUT_OF_RANGE', /at most 15 .* Raise the buffers option/],
    [['/b_zero', -1], 'INVALID_ARGUMENT', /from 0/],
    [['/b_alloc', 0, 0], 'INVALID_ARGUMENT', /frame count/],
    [['/b_alloc', 0, 65536, 65537], 'LIMIT_EXCEEDED', /samples in a buffer/],
    [['/b_setn', 0, 0, 2, 1, 2, 3, 4, 5], 'INVALID_ARGUMENT', /count of 4, but only 1/],
    [['/b_getn', 0, 0, -1], 'INVALID_ARGUMENT', /count/],
    [['/b_getn', 0, 0, 2 ** 20, 0, 1], 'LIMIT_EXCEEDED', /getData/],
    [['/b_fill', 0, -1, 64, 1], 'INVALID_ARGUMENT', /sample index/],
    [['/b_write', 0, '/a', 'wave64'], 'INVALID_ARGUMENT', /header format/],
    [['/b_gen', 0, 'copy', 0, 16, 0, -1], 'OUT_OF_RANGE', /source buffer/],
    [['/b_gen', 0, 'sine2', 7, 1], 'INVALID_ARGUMENT', /lacks its amplitude/],
    [['/b_gen', 0, 'PreparePartConv', 1, 1000], 'INVALID_ARGUMENT', /power of two/],
    [['/b_allocReadChannel', 0, '/a', 0, 0, ...Array(33).fill(0)], 'LIMIT_EXCEEDED', /33 channels/],
    [['/d_loadDir', 'd'.repeat(300)], 'INVALID_ARGUMENT', /255 in each part/],
    [['/d_recv', 'tone'], 'INVALID_ARGUMENT', /Uint8Array/],
    [['/n_set', 1, 'a', [1, null]], 'INVALID_ARGUMENT', /received null/],
    [['/n_set', 1, 'a', new Uint8Array(4)], 'INVALID_ARGUMENT', /value of \/n_set/],
    [['/n_set', 1, 'a', NaN], 'INVALID_ARGUMENT', /NaN/],
    [['/n_set', 1, 'a', '440'], 'INVALID_ARGUMENT', /'440'/],
    [['/n_set', 1, 'a', 'a32'], 'OUT_OF_RANGE', /audioBuses/],
    [['/n_set', 1, 'a'], 'INVALID_ARGUMENT', /lacks its value/],
    [['/n_set', 1, -1, 0], 'INVALID_ARGUMENT', /a name or an index/],
    [['/n_free', 1.5], 'INVALID_ARGUMENT', /integer/],
    [['/n_free', 2n ** 31n], 'INVALID_ARGUMENT', /integer/],
    [['/n_mapn', 1, 'a', 60, 5], 'OUT_OF_RANGE', /60 to 64/],
    [['/c_setn', 63, 2, 0, 0], 'OUT_OF_RANGE', /controlBuses/],
    [['/s_new', 'a', 5, 5, 0], 'INVALID_ARGUMENT', /add action/],
    [['/s_new', 'a', 5, 2, 0], 'INVALID_ARGUMENT', /root group/],
    [['/g_new', 5, 0, 0, 6, 4, 0], 'INVALID_ARGUMENT', /root group/],
    [['/g_head', 5, 5], 'INVALID_ARGUMENT', /its own target/],
    [['/g_tail', 5, 0], 'INVALID_ARGUMENT', /cannot be moved/],
    [['/n_after', 5, 5], 'INVALID_ARGUMENT', /its own target/],
    [['/n_order', 0, 1, 5, 5], 'INVALID_ARGUMENT', /its own target/],
  ]) {
    const places = [
      [message],
      [{ packets: [{ packets: [message] }] }],
      [['/b_zero', 0, encode({ packets: [message] })]],
      [{ packets: [encode(message)] }, { ...ENGINE, strict: true }],
    ];
    const errors = places.map(([packet, context]) => {
      try {
        return through(packet, context);
      } catch (error) {
        return { code: error.code, message: error.message };
      }
    });
    t.match(errors, Array(4).fill({ code, message: text }), `${message[0].slice(0, 20)}: ${text.source}`);
  }
  for (const packet of ['/status', null, 5, {}, { packets: [5] }])
    t.throws(() => through(packet), { code: 'INVALID_PACKET' });
  t.throws(() => through(['', encode(['/status'])]), { code: 'UNKNOWN_COMMAND' });
  t.throws(() => through(withAddress(0, encode(['/status']))), /too many arguments/);
  t.throws(() => through([13]), { code: 'UNKNOWN_COMMAND' });
});

t.test('nested bundles become one flat bundle for each time', async (t) => {
  const free = (id) => ['/n_free', id];
  const nested = {
    time: 5,
    packets: [
      free(1),
      { packets: [free(2)] },
      { time: 7, packets: [free(3), { time: 6, packets: [free(4)] }] },
      free(5),
    ],
  };
  t.strictSame(
    through(encode(nested)).map((bytes) => decode(bytes)),
    [
      { time: new TimeTag(5), packets: [free(1), free(2), free(5)] },
      { time: new TimeTag(7), packets: [free(3), free(4)] },
    ],
  );
  t.throws(() => through(['/b_zero', 0, nested]), /different times/);
});

t.test('paths become absolute', async (t) => {
  const pathOf = (path, context) => mended(['/b_read', 0, path], context)[2];
  t.equal(pathOf('a b/é.wav'), join(process.cwd(), 'a b/é.wav'));
  t.equal(pathOf('a.wav', { ...ENGINE, directory: '/sounds' }), '/sounds/a.wav');
  t.equal(pathOf(new URL('file:///my%20song%25.wav')), '/my song%.wav');
  t.equal(pathOf('file:///my%20song.wav'), '/my song.wav');
  t.equal(pathOf('/my%20song.wav'), '/my%20song.wav');
  t.equal(pathOf('C:\\sounds\\a.wav'), 'C:\\sounds\\a.wav');
  t.throws(() => pathOf(new URL('https://example.com/a.wav')), /file: URL/);
});

t.test('stock scsynth is spared its broken /n_fill', async (t) => {
  const fill = ['/n_fill', 1, 'a', 3, 0.5];
  t.strictSame(mended(fill), fill);
  t.strictSame(mended(fill, { ...ENGINE, stock: true }), ['/n_setn', 1, 'a', 3, 0.5, 0.5, 0.5]);
});

t.test('size and nesting have limits', async (t) => {
  const limited = { code: 'LIMIT_EXCEEDED' };
  const nest = (times, wrap, start) => Array.from({ length: times }).reduce(wrap, start);
  t.throws(() => through(new Uint8Array(8 * 1024 * 1024 + 4)), limited);
  t.throws(() => through(['/d_recv', new Uint8Array(8 * 1024 * 1024)]), limited);
  t.throws(() => through(nest(40, (inner) => ['/b_zero', 0, inner], ['/status'])), limited);
  t.doesNotThrow(() => through(nest(30, (inner) => ['/b_zero', 0, inner], ['/status'])));
  t.throws(() => through(nest(40, (inner) => ({ packets: [inner] }), ['/status'])), limited);
  t.throws(
    () => through(nest(30, (inner) => ({ packets: [inner, inner] }), { packets: [] })),
    limited,
    'a doubling tree',
  );
  t.throws(() => through(['/n_set', 1, 'a', nest(30, (inner) => [inner, inner], [])]), limited);
});

t.test('any message is refused with our error, or comes out in a form that passes unchanged', async (t) => {
  const leaf = fc.oneof(
    { weight: 8, arbitrary: fc.integer({ min: -1, max: 8 }) },
    fc.constantFrom('a', 'c1', 'sine1', 'copy', 'wav', '', null, true, NaN, 0.5, 2 ** 31, double(2), float(1), 3n),
    fc.constantFrom(encode(['/sync', 1]), new Uint8Array(3), [], [1, [2]], ['/status']),
  );
  let passed = 0;
  const message = fc.tuple(fc.constantFrom(...Object.keys(COMMANDS)), fc.array(leaf, { maxLength: 7 }));
  const check = ([address, args], at, to) => {
    const bytes = encode([address, ...args]);
    if (at < bytes.length) bytes[at] = to;
    let output;
    try {
      [output] = through(bytes);
    } catch (error) {
      return error instanceof ScsynthError;
    }
    passed++;
    deepStrictEqual(through(output), [output]);
  };
  await fc.assert(fc.property(message, fc.nat(200), fc.nat(255), check), { seed: 7, numRuns: 10000 });
  t.ok(passed > 1000, `${passed} were valid`);
});
