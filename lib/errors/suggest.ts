const MAX_COMPARED_LENGTH = 64;
/** Enough for all the options of any call. */
const MAX_LISTED = 40;

/** What other audio libraries call things, with our names for them. Spelling alone would miss these, or mislead. */
const SYNONYMS = new Map([
  ['buffer', ['bufnum']],
  ['bufferSize', ['periodSize']],
  ['channels', ['outputs', 'fileChannels']],
  ['file', ['path', 'output']],
  ['hardwareBufferSize', ['periodSize']],
  ['localPort', ['port']],
  ['memSize', ['realtimeMemory']],
  ['numInputBusChannels', ['inputs']],
  ['numOutputBusChannels', ['outputs']],
  ['path', ['output']],
]);

/** Edit distance in which swapping two neighbours counts as one slip. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    older = previous;
    previous = row;
  }
  return previous[b.length];
}

/** The known name that `name` most likely misspells, if any is near enough. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  const wanted = name.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of known) {
    const found = distance(wanted, candidate.slice(0, MAX_COMPARED_LENGTH).toLowerCase());
    if (found < bestDistance) [best, bestDistance] = [candidate, found];
  }
  return best;
}

/** A sentence to end a message with: the likely name, else the first of the known ones. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...new Set(known)];
  const nearest = SYNONYMS.get(name)?.find((ours) => names.includes(ours)) ?? nearestName(name, names);
  if (nearest !== undefined) return `Did you mean '${nearest}'?`;
  if (names.length === 0) return 'There are none.';
  return `Known names: ${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', ...' : '.'}`;
}
