/** The largest difference between neighbouring samples, which is what a click is. */
export function largestStep(samples) {
  return samples.reduce((most, sample, i) => (i > 0 ? Math.max(most, Math.abs(sample - samples[i - 1])) : 0), 0);
}
