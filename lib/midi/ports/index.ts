import { checkOptions, invalidArgument, ScsynthError } from '../../errors/index.js';
import { type Client, type ClientListener, type Direction, unavailable } from './client.js';
import { Connection } from './connection.js';
import { createLibraryPort, LibraryClient } from './library.js';
import { SequencerClient } from './sequencer.js';

/** Which port to open. */
export interface MidiPortOptions {
  /** A name, a part of one in any case, or an expression. By default, the first that is no loopback and not our own. */
  readonly port?: string | RegExp;
  /** Makes a port of this name for other programs to connect to, in place of opening one. */
  readonly virtual?: string;
}

/** @internal Times are the milliseconds of `performance.now()`. */
export interface InputListener {
  /** A whole message or a piece of a sysex. */
  onBytes(bytes: Uint8Array, time: number): void;
  onChange(isConnected: boolean): void;
}

/** @internal */
export interface InputPort {
  readonly name: string;
  close(): void;
}

/** @internal Closing it delivers what is due, and drops the rest. */
export interface OutputPort extends InputPort {
  /**
   * Sends one whole message, at once if it has no time or that has passed. Equal times keep their order. Gives a
   * function that withdraws the message, and says whether that was in time.
   */
  send(bytes: Uint8Array, time?: number): () => boolean;
}

function checkPortOptions(owner: string, options: MidiPortOptions): void {
  checkOptions(owner, options, ['port', 'virtual']);
  const { port, virtual } = options;
  if (port !== undefined && typeof port !== 'string' && !(port instanceof RegExp)) {
    throw invalidArgument('port', 'a name or a RegExp', port);
  }
  if (virtual !== undefined && (typeof virtual !== 'string' || virtual === '' || port !== undefined)) {
    throw invalidArgument('virtual', "a name, and no 'port' beside it,", virtual);
  }
}

/** On Linux the library is the second choice, for where the addon does not load. */
async function createClient(
  direction: Direction,
  virtual: string | undefined,
  listener: ClientListener,
): Promise<Client> {
  let refusal: ScsynthError | undefined;
  try {
    if (process.platform === 'linux') return new SequencerClient(direction, virtual, listener);
  } catch (error) {
    if ((error as ScsynthError).code === 'DEVICE_UNAVAILABLE') refusal = error as ScsynthError;
  }
  const port = await createLibraryPort(direction).catch((error: unknown) => Promise.reject(refusal ?? error));
  return new LibraryClient(port, virtual, listener);
}

async function openPort(direction: Direction, options: MidiPortOptions, listener: InputListener): Promise<OutputPort> {
  checkPortOptions(direction === 'input' ? 'MidiInput.open' : 'MidiOutput.open', options);
  let client: Client | undefined;
  let connection: Connection | undefined;
  try {
    client = await createClient(direction, options.virtual, {
      bytes: listener.onBytes,
      came: () => connection?.came(),
      went: (address) => connection?.went(address),
    });
    if (options.virtual === undefined) connection = new Connection(client, options.port, listener.onChange);
  } catch (error) {
    client?.close();
    throw error instanceof ScsynthError ? error : unavailable('The MIDI port did not open', error);
  }
  const name = connection?.name ?? options.virtual!;
  return {
    name,
    send(bytes, time = 0) {
      try {
        return connection?.isConnected === false ? () => false : client.send(bytes, Math.max(time, performance.now()));
      } catch (cause) {
        throw unavailable(`The MIDI port '${name}' refused a message`, cause);
      }
    },
    close() {
      connection?.close();
      client.close();
    },
  };
}

/** @internal It keeps the process alive until it is closed. */
export function openInputPort(options: MidiPortOptions, listener: InputListener): Promise<InputPort> {
  return openPort('input', options, listener);
}

/** @internal While its device is unplugged, messages are dropped. */
export function openOutputPort(options: MidiPortOptions): Promise<OutputPort> {
  return openPort('output', options, { onBytes() {}, onChange() {} });
}

/** The names of the system's MIDI ports. */
export async function listMidiPorts(): Promise<{ inputs: string[]; outputs: string[] }> {
  async function list(direction: Direction): Promise<string[]> {
    const client = await createClient(direction, undefined, { bytes() {}, came() {}, went() {} });
    try {
      return client.list().map(({ name }) => name);
    } finally {
      client.close();
    }
  }
  return { inputs: await list('input'), outputs: await list('output') };
}
