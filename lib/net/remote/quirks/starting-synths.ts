import type { CheckedMessage } from '../../../commands/index.js';
import type { Exchange } from '../sending/exchange.js';

/**
 * scsynth crashes on a second pause of a synth that has not computed its first block, and loses a resume. So such a
 * command waits until the synth is known to have been made, which puts it into a later block.
 */
export class StartingSynths {
  /** Synths that are on their way, and whether a pause has followed them. */
  readonly #synths = new Map<unknown, { isPaused: boolean }>();

  /** For a command that must wait, gives the test of whether it still must. */
  note({ address, args }: CheckedMessage, exchange: Exchange): (() => boolean) | undefined {
    if (address === '/s_new' || address === '/s_newargs') this.#expect(args[1], exchange);
    if (address !== '/n_run') return undefined;
    const awaited: { id: unknown; synth: object }[] = [];
    for (let i = 0; i < args.length; i += 2) {
      const synth = this.#synths.get(args[i]);
      if (synth?.isPaused) awaited.push({ id: args[i], synth });
      else if (synth) synth.isPaused = args[i + 1] === 0;
    }
    return awaited.length === 0 ? undefined : () => awaited.some(({ id, synth }) => this.#synths.get(id) === synth);
  }

  #expect(id: unknown, exchange: Exchange): void {
    const synth = { isPaused: false };
    const { onRun } = exchange;
    this.#synths.set(id, synth);
    exchange.onRun = () => {
      if (this.#synths.get(id) === synth) this.#synths.delete(id);
      onRun?.();
    };
  }
}
