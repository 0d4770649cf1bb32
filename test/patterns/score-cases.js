import * as patterns from 'node-scsynth/patterns';

const { Padd, Pbind, Pbus, Pchain, Pdup, Pfin, Pfindur, Pfx, Pgroup, Pkey, Pmono, Pmul, Pn, Ppar, Prand } = patterns;
const { Pseed, Pseg, Pseq, Pseries, Pset, Pstep, Pswitch1, Ptpar, Pwhite, Rest, Scale } = patterns;
const inf = Infinity;

/**
 * Patterns on the instruments `tone`, `hit`, `wide` and `fx`. The sclang side is made from the same text by
 * `toSclang`, so the two cannot drift apart.
 */
export const scoreCases = {
  defaults: () => Pfin(2, Pbind({})),
  degrees: () => Pbind({ degree: Pseq([0, 2, -1, 7, 9, -8, 2.1, 3.9]), dur: 0.25 }),
  transposition: () =>
    Pbind({
      degree: Pseries(0, 1, 6),
      mtranspose: 2,
      gtranspose: 0.5,
      root: -3,
      octave: Pseq([3, 6], inf),
      ctranspose: 1,
    }),
  'harmonic and detune': () => Pbind({ degree: Pseq([0, 4]), harmonic: Pseq([2, 3]), detune: 1.5 }),
  'scale as an array': () => Pbind({ scale: [0, 3, 5, 8, 11, 14, 16], stepsPerOctave: 19, degree: Pseries(-3, 2, 8) }),
  'a stretched octave': () => Pbind({ octaveRatio: 2.1, degree: Pseries(-3, 4, 5), octave: 4 }),
  'named scales': () =>
    Pbind({ scale: Pseq([Scale.at('minor', 'just'), Scale.at('rast')], 4), degree: Pseries(-4, 3) }),
  'Bohlen-Pierce': () => Pbind({ scale: Scale.chromatic('bp'), degree: Pseries(-14, 5, 7), octave: 4 }),
  'note, midinote and freq': () =>
    Pseq([
      Pbind({ note: Pseq([1, 13.5]) }),
      Pbind({ midinote: Pseq([40, 70.25]) }),
      Pbind({ freq: Pseq([100]), detune: 3 }),
    ]),
  loudness: () => Pseq([Pbind({ db: Pseq([-6, -40]) }), Pbind({ amp: Pseq([0.5]), db: 0, pan: -1, out: 1 })]),
  durations: () => Pbind({ dur: Pseq([0.5, 0.25, 1.5], 2), legato: Pseq([0.1, 2], inf), stretch: 1.5 }),
  'sustain and delta': () =>
    Pbind({ dur: 9, delta: Pseq([0.5, 0, 0.25]), sustain: Pseq([2, 0.3, 0.1]), degree: Pseries() }),
  rests: () => Pbind({ degree: Pseq([0, Rest(), 2, 3, 4]), dur: Pseq([0.5, 0.25, Rest(0.75), 1, 0.5]).mul(2) }),
  'the rest type': () => Pbind({ type: Pseq(['note', 'rest', 'note']), degree: Pseries() }),
  chords: () => Pbind({ degree: Pseq([[0, 2, 4], 1, [3, 5]]), amp: [0.1, 0.2], octave: Pseq([5, [4, 5, 6], 5]) }),
  'a sustain for each note': () => Pbind({ degree: Pseq([[0, 2, 4]]), sustain: [0.5, 1, 2] }),
  strum: () => Pbind({ degree: Pn([0, 2, 4], 2), strum: Pseq([0.05, -0.1]) }),
  'strum ending together': () => Pbind({ degree: Pn([0, 2, 4], 1), strum: 0.1, strumEndsTogether: true }),
  'lag and offset': () => Pbind({ degree: Pseries(0, 1, 3), lag: Pseq([0, 0.03, 0.2]), timingOffset: 0.25 }),
  'no gate sent': () => Pbind({ degree: Pseq([0, 1]), sendGate: false }),
  'an instrument without a gate': () => Pbind({ instrument: 'hit', dur: Pseq([0.5, 0.25]), tone: Pseq([3, 4]) }),
  'changing instruments': () => Pbind({ instrument: Pseq(['hit', 'tone'], 2), tone: 2, addAction: 1 }),
  'an array control': () =>
    Pbind({
      instrument: 'wide',
      partials: Pseq([
        [[1, 2, 3]],
        [
          [4, 5, 6],
          [7, 8, 9],
        ],
      ]),
    }),
  Pkey: () => Pbind({ degree: Pseries(0, 1, 5), dur: Pkey('degree').mul(0.1).add(0.1), pan: Pkey('legato') }),
  Pset: () => Pset('db', Pseq([-3, -9, -12]), Pbind({ degree: Pseries(), db: 0 })),
  'Padd and Pmul': () => Pmul('dur', 0.5, Padd('degree', Pseq([0, [2, 4]], 2), Pbind({ degree: Pseries() }))),
  'Padd and Pmul on defaults': () =>
    Pmul('freq', 1.5, Padd('octave', 1, Pmul('amp', 2, Pbind({ degree: Pseq([0, 1]) })))),
  Pchain: () =>
    Pchain(Pbind({ degree: Pkey('degree').mul(2), pan: 1 }), Pbind({ degree: Pseries(0, 1, 4), pan: -1, dur: 0.5 })),
  'keys that reach into a list': () =>
    Pchain(Pseq([Pbind({ degree: Pseq([1, 2]) }), Pbind({ note: Pseq([5]) })]), Pbind({ db: Pseries(-9) })),
  Ppar: () => Ppar([Pbind({ degree: Pseries(0, 1, 5), dur: 0.3 }), Pbind({ degree: Pseries(7, 1, 3), dur: 0.7 })], 2),
  'nested Ppar': () =>
    Pseq([
      Ppar([Pbind({ dur: Pn(0.4, 3) }), Ppar([Pbind({ note: Pseq([1, 2]) }), Pbind({ note: Pn(9, 7), dur: 0.35 })])]),
      Pfin(1, Pbind({})),
    ]),
  'a stream over Ppar': () =>
    Pset('pan', Pseries(0, 0.1), Ppar([Pbind({ dur: Pn(0.3, 2) }), Pbind({ note: 3, dur: Pn(0.5, 3) })])),
  Ptpar: () => Ptpar([0.5, Pbind({ degree: Pseq([0, 1]) }), 1.25, Pbind({ degree: Pseq([5, 6]), dur: 0.5 })], 2),
  Pfindur: () => Pn(Pfindur(1, Pbind({ degree: Pseries(), dur: 0.3 })), 2),
  'Pfindur near its end': () => Pn(Pfindur(1, Pbind({ degree: Pseries(), dur: 0.3332 })), 2),
  'Pfindur around Ppar': () => Pn(Pfindur(1.1, Ppar([Pbind({ dur: 0.5 }), Pbind({ note: 5, dur: 0.3 })])), 2),
  'Pdup and Pswitch1 of events': () =>
    Pdup(2, Pswitch1([Pbind({ note: Pseries() }), Pbind({ note: 12, dur: 0.5 })], Pseq([0, 1, 0]))),
  Pstep: () => Pbind({ degree: Pstep([0, 2, 4], [1, 0.5, 0.25], 2), dur: 0.375 }),
  Pseg: () => Pbind({ pan: Pseg([-1, 1, 0], [2, 1], 'lin', 2), dur: 0.375 }),
  'Pseg in a loop': () => Pbind({ pan: Pn(Pseg([0, 1], 1), 3), dur: 0.375 }),
  'Pseg curves': () =>
    Pbind({
      amp: Pseg(Pseq([0.1, 0.9, 0.3], 4), 1, Pseq(['exp', 'sin', 'wel', 'wel', 'sqr', 'cub', 'step', 'hold', -4, 3])),
      dur: 0.375,
    }),
  'Pseg of chords': () =>
    Pbind({
      freq: Pseg(
        [
          [100, 200],
          [400, 300],
        ],
        2,
      ),
      dur: 0.5,
    }),
  'Pseg inside Ptpar': () =>
    Ptpar([0.25, Pbind({ pan: Pseg([0, 1], 2), dur: 0.5 }), 0, Pbind({ note: Pstep([1, 2], 1), dur: 0.75 })]),
  'seeded events': () => Pseed(Pn(3, 1), Pbind({ degree: Prand([0, 2, 4], 12), dur: Pwhite(0.1, 0.4) })),
  Pmono: () => Pmono('tone', { degree: Pseq([0, 2, Rest(), 4]), db: Pseries(-20, 3), dur: 0.5 }),
  'Pmono chords, after a rest': () => Pmono('tone', { degree: Pseq([Rest(), [0, 4], [1, 5], 2]), dur: 0.5 }),
  'Pmono without a gate, cut short': () => Pn(Pfindur(1.2, Pmono('hit', { tone: Pseries(), dur: 0.5 })), 2),
  Pgroup: () => Pgroup(Pbind({ degree: Pseq([0, 1]), legato: 1.5 })),
  Pfx: () => Pseq([Pfx(Pbind({ degree: Pseq([0, 1]) }), 'fx', { mix: 0.25 }), Pfin(1, Pbind({}))]),
  'Pfx twice, in a group': () =>
    Pgroup(Pfx(Pfx(Pbind({ degree: Pseq([0, 1]), legato: 1 }), 'fx', { mix: 0.1 }), 'fx', { mix: 0.9 })),
  Pbus: () => Pbus(Pfx(Pbind({ degree: Pseq([0, 1]) }), 'fx', { mix: 0.25 })),
};

/** Only the keys and the names are written differently. */
export function toSclang(make) {
  return String(make)
    .replace(/^\(\) =>\s*/, '')
    .replace(/\s+/g, ' ')
    .replace(/(\w+): /g, "'$1', ")
    .replace(/[{}]/g, '')
    .replace(/,\s*([,)\]])/g, '$1')
    .replace(/,\s*([,)\]])/g, '$1')
    .replace(/Scale\.at/g, 'Scale.newFromKey')
    .replace(/\.mul\(/g, ".perform('*', ")
    .replace(/\.add\(/g, ".perform('+', ");
}
