/** Where the block comment that begins at `start` ends, or -1 if it never does. sclang's comments nest. */
export function endOfComment(source: string, start: number): number {
  const edge = /\/\*|\*\//g;
  edge.lastIndex = start;
  for (let depth = 0, found; (found = edge.exec(source));) {
    depth += found[0] === '/*' ? 1 : -1;
    if (depth === 0) return edge.lastIndex;
  }
  return -1;
}
