import {
  type CheckedMessage,
  checkPacket,
  COMMANDS,
  encodePart,
  forEachMessage,
  readEntry,
  type CheckContext,
} from '../../../commands/index.js';
import { ScsynthError } from '../../../errors/index.js';
import { encode } from '../../../osc/encode.js';
import { BUNDLE_HEADER_BYTES } from '../../../osc/tags.js';
import type { OscMessage } from '../../../osc/types.js';
import type { Welcome } from '../login/handshake.js';
import { Exchange, type Sink } from './exchange.js';
import { MARKS_BYTES } from '../receiving/reply-matcher.js';
import { TemporaryFiles } from './temporary-files.js';
import { gather, split } from './split.js';
import { forSupernova } from '../quirks/supernova.js';
import { LoadMarkers } from '../quirks/load-markers.js';

/** scsynth prints a failed path as a format, and these conversions then follow a pointer that is not there. */
const FATAL_IN_FORMAT = /%[^a-zA-Z%]*[hlLqjzZtI]*[nsS]|%\d*[$*]|%\.?\d{4}/;

export interface PlannerSettings {
  readonly welcome: Welcome;
  readonly checkContext: CheckContext;
  /** Whether the server sees our files. */
  readonly isLocal: boolean;
  /** The most that one packet can bring the server. */
  readonly packetLimit: number;
}

/** Turns each command into exchanges that a separate server can run as the embedded engine would. */
export class Planner {
  readonly loadMarkers = new LoadMarkers();
  readonly temporaryFiles = new TemporaryFiles();
  readonly #settings: PlannerSettings;

  constructor(settings: PlannerSettings) {
    this.#settings = settings;
  }

  /** The packet check's account of a message that has passed it before. */
  read(bytes: Buffer): CheckedMessage {
    return checkPacket(readEntry(bytes), this.#settings.checkContext)[0].messages[0];
  }

  /** Never throws: a command that cannot go gets an exchange that fails in its turn. */
  plan(command: CheckedMessage, bytes: Buffer, sink: Sink): Exchange[] {
    const { address, args } = command;
    const { clientId, maxLogins } = this.#settings.welcome;
    // The reply matcher's own /sync does the waiting, and the transport needs its notices whatever the user says.
    if (address === '/sync') return [answered(['/synced', args[0]], sink, 1)];
    if (address === '/notify')
      return [answered(['/done', address, ...(args[0] ? [clientId, maxLogins] : [])], sink, 0)];
    if (address === '/error') return [new Exchange([], undefined, sink)];
    const parts = split(command);
    if (parts)
      return gather(command, parts.length, sink).map((own, i) => new Exchange([encodeOne(parts[i])], parts[i], own));
    try {
      return [this.#adapt(command, bytes, sink)];
    } catch (error) {
      return [failing(error instanceof ScsynthError ? error : noTemporaryFiles(error as Error), command, sink)];
    }
  }

  #adapt(command: CheckedMessage, original: Buffer, sink: Sink): Exchange {
    const { welcome, isLocal, packetLimit } = this.#settings;
    const standIns = new Map<string, string>();
    const fits = (packet: Uint8Array): boolean => packet.length + BUNDLE_HEADER_BYTES + MARKS_BYTES + 4 <= packetLimit;
    let watch: ((exchange: Exchange) => void) | undefined;
    if (welcome.flavor === 'scsynth') {
      forEachMessage([{ messages: [command] }], (message) => this.#avoidFormats(message, standIns));
      if (command.address === '/d_recv') watch = this.loadMarkers.add(command);
    }
    let sent = welcome.flavor === 'supernova' ? forSupernova(command) : command;
    let bytes = watch || sent !== command || standIns.size > 0 ? encodeOne(sent) : original;
    if (!fits(bytes) && command.address === '/d_recv' && isLocal) {
      const path = this.temporaryFiles.write(command.args[0] as Uint8Array);
      standIns.set(path, 'the definitions');
      sent = { ...command, address: '/d_load', spec: COMMANDS['/d_load'], args: [path], kinds: ['path'] };
      bytes = encodeOne(sent);
    }
    const own = standIns.size > 0 || sent !== command ? this.#disguise(sink, standIns, command, sent) : sink;
    if (!fits(bytes)) {
      for (const path of standIns.keys()) this.temporaryFiles.remove(path);
      const advice = "Send less at a time, or connect with protocol: 'tcp'.";
      throw new ScsynthError('LIMIT_EXCEEDED', `${bytes.length} bytes do not fit one packet to this server. ${advice}`);
    }
    const exchange = new Exchange([bytes], sent, own);
    watch?.(exchange);
    return exchange;
  }

  #avoidFormats({ args, kinds }: CheckedMessage, standIns: Map<string, string>): void {
    const at = kinds.indexOf('path');
    const path = args[at] as string;
    if (at < 0 || !FATAL_IN_FORMAT.test(path)) return;
    if (!this.#settings.isLocal) {
      throw new ScsynthError(
        'UNSUPPORTED',
        `scsynth would crash on the % in ${path} if it could not open it. Rename it.`,
      );
    }
    standIns.set((args[at] = this.temporaryFiles.link(path)), path);
  }

  /** Hides the command and the files that stood in for others, and removes the files at the end. */
  #disguise(sink: Sink, standIns: Map<string, string>, asked: CheckedMessage, sent: CheckedMessage): Sink {
    const isStandIn = (address: unknown): boolean => address === sent.address && address !== asked.address;
    const done = heardOf(['/done', asked.address, ...(asked.kinds[0] === 'buffer' ? [asked.args[0]] : [])]);
    return {
      reply: (heard) => sink.reply(isStandIn(heard.message[1]) ? done : heard),
      fail(failure) {
        let { message } = failure;
        for (const [standIn, real] of standIns) message = message.replaceAll(standIn, () => real);
        if (!isStandIn(failure.address)) return sink.fail({ ...failure, message });
        const advice = "Its log says why. If it cannot read this program's files, connect with protocol: 'tcp'.";
        sink.fail({
          code: 'INVALID_SYNTHDEF',
          address: asked.address,
          message: `The server did not load it. ${advice}`,
        });
      },
      done: () => {
        for (const path of standIns.keys()) this.temporaryFiles.remove(path);
        sink.done();
      },
    };
  }
}

function encodeOne(message: CheckedMessage): Uint8Array {
  return encodePart({ messages: [message] });
}

function heardOf(message: OscMessage): Parameters<Sink['reply']>[0] {
  return { message, bytes: Buffer.from(encode(message)) };
}

/** An exchange that sends nothing, and fails when its turn has come. */
export function failing({ code, message }: ScsynthError, command: CheckedMessage | undefined, sink: Sink): Exchange {
  const exchange = new Exchange([], command, sink);
  exchange.hasFailed = true;
  exchange.onRun = () => exchange.fail({ code, address: command?.address ?? '', message });
  return exchange;
}

/** An exchange that sends nothing, and gets this answer when its turn has come. */
function answered(message: OscMessage, sink: Sink, rounds: number): Exchange {
  const done = (): void => {
    sink.reply(heardOf(message));
    sink.done();
  };
  const exchange = new Exchange([], undefined, { reply() {}, fail() {}, done });
  exchange.rounds = rounds;
  return exchange;
}

function noTemporaryFiles(cause: Error): ScsynthError {
  return new ScsynthError('COMMAND_FAILED', `A temporary file for the server could not be made: ${cause.message}`);
}
