// Recognises a sine in captured samples, on the host and in the guest.

/** Its frequency and peak, and how many samples lie off it, as they do at a gap or a jump. */
export function describeTone(samples, sampleRate) {
  // Any sine obeys x[n - 1] + x[n + 1] = 2 cos(w) x[n].
  let [products, squares, peak] = [0, 0, 0];
  for (let n = 1; n < samples.length - 1; n++) {
    products += (samples[n - 1] + samples[n + 1]) * samples[n];
    squares += samples[n] ** 2;
    peak = Math.max(peak, Math.abs(samples[n]));
  }
  const factor = products / squares;
  let strays = 0;
  for (let n = 1; n < samples.length - 1; n++) {
    if (!(Math.abs(samples[n - 1] + samples[n + 1] - factor * samples[n]) < peak / 200)) strays++;
  }
  return { frequency: Math.round((Math.acos(factor / 2) * sampleRate) / (2 * Math.PI)), peak, strays };
}
