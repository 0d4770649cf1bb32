import { checkBoolean, checkNumber } from '../errors/index.js';
import { accessOf, checkRequestOptions, LATEST_TIME } from '../server/access.js';
import type { AudioBus, Placement, RequestOptions, Server } from '../server/index.js';
import { checkServer } from './checks.js';
import { type Destination, destinationOf } from './destination.js';
import { amplitudeOf, checkFade } from './levels.js';

const OPTION_NAMES = ['out', 'db', 'loop', 'fadeIn', 'fadeOut', 'at', 'paused', 'target', 'addAction'];

/** Options of both `playFile` and `playFiles`. `timeout` limits the wait for the file, and `signal` also stops it. */
export interface PlaybackOptions extends Placement, RequestOptions {
  /** An audio bus, or the index of the first output to use: 0. */
  readonly out?: AudioBus | number;
  /** The level in decibels, from `-Infinity` to 60. At 0, the default, it is the file's own. */
  readonly db?: number;
  /** Goes round until it is stopped. */
  readonly loop?: boolean;
  /** Seconds in which it rises from silence: 0. */
  readonly fadeIn?: number;
  /** Seconds in which it falls to silence, before its end or from `stop()` on: 0. */
  readonly fadeOut?: number;
  /** When it starts, to the frame, in seconds as `server.now` counts them. At once unless given. */
  readonly at?: number;
  /** Gets ready, and waits for `resume()`. */
  readonly paused?: boolean;
}

/** @internal The options, checked and with their defaults. */
export interface PlaybackSettings {
  readonly destination: Destination;
  readonly placement: Placement;
  readonly db: number;
  readonly amp: number;
  readonly loop: boolean;
  readonly fadeIn: number;
  readonly fadeOut: number;
  readonly at: number | undefined;
  readonly paused: boolean;
  readonly signal: AbortSignal | undefined;
}

/** @internal */
export function settingsOf(
  owner: string,
  server: Server,
  options: PlaybackOptions,
  others: string[],
): PlaybackSettings {
  const access = accessOf(checkServer(owner, server));
  checkRequestOptions(owner, options, [...OPTION_NAMES, ...others]);
  access.assertOpen();
  const { out, db = 0, loop = false, fadeIn = 0, fadeOut = 0, at, paused = false, target, addAction } = options;
  return {
    destination: destinationOf(server, out),
    placement: { target, addAction },
    db,
    amp: amplitudeOf('db', db),
    loop: checkBoolean('loop', loop),
    fadeIn: checkFade('fadeIn', fadeIn),
    fadeOut: checkFade('fadeOut', fadeOut),
    at: at === undefined ? access.bundleTime : checkNumber('at, in seconds', at, 0, LATEST_TIME),
    paused: checkBoolean('paused', paused),
    signal: options.signal,
  };
}
