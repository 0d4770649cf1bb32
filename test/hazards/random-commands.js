// Seeded commands, most of them nearly right, over a small set of nodes, buffers and files so that they collide.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { double, encode, float } from 'node-scsynth/osc';
import * as u from 'node-scsynth/synthdef';
import { writeWave } from './hand-made.js';

/** Gives whole numbers below its argument. */
export function seededRandom(seed) {
  let state = seed;
  return (bound) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
}

/** A copy with a few bytes or words changed, or cut short. Nothing before `first` changes. */
export function mutate(bytes, random, first = 0) {
  const copy = Buffer.from(bytes);
  for (let edits = 1 + random(3); edits > 0 && copy.length >= first + 4; edits--) {
    const at = first + random(copy.length - first - 3);
    if (random(2)) copy[at] = random(2) ? random(256) : random(5);
    else copy.writeInt32BE([0, 1, -1, 2 ** 31 - 1, -(2 ** 31), 65536][random(6)], at);
  }
  return random(8) === 0 ? copy.subarray(0, first + random(copy.length - first)) : copy;
}

const controls = { a: 0, b: 1, row: [1, 2, 3] };
export const DEFINITIONS = [
  u.synthDef('tone', controls, ({ a, b, row }) => u.Out.ar(a, u.SinOsc.ar(row).mul(u.Line.kr(1, 0, 0.004, b)))),
  u.synthDef('play', controls, ({ a, b }) => u.Out.ar(0, u.PlayBuf.ar(1, a, b).add(u.BufRd.ar(1, a, u.K2A.ar(b))))),
  u.synthDef('take', controls, ({ a, b }) =>
    u.RecordBuf.ar({ inputArray: [u.In.ar(b)], bufnum: a, offset: b, loop: b }),
  ),
  u.synthDef('fft', controls, ({ a, b }) =>
    u.Out.ar(0, u.IFFT.ar(u.PV_MagFreeze.new(u.FFT.new(a, u.WhiteNoise.ar()), b))),
  ),
  u.synthDef('disk', controls, ({ a, b }) => u.DiskOut.ar(a, [u.VDiskIn.ar(1, b, 1, 1).add(u.DiskIn.ar(1, a))])),
  u.synthDef('echo', controls, ({ a, b }) =>
    u.OffsetOut.ar(a, u.CombC.ar(u.BufDelayL.ar(u.LocalBuf.new(b), u.Dust.ar(99)), b)),
  ),
];

/** Gives a function that makes the next message. Every path in it lies in `folder`. */
export function commandMaker(random, folder) {
  writeFileSync(join(folder, 'tone.scsyndef'), DEFINITIONS[0].toBytes());
  const paths = [
    writeWave(folder, 'm.wav', 700),
    writeWave(folder, 's.wav', 90, 2),
    writeWave(folder, 'e.wav', 0),
    join(folder, 'none'),
    join(folder, 'tone.scsyndef'),
    folder,
  ];
  const pick = (items) => items[random(items.length)];
  const some = (make) => Array.from({ length: 1 + random(3) }, make).flat();
  const node = () => random(12) - 1;
  const buffer = () => random(4);
  const small = () => random(5);
  const size = () => pick([-1, 0, 1, 3, 64, 128, 256, 700, 1024]);
  const value = () => pick([0, 1, 2, 3, 14, 0.5, -1, 1e-9, 1e9, Infinity, size()]);
  const control = () => pick(['a', 'b', 'row', 'none', small(), 9]);
  const name = () => pick(DEFINITIONS).name;
  const setting = () => [control(), pick([value(), value(), 'c1', 'a0', [value(), value()]])];
  const completion = () => (random(4) ? [] : [encode(next())]);
  const makers = [
    ...Array(6).fill(() => ['/s_new', name(), node(), small(), random(3) ? random(2) : node(), ...some(setting)]),
    () => ['/s_newargs', name(), node(), 0, 0, control(), 2, value(), value()],
    () => [pick(['/g_new', '/g_new', '/p_new']), ...some(() => [node(), small(), node()])],
    () => [pick(['/n_free', '/g_freeAll', '/g_deepFree', '/s_noid', '/n_query', '/n_trace']), ...some(node)],
    () => [pick(['/n_before', '/n_after', '/g_head', '/g_tail']), ...some(() => [node(), node()])],
    () => [pick(['/n_run', '/n_run', '/g_queryTree', '/g_dumpTree']), ...some(() => [node(), random(2)])],
    () => ['/n_order', small(), node(), ...some(node)],
    () => ['/n_set', node(), ...some(setting)],
    () => [pick(['/n_fill', '/n_mapn', '/n_mapan', '/n_setn']), node(), control(), small(), small()],
    () => [pick(['/n_map', '/n_mapa', '/s_getn']), node(), control(), size()],
    () => [pick(['/c_fill', '/c_setn']), small(), 1, value()],
    () => ['/u_cmd', node(), small(), 'nothing'],
    () => ['/b_alloc', buffer(), size(), 1 + random(2), ...completion()],
    () => ['/b_alloc', buffer(), 256, 1],
    () => [pick(['/b_free', '/b_zero', '/b_close']), buffer(), ...completion()],
    () => [pick(['/b_allocRead', '/b_allocReadChannel']), buffer(), pick(paths), size(), size(), ...completion()],
    () => [
      pick(['/b_read', '/b_readChannel']),
      buffer(),
      pick(paths),
      size(),
      size(),
      small(),
      random(2),
      ...completion(),
    ],
    () => ['/b_write', buffer(), join(folder, `out${small()}`), 'wav', 'float', size(), small(), random(2)],
    () => [pick(['/b_fill', '/b_setn']), buffer(), size(), pick([1, size()]), value()],
    () => [pick(['/b_getn', '/b_set', '/b_get', '/b_query']), buffer(), size(), size()],
    () => [
      '/b_gen',
      buffer(),
      pick(['sine1', 'sine2', 'cheby', 'copy', 'normalize', 'PreparePartConv']),
      small(),
      ...some(small),
      size(),
    ],
    () => ['/d_recv', pick(DEFINITIONS).toBytes(), ...completion()],
    () => ['/d_recv', pick(DEFINITIONS).toBytes()],
    () =>
      pick([
        ['/d_free', name()],
        ['/d_load', pick(paths)],
        ['/d_loadDir', pick(paths)],
        ['/status'],
        ['/sync', 1],
        ['/clearSched'],
      ]),
  ];
  const odd = () => pick([null, true, 'text', float(NaN), double(2.5), -(2 ** 31), 2 ** 31 - 1, [1], Buffer.alloc(3)]);
  function next() {
    const message = pick(makers)();
    if (random(8) === 0) message.splice(1 + random(message.length), random(2), ...(random(2) ? [odd()] : []));
    return message;
  }
  return next;
}
