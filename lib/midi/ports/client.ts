import { ScsynthError } from '../../errors/index.js';

export type Direction = 'input' | 'output';

/** A port of the system, as it is at this moment. */
export interface PortEntry {
  /** What users see and choose by. */
  readonly name: string;
  /** What the client connects by, and names when the port goes. */
  readonly address: number | string;
  /** What tells it from another of the same model, such as its USB socket. */
  readonly place: string;
  /** Whether this process made it. */
  readonly isOurs: boolean;
}

export interface ClientListener {
  /** A whole message or a piece of a sysex, and when it arrived, in the milliseconds of `performance.now()`. */
  bytes(bytes: Uint8Array, time: number): void;
  came(): void;
  /** Without an address, messages were lost, and any port may have gone. */
  went(address?: PortEntry['address']): void;
}

/** One port of ours in a MIDI system, which is connected to one other port at a time. */
export interface Client {
  list(): PortEntry[];
  connect(port: PortEntry): void;
  disconnect(port: PortEntry): void;
  /** Gives a function that withdraws the message, and says whether that was in time. */
  send(bytes: Uint8Array, time: number): () => boolean;
  /** What is due is still delivered, and the rest is dropped. */
  close(): void;
}

export function unavailable(reason: string, cause?: unknown): ScsynthError {
  const detail = cause instanceof Error ? ` (${cause.message})` : '';
  return new ScsynthError('DEVICE_UNAVAILABLE', `${reason}${detail}`, { cause });
}

export function unreachable(cause: unknown): ScsynthError {
  const remedy = "On Linux, /dev/snd/seq must exist (modprobe snd-seq) and be open to you (the 'audio' group)";
  return unavailable(`The system's MIDI service cannot be reached. ${remedy}`, cause);
}
