/*
 * What `connect` and `serve` add to scsynth's protocol when they find each other. No other client or server sees it.
 */

/** `connect` asks for this client id. scsynth has no such id, so it gives the next free one, as `serve` does too. */
export const GREETING_ID = 0x6e736331;
/** With this id `/notify` only asks whether the sender is still logged in. `serve` says nothing if it is. */
export const LOGIN_CHECK_ID = 0x6e73633f;
/** The answer to `GREETING_ID`, just before `/done /notify`: pairs of a name in `ServerInfo` and its number. */
export const INFO_ADDRESS = '/node-scsynth/info';
export const INFO_NAMES = [
  'periodSize',
  'blockSize',
  'inputs',
  'outputs',
  'audioBuses',
  'controlBuses',
  'buffers',
  'maxNodes',
] as const;
/** A fragment of a packet too large for a datagram: its offset, the size of the whole, and its bytes. */
export const FRAGMENT_ADDRESS = '/node-scsynth/piece';
// A greeted client also gets the error's code as the last argument of each `/fail`, and a `/fail` after a reboot.

/** The program at the other end. `'served'` is an embedded engine behind `serve`. */
export type Flavor = 'scsynth' | 'supernova' | 'served';
