// What the layers above the core may use of it, besides the public API in index.ts. The lint holds them to this.
import type { Server } from './server.js';
import type { ServerAccess } from './session/server-access.js';

export { readDefinitions } from './load.js';
export { checkControls, checkControlsObject } from './nodes/controls.js';
export type { KeptGroup } from './session/kept-groups.js';
export { checkRequestOptions, Deadlines } from './protocol/deadlines.js';
export { IGNORED, type Outcome } from './protocol/outcomes.js';
export { LATEST_TIME } from './protocol/scheduler.js';
export { CHUNK_SAMPLES, interleave, toChannels } from './resources/buffer-data.js';
export { CHUNK_FRAMES, type ChunkHook } from './session/offline.js';
export type { RangeAllocator } from './session/range-allocator.js';
export type { ScheduledBundle, ServerAccess } from './session/server-access.js';
export { accessInBundle } from './session/session.js';

/** The server's present run of an engine. */
export function accessOf(server: Server): ServerAccess {
  return server.session;
}
