import { type CheckedMessage, forEachMessage } from '../../../commands/index.js';
import { decodeSynthDefs } from '../../../synthdef/format/index.js';
import type { Exchange, Sink } from './exchange.js';

interface Load {
  readonly names: Set<string>;
  /** Whether it also reads files, which may hold any definition. */
  readsFiles: boolean;
  /** False while its own packet is being put together, which could never go if it waited for it. */
  isSent: boolean;
}

/** A separate server runs `/s_new` at once, though its definition is still loading. So the client holds it back. */
export class LoadingDefinitions {
  readonly #loads = new Set<Load>();
  readonly #unsent: Load[] = [];
  /** What this client has sent and not freed. Their notes need not wait for files that are being read. */
  readonly #known = new Set<unknown>();

  /** Notes what a command loads. Gives the sink to use in place of `sink`. */
  watch(command: CheckedMessage, sink: Sink): Sink {
    if (command.address === '/d_free') for (const name of command.args) this.#known.delete(name);
    if (command.address === '/d_freeAll') this.#known.clear();
    if (command.spec.reply !== '/done') return sink;
    const load: Load = { names: new Set(), readsFiles: false, isSent: false };
    forEachMessage([{ messages: [command] }], ({ address, args }) => {
      load.readsFiles ||= address === '/d_load' || address === '/d_loadDir';
      if (address === '/d_recv') for (const { name } of decodeSynthDefs(args[0] as Uint8Array)) load.names.add(name);
    });
    if (load.names.size === 0 && !load.readsFiles) return sink;
    for (const name of load.names) this.#known.add(name);
    this.#loads.add(load);
    this.#unsent.push(load);
    const done = (): void => {
      this.#loads.delete(load);
      sink.done();
    };
    return { ...sink, done };
  }

  /** Call when all that was watched so far is in the queue. */
  sent(): void {
    while (this.#unsent.length > 0) this.#unsent.pop()!.isSent = true;
  }

  /** For exchanges that must wait, gives the test of whether they still must. */
  neededBy(exchanges: readonly Exchange[]): (() => boolean) | undefined {
    if (this.#loads.size === 0) return undefined;
    const commands = exchanges.flatMap(({ commands }) => commands.slice(0, 1)).filter(usesDefinitions);
    if (commands.length === 0) return undefined;
    const awaited = [...this.#loads].filter((load) => load.isSent && commands.some((each) => this.#needs(each, load)));
    return awaited.length === 0 ? undefined : () => awaited.some((load) => this.#loads.has(load));
  }

  #needs({ address, args }: CheckedMessage, { names, readsFiles }: Load): boolean {
    if (address === '/d_freeAll') return true;
    return (address === '/d_free' ? args : args.slice(0, 1)).some((given) => {
      // A variant goes by its definition's name, a dot and its own.
      const forms = [String(given), String(given).replace(/\.[^.]*$/, '')];
      return forms.some((name) => names.has(name)) || (readsFiles && !forms.some((name) => this.#known.has(name)));
    });
  }
}

function usesDefinitions({ address }: CheckedMessage): boolean {
  return address === '/s_new' || address === '/s_newargs' || address === '/d_free' || address === '/d_freeAll';
}
