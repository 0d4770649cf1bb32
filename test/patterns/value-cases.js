import * as patterns from 'node-scsynth/patterns';

const { Pbrown, Pcollect, Pconst, Pdup, Pexprand, Pfin, Pfsm, Pfunc, Pgeom, Place, Plazy, Pn, Ppatlace } = patterns;
const { Prand, Preject, Pseed, Pselect, Pseq, Pser, Pseries, Pshuf, Pslide, Pstutter, Pswitch, Pswitch1 } = patterns;
const { Ptuple, Pwalk, Pwhite, Pwrand, Pwrap, Pxrand } = patterns;
const inf = Infinity;
const integer = { integer: true };

/** Patterns whose source reads the same in sclang. */
const alike = [
  () => Pseq([1, 2, 3]),
  () => Pseq([1, 2, 3], 2, 1),
  () => Pseq([1, 2, 3], inf, -1),
  () => Pseq([1, 2], 0),
  () => Pseq([1, Pseq([10, Pseq([100, 200], 2)], 2), [3, 4]], 2),
  () => Pser([1, 2, 3], 7),
  () => Pser([1, Pseq([8, 9]), 3], 5, 2),
  () => Pn(7, 3),
  () => Pn(Pseries(0, 1, 3)),
  () => Place([1, [2, 3], [4, 5, Pseq([6, 7])]], 4),
  () => Place([[1, 2], 0, [5, 6, 7]], inf, 1),
  () => Ppatlace([Pseries(0, 1, 3), Pseq([10, 20], 3), 99], 8),
  () => Ppatlace([Pseries(0, 1, 2), Pgeom(1, 2, 5)], inf, 1),
  () => Pslide([1, 2, 3, 4, 5], 4),
  () => Pslide([1, 2, 3, 4, 5], inf, 2, -1, 1),
  () => Pslide([1, 2, 3, 4, 5], inf, 3, 1, 0, false),
  () => Pslide([1, 2, 3, 4, 5], inf, 2, -1, 2, false),
  () => Pslide([1, Pseq([2, 2.5]), 3, 4], inf, Pseq([1, 2, 3], 2), Pseq([2, -1], inf)),
  () => Pseries(),
  () => Pseries(0.5, 0.1, 30),
  () => Pseries(10, Pseq([1, -3, 2], 2)),
  () => Pgeom(1, 1.5, 12),
  () => Pgeom(3, Pseq([2, 0.25], 3)),
  () => Pdup(2, Pseq([1, [2, 3]])),
  () => Pdup(Pseq([1, 0, -3, 2]), Pseries()),
  () => Pstutter(3, Pseries(0, 1, 3)),
  () => Pconst(5, Pseq([1, 2, 0.5], inf)),
  () => Pconst(10, Pseq([1, 2])),
  () => Pconst(1, Pn(0.1)),
  () => Pconst(1, Pn(0.3333)),
  () => Pconst(1, Pn(0.32), 0.1),
  () => Pswitch([Pseq([1, 2]), 7, Pseq([3, 4, 5])], Pseq([0, 2, 1, 4, -1])),
  () => Pswitch1([Pseq([1, 2], inf), 7, Pseq([3, 4, 5])], Pseq([0, 2, 1], inf)),
  () => Pwrap(Pseries(-7, 1, 20), 0, 3),
  () => Pwrap(Pseries(0, 0.5, 20), 0, 2),
  () => Pwrap(Pgeom(200, 1.25, 20), 200.5, Pseq([1000.5, 600.5], inf)),
  () => Ptuple([Pseries(), Pseq([5, 6, 7]), 9], 2),
  () => Pfin(4, Pseries()),
  () => Pfin(4, Pseq([1, 2])),
  () => Pfin(3, 8),
  () => Pseq([Pfin(0, Pseries()), Pfin(2, Pseries(5))], 2),
  () => Pseries(-9, 2, 12).abs(),
  () => Pseries(1, 1, 4).neg(),
  () => Pseries(0, 0.35, 12).round(0.5),
  () => Pseries(-2, 0.7, 8).floor(),
  () =>
    Pseries(0, 1, 8)
      .min(Pseq([5, 2], inf))
      .max(1),
  () => Pseries(-5, 1, 11).mod(3),
  () => Pseries(1, 1, 5).pow(Pseq([2, 0.5], inf)),
  () => Pseries(-5, 1, 11).clip(-2, Pseq([1, 3], inf)),
  () => Pseries(-9, 1.5, 16).fold(-2, 3),
  () => Pseries(-9, 1, 26).fold(-2, 3),
];

