import type { ErrorCode, ScsynthError } from '../../errors/index.js';
import type { BusRing, BusRingOptions, EmbeddedEngine, RingHost } from './embedded-engine.js';
import type { DeviceLatency } from './latency.js';

/*
 * Commands travel as a batch of entries, big-endian like OSC itself:
 *
 *   entry   = int32 payload size, int32 tag, payload
 *   payload = an OSC message
 *           | "#bundle\0", OSC time tag, entries      a raw time tag; 1 means at once
 *           | "#second\0", float64 seconds, entries   a time on the sample clock, rounded to the nearest sample
 *
 * Entries inside a bundle are messages. A tag above zero asks for the entry's outcome: its replies and failures come
 * back with that tag, and then exactly one `done`. A tag from -1 down to -2^29 comes back on failures but gets no
 * `done`. A completion message shares the tag of the command that holds it. The methods of nodes send with tag -1.
 *
 * A message whose address lacks its slash is foreign: another program made it, and it runs by stock scsynth's rules.
 */
export const ENTRY_HEADER_BYTES = 8;
export const SECONDS_BUNDLE_MARK = '#second';
export const MAX_ENTRY_BYTES = 8 * 1024 * 1024;

export interface Entry {
  readonly tag: number;
  readonly payload: Buffer;
}

/** The entries of a batch or, from the end of its header, of a bundle. Their payloads are views. */
export function* entriesOf(bytes: Buffer, from = 0): Generator<Entry> {
  for (let at = from; at < bytes.length;) {
    const [start, tag] = [at + ENTRY_HEADER_BYTES, bytes.readInt32BE(at + 4)];
    at = start + bytes.readInt32BE(at);
    yield { tag, payload: bytes.subarray(start, at) };
  }
}

/** What a server runs with, as negotiated rather than as asked for. */
export interface ServerInfo extends DeviceLatency {
  /** Whether the engine is in this process or in another. */
  readonly engine: 'embedded' | 'separate';
  /** `'remote'` is an engine that is reached by OSC alone, such as the installed scsynth. */
  readonly driver: 'alsa' | 'jack' | 'null' | 'offline' | 'remote';
  /** The ALSA device, the JACK server's name or the remote address; else empty. */
  readonly device: string;
  readonly sampleRate: number;
  /** Frames that the device takes at a time. */
  readonly periodSize: number;
  readonly blockSize: number;
  readonly inputs: number;
  readonly outputs: number;
  /** Audio buses in all, the hardware's included. */
  readonly audioBuses: number;
  readonly controlBuses: number;
  readonly buffers: number;
  readonly maxNodes: number;
  /** How many threads may compute the sound. 1 for a server in another process, which does not tell. */
  readonly threads: number;
  /** Whether the audio thread was granted real-time priority. */
  readonly realtimePriority: boolean;
}

/** From `start` up to but not including `end`. */
export interface IdRange {
  readonly start: number;
  readonly end: number;
}

/** The ids that this client may hand out. Other clients of the same engine get other ranges. */
export interface IdSpace {
  readonly defaultGroup: number;
  readonly nodes: IdRange;
  readonly audioBuses: IdRange;
  readonly controlBuses: IdRange;
  readonly buffers: IdRange;
}

export interface Failure {
  readonly code: ErrorCode;
  /** The command that failed; empty when a running synth is the cause. */
  readonly address: string;
  readonly message: string;
  /** A node that this command should have made and did not: no `/n_go` or `/n_end` will come for it. */
  readonly unbornNode?: number;
  /** The buffer that a failed buffer command named. */
  readonly buffer?: number;
  /** True while `/error` has failures switched off. */
  readonly muted: boolean;
}

export type DeviceEvent =
  | { readonly type: 'xrun'; readonly count: number }
  | { readonly type: 'deviceLost'; readonly reason: string }
  | { readonly type: 'deviceRestored' }
  | ({ readonly type: 'latency'; readonly reason: string } & DeviceLatency)
  | { readonly type: 'stall'; readonly seconds: number }
  /** `notices` above zero means that node notices were lost, so the tree must be read again. */
  | { readonly type: 'drop'; readonly triggers: number; readonly logLines: number; readonly notices: number };

/** Calls come in the engine's order. A message is `bytes[start..end)`, valid only during the call. */
export interface TransportListener {
  /** An answer to a command, in scsynth's own format. The tag is 0 if the command had none. */
  reply(tag: number, bytes: Buffer, start: number, end: number): void;
  /** What scsynth sends to every notified client: node notices (`/n_info` too), `/tr`, `SendReply`, `/d_removed`. */
  notice(bytes: Buffer, start: number, end: number): void;
  fail(tag: number, failure: Failure): void;
  /** Nothing more will come for this tag. */
  done(tag: number): void;
  /** In place of `done`: `/clearSched` removed this bundle, so nothing will come for the entries in it. */
  cleared(tag: number): void;
  /** One line, without its line feed. */
  log(line: string): void;
  event(event: DeviceEvent): void;
  /** `queuedBytes` is back to zero. */
  drain(): void;
  /** The engine went away by itself: after a raw `/quit`, or with the error that ended it. Not called for `close()`. */
  closed(error?: ScsynthError): void;
}

/** One connection to one run of an engine. Notices are always on. */
export interface Transport {
  readonly info: ServerInfo;
  readonly ids: IdSpace;
  /** Seconds on the sample clock. */
  readonly now: number;
  /** Bytes written but not yet taken by the engine. */
  readonly queuedBytes: number;
  /** Present only for our own engine, in this process or a child of it. */
  readonly engine?: EmbeddedEngine;
  /** For a transport with no `engine`. */
  openPolledRing?(host: RingHost, options: BusRingOptions): BusRing;
  /** Whether a gate that a command with tag -1 closes stays open for its synth's first block. */
  readonly holdsGates?: boolean;
  /** Called once, before the first `write`. */
  listen(listener: TransportListener): void;
  /** Takes whole entries that have passed the packet check. It copies what it keeps, and never calls the listener itself. */
  write(batch: Uint8Array): void;
  /** Withdraws a written bundle. If true, nothing comes for it or the entries in it; if false, it is too late. */
  cancel(tag: number): boolean;
  ref(): void;
  unref(): void;
  /** Ends an engine that this process owns, after the commands already written; else disconnects. */
  close(): Promise<void>;
  /** After `close()`: a fresh engine or connection with the same options. */
  reopen(): Promise<Transport>;
}
