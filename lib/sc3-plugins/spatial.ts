import { Signal } from '../synthdef/signal.js';
import { compose } from '../synthdef/ugens/compose.js';
import { Rotate2 } from '../synthdef/ugens/generated/panning.js';
import { PanX } from './generated/index.js';
import * as signatures from './generated/signatures.js';

/** Turns two axes of a B-format signal by `angle` radians. */
function turn(a: Signal, b: Signal, angle: Signal): [Signal, Signal] {
  const turned = Rotate2.ar(a, b, angle.mul(-1 / Math.PI));
  const isExpanded = Array.isArray(turned.out(0).tree);
  const axis = (i: number): Signal => (isExpanded ? turned.map((pair) => pair.out(i)) : turned.out(i));
  return [axis(0), axis(1)];
}

/** Turns B-format about the vertical axis: `Rotate.ar(w, x, y, z, rotate)`. */
export const Rotate = compose(signatures.Rotate, ({ w, x, y, z, rotate }) =>
  Signal.from([w, ...turn(x, y, rotate), z]),
);

/** Turns x and z of B-format: `Tilt.ar(w, x, y, z, tilt)`. */
export const Tilt = compose(signatures.Tilt, ({ w, x, y, z, tilt }) => {
  const [newX, newZ] = turn(x, z, tilt);
  return Signal.from([w, newX, y, newZ]);
});

/** Turns y and z of B-format: `Tumble.ar(w, x, y, z, tilt)`. */
export const Tumble = compose(signatures.Tumble, ({ w, x, y, z, tilt }) => Signal.from([w, x, ...turn(y, z, tilt)]));

/** Pans over a grid: `PanX2D.ar/kr(numChansX, numChansY, in, posX = 0, posY = 0, level = 1, widthX = 2, widthY = 2)`. */
export const PanX2D = compose(signatures.PanX2D, (a, call) =>
  PanX[call.at](a.numChansX, PanX[call.at](a.numChansY, a.in, a.posY, a.level, a.widthY), a.posX, a.level, a.widthX),
);
