import type { EventEmitter } from 'node:events';
import type { NodeInfo, SynthReply, Trigger } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import type { TimeTag } from '../../osc/time-tag.js';
import type { OscMessage } from '../../osc/types.js';
import { throwLater } from '../../async/promises.js';
import type { DeviceLatency } from './latency.js';
import type { Failure } from './transport.js';
import { rationedWarnings } from '../../errors/warnings.js';

/** Where a server is in its life. */
export type ServerState = 'running' | 'rebooting' | 'quitting' | 'stopped';

/** A change to any node, whoever made it. */
export interface NodeEvent extends NodeInfo {
  readonly type: 'started' | 'ended' | 'paused' | 'resumed' | 'moved';
}

/** One message on its way to or from the engine. */
export interface TraceEvent {
  readonly direction: 'send' | 'receive';
  readonly message: OscMessage;
  /** In a bundle: seconds on the sample clock for `at()`, or a raw bundle's time tag. */
  readonly time?: number | TimeTag;
}

/** The events of a `Server`, with their arguments. */
export interface ServerEvents {
  /** Every reply and notice, as scsynth would send it. */
  message: [message: OscMessage];
  /** A failure that rejects no promise. With no listener it is a process warning. */
  fail: [error: ScsynthError];
  /** One line that the engine printed. */
  log: [line: string];
  /** From `SendTrig`. */
  trigger: [trigger: Trigger];
  /** From `SendReply`. */
  reply: [reply: SynthReply];
  node: [event: NodeEvent];
  trace: [event: TraceEvent];
  /** The queue of commands is empty again, after `send` returned false. */
  drain: [];
  xrun: [event: { readonly count: number }];
  deviceLost: [event: { readonly reason: string }];
  deviceRestored: [];
  /** The latencies in `info` have changed by enough to hear, as when the device needed a longer queue. */
  latency: [event: DeviceLatency & { readonly reason: string }];
  /** The audio thread has stood still for this long. */
  stall: [event: { readonly seconds: number }];
  /** The engine made more than JavaScript took in, and this many were lost. */
  drop: [event: { readonly triggers: number; readonly logLines: number; readonly notices: number }];
  state: [state: ServerState];
  /** `reset()` is about to clear the engine. */
  reset: [];
  /** `reboot()` has a fresh engine running. */
  reboot: [];
  /** The server has stopped, with the cause if nobody asked it to. */
  quit: [error?: ScsynthError];
}

export function failureError({ code, address, message }: Failure): ScsynthError {
  return new ScsynthError(code, address === '' || message.includes(address) ? message : `${address}: ${message}`);
}

const KEPT_FAILURES = 20;

/** Emits a server's events on behalf of its parts. */
export class Reporter {
  /** The latest failures with their `Date.now()`, oldest first. A listener that kept them would silence the warnings. */
  readonly recentFailures: { readonly time: number; readonly error: ScsynthError }[] = [];
  failureCount = 0;
  readonly #emitter: EventEmitter;
  readonly #warn = rationedWarnings("More commands have failed. Listen for the server's 'fail' event to see each one.");

  constructor(emitter: EventEmitter) {
    this.#emitter = emitter;
  }

  wants(event: keyof ServerEvents): boolean {
    return this.#emitter.listenerCount(event) > 0;
  }

  emit<Event extends keyof ServerEvents>(event: Event, ...args: ServerEvents[Event]): void {
    try {
      this.#emitter.emit(event, ...args);
    } catch (error) {
      throwLater(error);
    }
  }

  /** A `fail` event, or a warning when nobody listens. */
  fail(error: ScsynthError): void {
    this.failureCount++;
    if (this.recentFailures.push({ time: Date.now(), error }) > KEPT_FAILURES) this.recentFailures.shift();
    if (this.wants('fail')) return this.emit('fail', error);
    this.#warn(error);
  }
}
