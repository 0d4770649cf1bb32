import { describe } from '../../errors/index.js';
import { type Client, type PortEntry, unavailable } from './client.js';

const RETRY_MILLISECONDS = 250;

/** ALSA ends a name with numbers, which may differ when the device returns. */
const modelOf = ({ name }: PortEntry): string => name.replace(/ \d+:\d+$/, '');

/** This process's own ports are chosen only by name, and only if no other has it. */
export function findPort(ports: readonly PortEntry[], wanted: string | RegExp | undefined): PortEntry | undefined {
  const others = ports.filter(({ isOurs }) => !isOurs);
  if (wanted === undefined) return others.find(({ name }) => !name.startsWith('Midi Through'));
  const matches = ({ name }: PortEntry): boolean =>
    wanted instanceof RegExp ? name.search(wanted) >= 0 : name.toLowerCase().includes(wanted.toLowerCase());
  return ports.find(({ name }) => name === wanted) ?? others.find(matches) ?? ports.find(matches);
}

/** Keeps a client connected to one device through unplugging, and away from others of the same model. */
export class Connection {
  readonly name: string;
  readonly #client: Client;
  readonly #onChange: (isConnected: boolean) => void;
  /** The places of the others of its model that were there beside it. */
  readonly #twins = new Set<string>();
  /** The place where it was found at first. */
  readonly #home: string;
  #port: PortEntry;
  #isConnected = true;
  #isClosed = false;
  #retry: NodeJS.Timeout | undefined;

  constructor(client: Client, wanted: string | RegExp | undefined, onChange: (isConnected: boolean) => void) {
    const ports = client.list();
    const port = findPort(ports, wanted);
    if (!port) {
      const what = wanted === undefined ? 'No MIDI device is connected' : `No MIDI port matches ${describe(wanted)}`;
      throw unavailable(`${what}. Ports: ${ports.map(({ name }) => name).join(', ') || 'none'}`);
    }
    client.connect(port);
    this.name = port.name;
    this.#client = client;
    this.#onChange = onChange;
    this.#home = port.place;
    this.#port = port;
    this.#noteTwins(ports);
  }

  get isConnected(): boolean {
    return this.#isConnected;
  }

  came(): void {
    if (!this.#isConnected) return this.#reconnect();
    const ports = this.#ofItsModel(this.#client.list());
    // What was taken for our device in another socket was a new one.
    if (this.#port.place !== this.#home && ports.some(({ place }) => place === this.#home)) this.went();
    else this.#noteTwins(ports);
  }

  went(address = this.#port.address): void {
    if (!this.#isConnected || address !== this.#port.address) return;
    this.#isConnected = false;
    this.#client.disconnect(this.#port);
    try {
      this.#onChange(false);
    } finally {
      // It may be back already.
      this.#reconnect();
    }
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#retry);
  }

  #ofItsModel(ports: readonly PortEntry[]): PortEntry[] {
    return ports.filter((port) => modelOf(port) === modelOf(this.#port));
  }

  #noteTwins(ports: readonly PortEntry[]): void {
    const others = this.#ofItsModel(ports).filter(({ place }) => place !== this.#port.place);
    // If ours is missing, the news of that is still to come, and one of these may be ours in another socket.
    if (others.length < this.#ofItsModel(ports).length) {
      for (const { place } of others) if (place !== this.#home) this.#twins.add(place);
    }
  }

  #reconnect(): void {
    clearTimeout(this.#retry);
    if (this.#isClosed) return;
    try {
      const ports = this.#client.list();
      const candidates = this.#ofItsModel(ports).filter(({ place }) => !this.#twins.has(place));
      const port = candidates.find(({ place }) => place === this.#home) ?? candidates[0];
      if (!port) return;
      this.#client.connect(port);
      this.#port = port;
      this.#noteTwins(ports);
    } catch {
      // A device may be announced before it can be opened, or another program may hold it for a while.
      this.#retry = setTimeout(() => this.#reconnect(), RETRY_MILLISECONDS).unref();
      return;
    }
    this.#isConnected = true;
    this.#onChange(true);
  }
}
