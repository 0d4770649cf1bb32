/** A MIDI note number, possibly fractional, in hertz. */
export function midiCps(note: number): number {
  return 440 * 2 ** ((note - 69) / 12);
}

/** Hertz as a MIDI note number. */
export function cpsMidi(frequency: number): number {
  return 69 + 12 * Math.log2(frequency / 440);
}

/** Decibels as a factor. */
export function dbAmp(decibels: number): number {
  return 10 ** (decibels / 20);
}

/** A factor in decibels. */
export function ampDb(amplitude: number): number {
  return 20 * Math.log10(amplitude);
}

function share(position: number): number {
  return Math.max(0, Math.min(1, position));
}

/** Maps one linear range to another. Values outside the first are clipped. */
export function linLin(value: number, inMin: number, inMax: number, outMin: number, outMax: number): number {
  return outMin + (outMax - outMin) * share((value - inMin) / (inMax - inMin));
}

/** Maps a linear range to an exponential one, which must not include zero. Values outside the first are clipped. */
export function linExp(value: number, inMin: number, inMax: number, outMin: number, outMax: number): number {
  return outMin * (outMax / outMin) ** share((value - inMin) / (inMax - inMin));
}

/** Maps an exponential range, which must not include zero, to a linear one. Values outside the first are clipped. */
export function expLin(value: number, inMin: number, inMax: number, outMin: number, outMax: number): number {
  return outMin + (outMax - outMin) * share(Math.log(Math.max(value / inMin, 0)) / Math.log(inMax / inMin));
}
