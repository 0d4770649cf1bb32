import type { MessagePort } from 'node:worker_threads';

let nowhere: MessagePort | undefined;

/** Frees the memory of arrays now, rather than when the collector gets to it. They are empty afterwards. */
export function giveBack(arrays: readonly Float32Array[]): void {
  const buffers = arrays.map(({ buffer }) => buffer).filter((buffer) => buffer instanceof ArrayBuffer);
  if (buffers.length === 0) return;
  if (nowhere === undefined) (nowhere = new MessageChannel().port1).close();
  // What is transferred to a closed port is dropped. Node 20 has no `ArrayBuffer.prototype.transfer`.
  nowhere.postMessage(undefined, buffers);
}
