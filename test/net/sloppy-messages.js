// Makes valid and sloppy commands from a seed. It keeps clear of what docs/compatibility.md lists as different on
// purpose, which includes all that would crash or hang stock scsynth.
import { join } from 'node:path';
import { encode, float } from 'node-scsynth/osc';
import { DC, synthDef } from 'node-scsynth/synthdef';

export const BUFFERS = [0, 1, 2, 3];
export const CONTROL_BUSES = 16;
/** These have fixed places, so that no command can put one inside itself. */
export const GROUPS = [2, 3, 4];
const SYNTHS = [10, 11, 12, 13, 14, 15];
const ABSENT = 99;

export const knobs = synthDef('knobs', { pitch: 220, amp: 0.5, row: [1, 2, 3], last: 7 }, () => DC.kr(0));
export const spare = synthDef('spare', { amp: 1 }, () => DC.kr(0));

/** `random(n)` gives an integer below n. The folder holds mono.wav, stereo.wav and the folder defs. */
export function sloppyMaker(random, folder) {
  const pick = (...choices) => choices[random(choices.length)];
  const rarely = (usual, ...odd) => (random(6) === 0 ? pick(...odd) : usual);
  const some = (most, make) => Array.from({ length: random(most + 1) }, make).flat();
  /** Clients send integers as floats, with fractions too. */
  const int = (value) => rarely(value, float(value), float(value + (value < 0 ? -0.5 : 0.5)));
  const number = () => pick(random(9) - 2, float(random(9)), (random(64) - 20.5) / 8);
  const sample = () => rarely(number(), 'word');

  const synth = () => int(rarely(pick(...SYNTHS), ABSENT));
  const group = () => int(rarely(pick(...GROUPS), ABSENT, pick(...SYNTHS)));
  const node = () => pick(synth, synth, group)();
  const control = () => pick('pitch', 'amp', 'row', 'row', 'last', 'unknown', 'x', int(random(9) - 2));
  const value = () => rarely(number(), 'none', '', 'c3', 'a2', 'c', 'c99', 'cello', 'a5th', 'a9999');
  const values = () => (random(5) ? value() : Array.from({ length: 1 + random(4) }, value));
  const pairs = () => [
    ...Array.from({ length: random(4) }, () => [control(), values()]).flat(),
    ...rarely([], [control()]),
  ];
  const counted = (count, make) => [int(count), ...Array.from({ length: count }, make)];
  /** Only the last range may have fewer values than its count. */
  const cut = (args) => rarely(args, args.slice(0, -1), args.slice(0, -2));
  const controlRanges = () => cut(some(2, () => [control(), ...counted(random(5), value)]));
  const bus = () => int(rarely(random(CONTROL_BUSES), -1, -3, CONTROL_BUSES, 500));
  const buffer = () => int(pick(...BUFFERS));
  const index = () => int(random(12) - 1);
  const count = () => int(rarely(1 + random(4), 0, -1, 40));
  const file = () => join(folder, rarely(pick('mono.wav', 'stereo.wav'), 'absent.wav', 'defs/good.scsyndef'));
  const place = () => pick([int(random(2)), group()], [int(2 + random(2)), synth()], rarely([0], [7, 2], [-1, 2]));
  const twoSynths = () => {
    const first = random(SYNTHS.length);
    return [SYNTHS[first], rarely(SYNTHS[(first + 1 + random(SYNTHS.length - 1)) % SYNTHS.length], ABSENT)];
  };
  const newSynth = (address, rest) => {
    const where = place();
    return [
      address,
      rarely('knobs', 'spare', 'absent'),
      int(pick(...SYNTHS)),
      ...where,
      ...(where.length > 1 ? rest() : []),
    ];
  };
  const completion = () =>
    pick(
      [],
      [],
      [0],
      [float(480)],
      ['word'],
      [encode(pick(...PROMPT)())],
      [encode(['/no_such_command', 1])],
      [encode({ packets: [pick(...PROMPT)(), ['/absent'], pick(...PROMPT)()] })],
    );
  /** All the arguments and a completion message, or only the first few. */
  const job = (head, rest) => [
    ...head,
    ...(random(4) ? [...rest, ...completion()] : rest.slice(0, random(rest.length + 1))),
  ];

  const PROMPT = [
    () => newSynth('/s_new', pairs),
    () => newSynth('/s_new', pairs),
    () => newSynth('/s_new', pairs),
    () => newSynth('/s_newargs', controlRanges),
    () => ['/s_new', ...pick([], [5], ['knobs'], ['knobs', -5, 0, 2])],
    () => [
      pick('/g_new', '/p_new'),
      ...some(3, () => [int(pick(...GROUPS)), rarely(int(random(2)), 9), rarely(0, ABSENT)]),
    ],
    () => ['/n_set', node(), ...pairs()],
    () => ['/n_set', node(), ...pairs()],
    () => ['/n_setn', node(), ...controlRanges()],
    () => [pick('/n_map', '/n_mapa'), node(), ...cut(some(3, () => [control(), bus()]))],
    () => [pick('/n_mapn', '/n_mapan'), node(), ...cut(some(2, () => [control(), bus(), count()]))],
    () => ['/s_get', node(), ...some(3, () => [control()])],
    () => ['/s_getn', node(), ...some(2, () => [control(), int(random(6))])],
    () => ['/n_run', ...cut(some(3, () => [group(), int(random(3))]))],
    () => ['/n_free', ...some(3, () => [rarely(synth(), 0)])],
    () => ['/n_query', ...some(3, () => rarely([node()], [pick('h', 't', 'u', 'n', 'hp', 'z'), node()]))],
    () => [pick('/n_before', '/n_after'), ...some(3, twoSynths)],
    () => [pick('/g_head', '/g_tail'), ...some(3, () => [group(), synth()])],
    () => ['/n_order', rarely(random(2), 4), group(), ...twoSynths().slice(random(3))],
    () => ['/n_order', 2 + random(2), ...twoSynths(), ...rarely([], [ABSENT])],
    () =>
      random(4)
        ? ['/g_queryTree', ...cut(some(2, () => [group(), random(2)]))]
        : [pick('/g_freeAll', '/g_deepFree'), group(), group()],
    () => ['/c_set', ...cut(some(3, () => [bus(), sample()]))],
    () => ['/c_setn', ...cut(some(2, () => [bus(), ...counted(random(4), sample)]))],
    () => ['/c_fill', ...cut(some(2, () => [bus(), count(), number()]))],
    () => ['/c_get', ...some(3, () => [bus()])],
    () => ['/c_getn', ...cut(some(2, () => [bus(), count()]))],
    () => ['/b_set', buffer(), ...cut(some(3, () => [index(), sample()]))],
    // scsynth takes the values that do not fit for another range, which is empty if they are below 1.
    () => ['/b_setn', buffer(), int(random(12)), ...cut(counted(random(6), () => (1 + random(7)) / 8))],
    () => ['/b_fill', buffer(), ...cut(some(2, () => [int(random(12)), count(), number()]))],
    () => ['/b_get', buffer(), ...some(3, () => [index()])],
    () => ['/b_getn', buffer(), ...cut(some(2, () => [index(), count()]))],
    () => ['/s_noid', ...some(2, () => [rarely(ABSENT, node())])],
    () => ['/s_new', 'knobs', -1, 1, group()],
    () => ['/b_query', ...some(3, () => [buffer()])],
    () => ['/d_free', ...pick(['absent'], ['absent', 5], [])],
    () => [pick('/version', '/none', '/clearSched', '/unknown'), ...some(2, () => [number()])],
    () => [pick('/cmd', '/u_cmd'), ...pick([], ['absent'], [synth(), 0, 'absent'])],
  ];
  const LATER = [
    () => ['/error', pick(0, 1, 1, 1, 7, 'word')],
    () => job(['/b_alloc', buffer(), int(1 + random(8))], [int(1 + random(2))]),
    () => job(['/b_alloc', buffer(), int(2 + random(8))], [1]),
    () => job([pick('/b_free', '/b_zero', '/b_close'), buffer()], []),
    () => job(['/b_allocRead', buffer(), file()], [int(random(8) - 2), int(random(12) - 2)]),
    () => ['/b_allocReadChannel', buffer(), file(), 0, int(random(9) - 1), ...some(3, () => [random(4) - 1])],
    () => job(['/b_read', buffer(), file()], [index(), int(random(12) - 2), 0, 0]),
    () =>
      job(
        ['/b_write', buffer(), join(folder, 'out.wav'), rarely('wav', 'AIFF', 'nonsense'), pick('float', 'int16')],
        [count(), int(random(12)), 0],
      ),
    () => [
      '/b_gen',
      buffer(),
      pick('sine1', 'sine2', 'sine3'),
      pick(0, 4, float(4), 12),
      ...some(4, () => [random(4)]),
    ],
    () => ['/b_gen', buffer(), 'copy', ...[index(), buffer(), index(), count()].slice(0, 2 + random(3))],
    () => ['/b_gen', buffer(), ...pick(['normalize'], ['normalize', 2, 3], ['absent'], [], [4])],
    () => job(['/d_recv', rarely(spare.toBytes(), 'word', new Uint8Array(0))], []),
    () => job(['/d_loadDir', join(folder, pick('defs', 'absent'))], []),
    () => job(['/d_load', rarely(join(folder, 'defs', pick('good.scsyndef', 'g*', 'absent')), 5)], []),
  ];
  const message = () => pick(...(random(4) ? PROMPT : LATER))();
  const bundle = () => ({
    packets: [
      ...rarely([], [['/error', pick(-1, 5)]]),
      ...Array.from({ length: 1 + random(3) }, () => pick(...PROMPT)()),
    ],
  });
  return () => (random(8) ? message() : bundle());
}
