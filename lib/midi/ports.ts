import { checkOptions, describe, invalidArgument, ScsynthError } from '../errors/index.js';

const LIBRARY = '@julusian/midi';
const WATCH_MILLISECONDS = 1000;

/** The little that is used of the port library, written out so that our declarations do not need it installed. */
export interface NativePort {
  getPortCount(): number;
  getPortName(index: number): string;
  openPort(index: number): void;
  openVirtualPort(name: string): void;
  closePort(): void;
  destroy(): void;
}

interface PortLibrary {
  Input: new () => NativePort & {
    ignoreTypes(sysex: boolean, timing: boolean, activeSensing: boolean): void;
    on(event: 'messageBuffer', listener: (delay: number, bytes: Buffer) => void): void;
  };
  Output: new () => NativePort & { sendMessage(bytes: Buffer): void };
}

/** Which port to open. */
export interface MidiPortOptions {
  /** A name, a part of one in any case, or an expression. By default, the first port that is not a loopback. */
  readonly port?: string | RegExp;
  /** Makes a port of this name for other programs to connect to, in place of opening one. */
  readonly virtual?: string;
}

function unavailable(reason: string, cause?: unknown): ScsynthError {
  const detail = cause instanceof Error ? ` (${cause.message})` : '';
  return new ScsynthError('DEVICE_UNAVAILABLE', `${reason}${detail}`, { cause });
}

export async function createPort<K extends keyof PortLibrary>(kind: K): Promise<InstanceType<PortLibrary[K]>> {
  let library: PortLibrary;
  try {
    library = ((await import(LIBRARY)) as { default: PortLibrary }).default;
  } catch (cause) {
    const message = `MIDI ports need the package ${LIBRARY}, which did not load. Run: npm install ${LIBRARY}`;
    throw new ScsynthError('LOAD_FAILED', message, { cause });
  }
  try {
    return new library[kind]() as InstanceType<PortLibrary[K]>;
  } catch (cause) {
    const remedy = "On Linux, /dev/snd/seq must exist (modprobe snd-seq) and be open to you (the 'audio' group)";
    throw unavailable(`The system's MIDI service cannot be reached. ${remedy}`, cause);
  }
}

function namesOf(native: NativePort): string[] {
  return Array.from({ length: native.getPortCount() }, (_, index) => native.getPortName(index));
}

export function findPort(names: readonly string[], wanted: string | RegExp | undefined): number {
  if (wanted === undefined) return names.findIndex((name) => !name.startsWith('Midi Through'));
  if (wanted instanceof RegExp) return names.findIndex((name) => name.search(wanted) >= 0);
  if (names.includes(wanted)) return names.indexOf(wanted);
  return names.findIndex((name) => name.toLowerCase().includes(wanted.toLowerCase()));
}

export function checkPortOptions(owner: string, options: MidiPortOptions): void {
  checkOptions(owner, options, ['port', 'virtual']);
  const { port, virtual } = options;
  if (port !== undefined && typeof port !== 'string' && !(port instanceof RegExp)) {
    throw invalidArgument('port', 'a name or a RegExp', port);
  }
  if (virtual !== undefined && (typeof virtual !== 'string' || virtual === '' || port !== undefined)) {
    throw invalidArgument('virtual', "a name, and no 'port' beside it,", virtual);
  }
}

/** An open port. The library says nothing when a device is unplugged, so the list of ports is watched instead. */
export class Connection {
  readonly #native: NativePort;
  readonly name: string;
  onChange: (connected: boolean) => void = () => {};
  #current: string | undefined;
  #watch: NodeJS.Timeout | undefined;

  constructor(native: NativePort, { port, virtual }: MidiPortOptions) {
    this.#native = native;
    try {
      if (virtual !== undefined) native.openVirtualPort(virtual);
      else if (this.#attach(port)) this.#watch = setInterval(() => this.check(), WATCH_MILLISECONDS).unref();
      else {
        const what = port === undefined ? 'No MIDI device is connected' : `No MIDI port matches ${describe(port)}`;
        throw unavailable(`${what}. Ports: ${namesOf(native).join(', ') || 'none'}`);
      }
    } catch (error) {
      native.destroy();
      throw error instanceof ScsynthError ? error : unavailable('The MIDI port did not open', error);
    }
    this.name = virtual ?? (this.#current as string);
  }

  get connected(): boolean {
    return this.#watch === undefined || this.#current !== undefined;
  }

  #attach(wanted: string | RegExp | undefined): boolean {
    const names = namesOf(this.#native);
    const index = findPort(names, wanted);
    if (index < 0) return false;
    this.#native.openPort(index);
    this.#current = names[index];
    return true;
  }

  check(): void {
    const { connected } = this;
    try {
      // ALSA ends a name with the client's number, which may differ when the device returns.
      if (this.#current === undefined) this.#attach(this.name.replace(/ \d+:\d+$/, ''));
      else if (!namesOf(this.#native).includes(this.#current)) {
        this.#current = undefined;
        this.#native.closePort();
      }
    } catch {
      // A device that is still coming or going is looked at again in a second.
    }
    if (this.connected !== connected) this.onChange(this.connected);
  }

  close(): void {
    clearInterval(this.#watch);
    this.#native.destroy();
  }
}

/** The names of the system's MIDI ports. */
export async function listMidiPorts(): Promise<{ inputs: string[]; outputs: string[] }> {
  async function list(kind: keyof PortLibrary): Promise<string[]> {
    const native = await createPort(kind);
    try {
      return namesOf(native);
    } finally {
      native.destroy();
    }
  }
  return { inputs: await list('Input'), outputs: await list('Output') };
}
