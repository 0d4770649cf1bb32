import type { OscMessage } from '../osc/types.js';
import { parseTree, type TreeGroup } from './tree.js';

/** What the engine holds and how hard it works. */
export interface ServerStatus {
  readonly ugens: number;
  readonly synths: number;
  readonly groups: number;
  readonly synthDefs: number;
  /** Percent of the time available. */
  readonly averageCpu: number;
  readonly peakCpu: number;
  readonly nominalSampleRate: number;
  readonly actualSampleRate: number;
}

/** The engine's version. */
export interface ServerVersion {
  /** 'scsynth' or 'supernova'. */
  readonly program: string;
  /** Such as '3.13.0'. */
  readonly version: string;
  readonly major: number;
  readonly minor: number;
  /** As the engine gives it, with its dot: '.0'. */
  readonly patch: string;
  readonly branch: string;
  readonly commit: string;
}

/** The end of an asynchronous command. */
export interface DoneReply {
  readonly command: string;
  /** For buffer commands. */
  readonly buffer?: number;
  /** For `/notify`. */
  readonly clientId?: number;
  readonly maxLogins?: number;
}

/** A node's place in the tree. A neighbour that does not exist is null. */
export interface NodeInfo {
  readonly id: number;
  readonly parent: number | null;
  readonly previous: number | null;
  readonly next: number | null;
  readonly isGroup: boolean;
  /** A group's first and last child. */
  readonly head: number | null;
  readonly tail: number | null;
}

/** A buffer's size. One that is not allocated has no frames. */
export interface BufferInfo {
  readonly id: number;
  readonly frames: number;
  readonly channels: number;
  readonly sampleRate: number;
}

/** What `SendTrig` sends. */
export interface Trigger {
  readonly node: number;
  readonly id: number;
  readonly value: number;
}

/** What `SendReply` sends. */
export interface SynthReply {
  readonly address: string;
  readonly node: number;
  readonly id: number;
  readonly values: number[];
}

/** The typed form of each reply and notice, by its address. */
export interface Replies {
  '/done': DoneReply;
  '/fail': { readonly command: string; readonly message: string; readonly buffer?: number };
  /** Both in seconds, as time tags count them. */
  '/late': { readonly scheduled: number; readonly executed: number };
  '/synced': { readonly id: number };
  '/status.reply': ServerStatus;
  '/version.reply': ServerVersion;
  /** What is left of the real-time memory: in all, and the most that one UGen can get. */
  '/rtMemoryStatus.reply': { readonly freeBytes: number; readonly largestFreeBytes: number };
  '/d_removed': { readonly name: string };
  '/g_queryTree.reply': TreeGroup;
  '/n_set': { readonly node: number; readonly controls: { control: string | number; value: number }[] };
  '/n_setn': { readonly node: number; readonly ranges: { control: string | number; values: number[] }[] };
  '/b_info': { readonly buffers: BufferInfo[] };
  '/b_set': { readonly buffer: number; readonly samples: { index: number; value: number }[] };
  '/b_setn': { readonly buffer: number; readonly ranges: { index: number; values: number[] }[] };
  '/c_set': { readonly buses: { index: number; value: number }[] };
  '/c_setn': { readonly ranges: { index: number; values: number[] }[] };
  '/n_go': NodeInfo;
  '/n_end': NodeInfo;
  '/n_on': NodeInfo;
  '/n_off': NodeInfo;
  '/n_move': NodeInfo;
  '/n_info': NodeInfo;
  '/tr': Trigger;
}

/** Any reply or notice. `kind` is its address, or 'SendReply', which may have any address. */
export type Reply =
  | { [Address in keyof Replies]: { readonly kind: Address } & Replies[Address] }[keyof Replies]
  | ({ readonly kind: 'SendReply' } & SynthReply);

/** A whole message, so that the first argument is at 1. The few strings in one are converted where they are read. */
type Numbers = readonly number[];

function groupsOf<T>(message: Numbers, start: number, size: number, make: (at: number) => T): T[] {
  const groups = [];
  for (let at = start; at + size <= message.length; at += size) groups.push(make(at));
  return groups;
}

function indexed(message: Numbers, start: number): { index: number; value: number }[] {
  return groupsOf(message, start, 2, (at) => ({ index: message[at], value: message[at + 1] }));
}

