export type Edit = readonly [position: number, inserted: string, removed?: number];

export function applyEdits(source: string, edits: readonly Edit[]): string {
  let position = 0;
  const parts = edits
    .toSorted((a, b) => a[0] - b[0])
    .map(([at, inserted, removed = 0]) => {
      const kept = source.slice(position, at);
      position = at + removed;
      return kept + inserted;
    });
  return parts.join('') + source.slice(position);
}