/** Random patterns, compared under one seed. */
const seeded = [
  ['Prand([1, Pseq([2, 3]), 4, 5], 20)', Prand([1, Pseq([2, 3]), 4, 5], 20)],
  ['Pxrand([1, 2, 3, 4], inf)', Pxrand([1, 2, 3, 4], inf)],
  ['Pwrand([1, 2, 3], [0.6, 0.1, 0.3], inf)', Pwrand([1, 2, 3], [6, 1, 3], inf)],
  ['Pn(Pshuf([1, 2, 3, 4, 5], 2))', Pn(Pshuf([1, 2, 3, 4, 5], 2))],
  ['Pwhite(-2.0, 5.0)', Pwhite(-2, 5)],
  ['Pwhite(0.0, Pseries(1.0, 1.0), 9)', Pwhite(0, Pseries(1, 1), 9)],
  ['Pwhite(-2, 5)', Pwhite(-2, 5, inf, integer)],
  ['Pwhite(5, -2)', Pwhite(5, -2, inf, integer)],
  ['Pexprand(20.0, 2000.0)', Pexprand(20, 2000)],
  ['Pbrown(0.0, 1.0, 0.4)', Pbrown(0, 1, 0.4)],
  ['Pbrown(0, 7, 3)', Pbrown(0, 7, 3, inf, integer)],
  ['Pwalk([1, 2, 3, 4, 5])', Pwalk([1, 2, 3, 4, 5])],
  [
    'Pwalk([1, 2, 3, 4, 5], Pwhite(1, 2), Pseq([1, -1], inf), 2)',
    Pwalk([1, 2, 3, 4, 5], Pwhite(1, 2, inf, integer), Pseq([1, -1], inf), 2),
  ],
  [
    'Pfsm([[0, 1], 60, [0, 1, 2], Pseq([62, 64]), [0, 2, 3], 67, [1, 3], nil, nil], 6)',
    Pfsm([[0, 1], 60, [0, 1, 2], Pseq([62, 64]), [0, 2, 3], 67, [1, 3], null, null], 6),
  ],
];

/** Pairs of sclang source and the same pattern here. */
export const valueCases = [
  ...alike.map((make) => [
    String(make)
      .replace(/^\(\) =>\s*/, '')
      .replace(/\n\s*/g, ''),
    make(),
  ]),
  ['Pseries(0, 1, 6) + Pseq([10, 20], inf)', Pseries(0, 1, 6).add(Pseq([10, 20], inf))],
  [
    '(Pseries() - 3) * Pseq([1, 2, 3]) / 4',
    Pseries()
      .sub(3)
      .mul(Pseq([1, 2, 3]))
      .div(4),
  ],
  ['Pseq([[0, 4, 7], 2]) + [0, 12]', Pseq([[0, 4, 7], 2]).add([0, 12])],
  ['Pseq([1, 2]) ++ Pseries(5, 1, 2)', Pseq([1, 2]).concat(Pseries(5, 1, 2))],
  ['Pseries(57, 3, 6).midicps', Pseries(57, 3, 6).midiCps()],
  ['Pseries(-30, 6, 6).dbamp', Pseries(-30, 6, 6).dbAmp()],
  ['Pseries(-1, 1, 8).linlin(0, 5, 100, 50)', Pseries(-1, 1, 8).linLin(0, 5, 100, 50)],
  ['Pseries(-1, 1, 8).linexp(0, 5, 20, 2000)', Pseries(-1, 1, 8).linExp(0, 5, 20, 2000)],
  ['Pcollect({ |x| x * x }, Pseries(0, 1, 6))', Pcollect((x) => x * x, Pseries(0, 1, 6))],
  ['Pselect({ |x| x % 3 == 0 }, Pseries())', Pselect((x) => x % 3 === 0, Pseries())],
  ['Preject({ |x| x % 3 == 0 }, Pseries(0, 1, 9))', Preject((x) => x % 3 === 0, Pseries(0, 1, 9))],
  [
    '{ var n = 0; Pfunc { n = n + 2; if(n < 9) { n } } }.value',
    ((n) => Pfunc(() => ((n += 2) < 9 ? n : undefined)))(0),
  ],
  [
    '{ var n = 0; Pn(Plazy { n = n + 1; Pseries(n, 1, n) }, 3) }.value',
    ((n) =>
      Pn(
        Plazy(() => Pseries(++n, 1, n)),
        3,
      ))(0),
  ],
  [
    '{ var n = 0; Pn(Pseq([1, 2], { n = n + 1 }), 3) }.value',
    ((n) =>
      Pn(
        Pseq([1, 2], () => ++n),
        3,
      ))(0),
  ],
  [
    'Pwalk([1, 2, 3, 4], Pseq([1, 2], 6), Pseq([1, -1], inf))',
    Pwalk([1, 2, 3, 4], Pseq([1, 2], 6), Pseq([1, -1], inf)),
  ],
  ['Pseed(7, Prand([1, 2, 3, 4], 3))', Pseed(7, Prand([1, 2, 3, 4], 3))],
  ['Pseed(Pseq([1, -2, 1]), Pwhite(0.0, 1.0, 3))', Pseed(Pseq([1, -2, 1]), Pwhite(0, 1, 3))],
  ['Pseed(Pn(99, 1), Pwhite(0.0, 1.0, 9))', Pwhite(0, 1, 9, { seed: 99 })],
  ...seeded.map(([source, pattern], i) => [`Pseed(Pn(${1000 + i}, 1), ${source})`, Pseed(Pn(1000 + i, 1), pattern)]),
];
