import type { CheckedMessage } from '../../../commands/index.js';
import { encode } from '../../../osc/encode.js';
import type { OscMessage } from '../../../osc/types.js';
import type { Failure } from '../../../server/protocol/transport.js';
import type { Welcome } from '../login/handshake.js';
import type { Exchange } from '../sending/exchange.js';

const REPLACE = 4;
/** So many notices between two heartbeats may have overflowed a buffer. */
const BURST = 128;

export interface NodeTrackerHost {
  /** Passes on a notice that the server owed. */
  announce(notice: Buffer): void;
  /** A notice that the server did send has not come. */
  missed(): void;
  /** Asks the server about a node, and calls back with the answer, or with nothing if that was lost. */
  lookFor(id: number, found: (exists?: boolean) => void): void;
}

/** Each node that a command makes, with its add action and target. */
function newNodesOf({ args, kinds }: CheckedMessage): [id: number, action: number, target: number][] {
  return kinds.flatMap((kind, i) => (kind === 'newNode' ? [args.slice(i, i + 3) as [number, number, number]] : []));
}

/**
 * Knows which nodes exist, to make up for what the stock servers leave unsaid. scsynth tells nothing of a replaced node
 * and drops notices in a burst, as UDP may too; supernova only prints its failures.
 */
export class NodeTracker {
  readonly #host: NodeTrackerHost;
  readonly #flavor: Welcome['flavor'];
  /** Whether each is a group, where that is known. */
  readonly #alive = new Map<number, boolean | undefined>();
  /** False if there may be nodes from before we came that we have not heard of. */
  readonly #isComplete: boolean;
  /** Since the last mark. */
  readonly #started = new Set<number>();
  readonly #ended = new Set<number>();
  /** Nodes of ours that are on their way, and whether their notice has come. */
  readonly #expected = new Map<number, boolean>();
  /** Made without a failure, but with no notice so far. */
  readonly #unannounced = new Set<number>();
  #overdue: number[] = [];
  readonly #sought = new Set<number>();
  #notices = 0;
  #unknownNodes = 0;

  constructor({ flavor, nodes }: Welcome, host: NodeTrackerHost) {
    this.#host = host;
    this.#flavor = flavor;
    this.#isComplete = nodes !== undefined;
    for (const id of nodes ?? [0]) if (id >= 0) this.#alive.set(id, undefined);
  }

  notice([address, id, , , , isGroup]: OscMessage): void {
    this.#notices++;
    if (typeof id !== 'number' || id < 0 || (address !== '/n_go' && address !== '/n_end')) return;
    if (address === '/n_go') this.#alive.set(id, isGroup === 1);
    else this.#alive.delete(id);
    (address === '/n_go' ? this.#started : this.#ended).add(id);
    if (this.#expected.has(id)) this.#expected.set(id, true);
    this.#unannounced.delete(id);
  }

  /** Call before an exchange is sent. */
  expect(exchange: Exchange): void {
    for (const [id] of exchange.commands.slice(0, 1).flatMap(newNodesOf)) if (id >= 0) this.#expected.set(id, false);
  }

  /** Adds to a failure the node that will not start because of it. */
  explain(failure: Omit<Failure, 'muted'>, exchange: Exchange): Omit<Failure, 'muted'> {
    const command = exchange.commands.find(({ address }) => address === failure.address);
    const [id] = (command && newNodesOf(command).find(([each]) => each >= 0 && !this.#alive.has(each))) ?? [];
    // The embedded engine makes a synth though a control is wrong.
    return id === undefined || this.#started.has(id) ? failure : { ...failure, unbornNode: id };
  }

  /** Call when an exchange's mark has come, or never will. */
  ran(exchange: Exchange): void {
    const [command] = exchange.commands;
    if (command && this.#flavor === 'supernova' && !exchange.isLost && !exchange.hasFailed)
      this.#findFailure(exchange, command);
    for (const [id, action, target] of command ? newNodesOf(command) : []) {
      const isAnnounced = this.#expected.get(id) ?? true;
      this.#expected.delete(id);
      if (exchange.hasFailed) continue;
      if (!isAnnounced) this.#unannounced.add(id);
      if (action === REPLACE && target !== id && this.#alive.has(target)) this.#replaced(exchange, target);
    }
    if (command?.address === '/s_noid') for (const id of command.args) this.#alive.delete(id as number);
    this.#started.clear();
    this.#ended.clear();
  }

  withdrawn(exchange: Exchange): void {
    for (const [id] of exchange.commands.slice(0, 1).flatMap(newNodesOf)) this.#expected.delete(id);
  }

  /** Call at each heartbeat, with the server's own count of its nodes. */
  review(count: number): void {
    const unknownNodes = count - this.#alive.size;
    const isDoubtful = unknownNodes < 0 || (this.#notices > BURST && unknownNodes < this.#unknownNodes);
    if (unknownNodes < 0 && this.#notices === 0) this.#host.missed();
    [this.#unknownNodes, this.#notices] = [unknownNodes, 0];
    for (const id of this.#overdue) if (this.#unannounced.has(id)) this.#seek(id);
    this.#overdue = [...this.#unannounced];
    if (isDoubtful && this.#sought.size === 0) for (const id of this.#alive.keys()) if (id > 0) this.#seek(id);
  }

  #replaced(exchange: Exchange, target: number): void {
    if (exchange.isLost) this.#seek(target);
    else if (this.#flavor === 'scsynth') this.#announce('/n_end', target);
  }

  #seek(id: number): void {
    if (this.#sought.has(id)) return;
    this.#sought.add(id);
    this.#host.lookFor(id, (exists) => {
      this.#sought.delete(id);
      if (exists === undefined || this.#expected.has(id)) return;
      if (!this.#unannounced.has(id) && (exists || !this.#alive.has(id))) return;
      this.#announce(exists ? '/n_go' : '/n_end', id);
      this.#host.missed();
    });
  }

  /** Its place in the tree is not known. */
  #announce(address: string, id: number): void {
    const notice: OscMessage = [address, id, -1, -1, -1, ...(this.#alive.get(id) ? [1, -1, -1] : [0])];
    this.notice(notice);
    this.#host.announce(Buffer.from(encode(notice)));
  }

  /** supernova's notices keep their order with the marks, so what it has not said by now has not happened. */
  #findFailure(exchange: Exchange, command: CheckedMessage): void {
    const { address, args, kinds } = command;
    const isMissing = (id: number): boolean => id > 0 && !this.#alive.has(id) && !this.#ended.has(id);
    const missing = (args as number[]).find((id, i) => kinds[i] === 'node' && this.#isComplete && isMissing(id));
    if (missing !== undefined) {
      const message = `Node ${missing} not found. It has ended, or was never made.`;
      return exchange.fail({ code: 'NODE_NOT_FOUND', address, message });
    }
    const [id] = newNodesOf(command).find(([each]) => each >= 0 && !this.#started.has(each)) ?? [];
    if (id === undefined) return;
    if (this.#alive.has(id)) {
      // Clients make their default groups again and again, and scsynth lets that pass.
      if (address.startsWith('/s_'))
        exchange.fail({ code: 'INVALID_STATE', address, message: `Duplicate node ID ${id}.` });
      else this.#expected.set(id, true);
    } else if (address.startsWith('/s_')) {
      const message = `SynthDef '${args[0]}' not found, or supernova could not start it: see its log.`;
      exchange.fail({ code: 'SYNTHDEF_NOT_FOUND', address, message });
    } else {
      exchange.fail({ code: 'COMMAND_FAILED', address, message: `supernova did not make group ${id}: see its log.` });
    }
  }
}
