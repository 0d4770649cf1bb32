const actions = new Set<() => void>();
const runAll = (): void => actions.forEach((action) => action());

/** Calls `action` if the process exits, through one listener for all. Gives the function that calls that off. */
export function atExit(action: () => void): () => void {
  const own = (): void => action();
  if (actions.add(own).size === 1) process.on('exit', runAll);
  return () => void (actions.delete(own) && actions.size === 0 && process.off('exit', runAll));
}
