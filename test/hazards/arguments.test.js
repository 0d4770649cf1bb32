// Arguments of the wrong type, number or spelling. Harmless forms are mended, and the others refused.
import assert from 'node:assert/strict';
import { double, encode, float } from 'node-scsynth/osc';
import { K2A, Out, synthDef } from 'node-scsynth/synthdef';
import { hazards } from './harness.js';

const knobs = synthDef('knobs', { row: [0, 0, 0], last: 0 }, ({ last }) => Out.ar(0, K2A.ar(last)));

async function start(bench) {
  await bench.server.load(knobs);
  bench.send(['/s_new', 'knobs', 5, 0, 1]);
  return async () => (await bench.answer(['/s_getn', 5, 0, 4])).slice(4);
}

await hazards(import.meta.url, {
  async 'doubles, booleans and 64-bit integers are mended'(bench) {
    const controls = await start(bench);
    bench.send(encode(['/n_set', double(5), 'row', [double(0.5), true, 3n], 'last', double(0.25)]));
    assert.deepEqual(await controls(), [0.5, 1, 3, 0.25]);
    bench.send(encode(['/n_run', float(5), false]));
    assert.equal(await bench.listen(), 0);
    bench.send(encode(['/n_run', 5, double(1)]));
    assert.equal(await bench.listen(), 0.25);
  },

  async 'commands by number, without a slash and in nested bundles run'(bench) {
    const controls = await start(bench);
    bench.send(['n_set', 5, 0, 1], [15, 5, 1, 2]);
    bench.send(encode({ packets: [['/n_fill', 5, 2, 2, 3], { packets: [{ packets: [['/n_set', 5, 3, 4]] }] }] }));
    assert.deepEqual(await controls(), [1, 2, 3, 4]);
  },

  async 'a value that is no number changes nothing'(bench) {
    const controls = await start(bench);
    for (const value of [null, [null, 'loud'], Buffer.alloc(8), 'loud', float(NaN), 'c99999999']) {
      await bench.refuses(['/n_set', 5, 'row', value], /^(INVALID_ARGUMENT|OUT_OF_RANGE): .*(\/n_set|c99999999)/, null);
    }
    assert.deepEqual(await controls(), [0, 0, 0, 0]);
  },

  async 'missing arguments and wrong counts are refused'(bench) {
    await start(bench);
    const wrong = [
      ['/n_set', 5, 'last'],
      ['/n_setn', 5, 0, 3, 1],
      ['/n_setn', 5, 0, -1],
      ['/c_setn', 0, 1, 2, 3, 4],
      ['/b_getn', 0, 0, -1],
      ['/b_free', null],
      ['/b_alloc', 0],
      ['/n_free', 'all'],
      ['/s_new', 7],
      ['/s_new', 'knobs', 6, 9, 1],
    ];
    const failsAsBytes = ['/b_getn', '/b_free', '/b_alloc', '/s_new'];
    for (const message of wrong) {
      const [address] = message;
      const asBytes = failsAsBytes.includes(address) ? new RegExp(`^(INVALID_ARGUMENT|OUT_OF_RANGE): `) : null;
      await bench.refuses(message, new RegExp(`^INVALID_ARGUMENT: .*${address}`), asBytes);
    }
  },

  async 'a control that the synth lacks is named'(bench) {
    await start(bench);
    for (const address of ['/n_set', '/n_map', '/n_mapa'])
      await bench.refuses([address, 5, 'lsat', 1], /^UNKNOWN_CONTROL: .*'knobs'.*'lsat'/, null);
    await bench.refuses(['/s_get', 5, 4], /^UNKNOWN_CONTROL: .*it has 4/, null);
    await bench.refuses(['/n_set', 5, 'row', [0, 0, 0, 1]], /^OUT_OF_RANGE: .*fewer values/, null);
    bench.send(['/n_set', 1, 'lsat', 1]);
  },

  async 'an unknown address of any length is refused'(bench) {
    for (const address of ['/s_nwe', '/%s%n', `/${'y'.repeat(70000)}`])
      await bench.refuses([address], /^UNKNOWN_COMMAND: .{10,300}$/);
  },

  async 'damaged packets are refused'({ server }) {
    const good = Buffer.from(encode({ packets: [['/c_set', 0, 1]] }));
    const sized = (size) => Buffer.concat([good.subarray(0, 16), Buffer.from(size, 'hex'), good.subarray(20)]);
    for (const bytes of [
      Buffer.alloc(0),
      good.subarray(0, 12),
      good.subarray(0, -4),
      sized('ffffffff'),
      sized('7ffffff0'),
    ]) {
      assert.throws(() => server.send(bytes), { code: 'INVALID_PACKET' });
    }
  },

  async 'nesting and size have limits'({ server }) {
    let deep = ['/c_set', 0, 1];
    for (let i = 0; i < 10000; i++) deep = { packets: [deep] };
    assert.throws(() => server.send(deep), { code: 'LIMIT_EXCEEDED' });
    assert.throws(() => server.send(['/cmd', 'big', Buffer.alloc(9 << 20)]), { code: 'LIMIT_EXCEEDED' });
  },
});