function ranges(message: Numbers, start: number): { index: number; values: number[] }[] {
  const found = [];
  for (let at = start; at + 1 < message.length;) {
    const end = at + 2 + Math.max(0, message[at + 1]);
    found.push({ index: message[at], values: message.slice(at + 2, end) });
    at = end;
  }
  return found;
}

function neighbour(id: number | undefined): number | null {
  return id === undefined || id === -1 ? null : id;
}

function nodeInfo(m: Numbers): NodeInfo {
  const [parent, previous, next, head, tail] = [m[2], m[3], m[4], m[6], m[7]].map(neighbour);
  return { id: m[1], parent, previous, next, isGroup: m[5] === 1, head, tail };
}

function done(m: Numbers): DoneReply {
  const command = String(m[1]);
  if (m.length < 3) return { command };
  if (command !== '/notify') return { command, buffer: m[2] };
  return m.length < 4 ? { command, clientId: m[2] } : { command, clientId: m[2], maxLogins: m[3] };
}

function version(m: Numbers): ServerVersion {
  const [program, patch, branch, commit] = [m[1], m[4], m[5], m[6]].map(String);
  return { program, version: `${m[2]}.${m[3]}${patch}`, major: m[2], minor: m[3], patch, branch, commit };
}

const seconds = (high: number, low: number): number => (high >>> 0) + (low >>> 0) / 2 ** 32;

const PARSERS: { [Address in keyof Replies]: (message: Numbers) => Replies[Address] } = {
  '/done': done,
  '/fail': (m) => ({ command: String(m[1]), message: String(m[2]), ...(m.length > 3 && { buffer: m[3] }) }),
  '/late': (m) => ({ scheduled: seconds(m[1], m[2]), executed: seconds(m[3], m[4]) }),
  '/synced': (m) => ({ id: m[1] }),
  '/status.reply': ([, , ugens, synths, groups, synthDefs, averageCpu, peakCpu, nominal, actual]) => {
    return {
      ugens,
      synths,
      groups,
      synthDefs,
      averageCpu,
      peakCpu,
      nominalSampleRate: nominal,
      actualSampleRate: actual,
    };
  },
  '/version.reply': version,
  '/rtMemoryStatus.reply': (m) => ({ freeBytes: m[1], largestFreeBytes: m[2] }),
  '/d_removed': (m) => ({ name: String(m[1]) }),
  '/g_queryTree.reply': (m) => parseTree(m as unknown as OscMessage),
  '/n_set': (m) => ({ node: m[1], controls: groupsOf(m, 2, 2, (at) => ({ control: m[at], value: m[at + 1] })) }),
  '/n_setn': (m) => ({ node: m[1], ranges: ranges(m, 2).map(({ index, values }) => ({ control: index, values })) }),
  '/b_info': (m) => ({
    buffers: groupsOf(m, 1, 4, (at) => ({ id: m[at], frames: m[at + 1], channels: m[at + 2], sampleRate: m[at + 3] })),
  }),
  '/b_set': (m) => ({ buffer: m[1], samples: indexed(m, 2) }),
  '/b_setn': (m) => ({ buffer: m[1], ranges: ranges(m, 2) }),
  '/c_set': (m) => ({ buses: indexed(m, 1) }),
  '/c_setn': (m) => ({ ranges: ranges(m, 1) }),
  '/n_go': nodeInfo,
  '/n_end': nodeInfo,
  '/n_on': nodeInfo,
  '/n_off': nodeInfo,
  '/n_move': nodeInfo,
  '/n_info': nodeInfo,
  '/tr': (m) => ({ node: m[1], id: m[2], value: m[3] }),
};

/** The typed form of a message that is known to be this reply. */
export function parseAs<Address extends keyof Replies>(address: Address, message: OscMessage): Replies[Address] {
  return PARSERS[address](message as readonly unknown[] as Numbers);
}

/** The typed form of a message that is known to be from `SendReply`. */
export function parseSynthReply([address, node, id, ...values]: OscMessage): SynthReply {
  return { address, node, id, values } as SynthReply;
}

/** The typed form of a message from the engine, or undefined if it has none. */
export function parseReply(message: OscMessage): Reply | undefined {
  const kind = message[0] as keyof Replies;
  if (Object.hasOwn(PARSERS, kind)) return { kind, ...parseAs(kind, message) } as Reply;
  const isSynthReply = message.length >= 3 && message.every((value, i) => i === 0 || typeof value === 'number');
  return isSynthReply ? { kind: 'SendReply', ...parseSynthReply(message) } : undefined;
}
