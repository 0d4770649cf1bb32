import { ScsynthError } from '../../errors/index.js';
import { compilePattern, isPattern, type Matcher, MAX_ADDRESS_LENGTH } from './pattern.js';

interface Route<Handler> {
  readonly address: string;
  readonly matches: Matcher;
  readonly isPlain: boolean;
  readonly handler: Handler;
}

/** Handlers by address. Either side may hold the pattern: OSC lets senders use them, and receivers want to as well. */
export class Routes<Handler> {
  readonly #routes = new Set<Route<Handler>>();

  /** Gives the function that removes it. */
  add(address: string, handler: Handler): () => void {
    const route = { address, matches: compilePattern(address), isPlain: !isPattern(address), handler };
    this.#routes.add(route);
    return () => void this.#routes.delete(route);
  }

  /** Each with the plain address that the message reached it by, or else with the pattern that it was sent to. */
  find(address: string): [address: string, handler: Handler][] {
    if (address.length > MAX_ADDRESS_LENGTH) {
      throw new ScsynthError('LIMIT_EXCEEDED', `An OSC address may have ${MAX_ADDRESS_LENGTH} characters at most`);
    }
    const sent = isPattern(address) ? compilePattern(address) : undefined;
    return [...this.#routes].flatMap((route) => {
      if (sent && route.isPlain) return sent(route.address) ? [[route.address, route.handler]] : [];
      return route.address === address || route.matches(address) ? [[address, route.handler]] : [];
    });
  }
}
