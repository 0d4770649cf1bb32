// Picks the addon's own reports from ThreadSanitizer's log. Node is not instrumented, so its synchronisation is unseen.

/** For each of the accesses that raced, the innermost frame outside the sanitizer. */
function accessFrames(report) {
  return report
    .split('\n\n')
    .filter((part) => /^ +(previous )?(atomic )?(read|write) of size/im.test(part))
    .map((part) => part.split('\n').find((line) => /^ +#\d/.test(line) && !line.includes('(libtsan')) ?? '');
}

function isOurs(report) {
  if (!report.includes('scsynth.node')) return false;
  const frames = accessFrames(report);
  // The addon calls JavaScript, so it can be an outer frame when V8's own threads seem to race.
  const isWithinNode = frames.length > 0 && frames.every((frame) => frame.includes('(node+'));
  // JavaScript copies from a ring only after an Atomics.load, which the sanitizer does not see.
  const isRingCopy = frames.some((frame) => frame.includes('Builtins_TypedArrayPrototypeSet'));
  return !isWithinNode && !isRingCopy;
}

export const ourReports = (log) => log.split(/^=+$/m).filter(isOurs);
