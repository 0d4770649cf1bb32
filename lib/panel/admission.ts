import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HttpError } from './http.js';

const MAX_REQUESTS_A_SECOND = 200;
const LOOPBACK_NAME = /^(127(\.\d{1,3}){3}|\[::1\]|localhost)$/;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Decides which requests may be answered. Each check throws an `HttpError`. */
export class Admission {
  readonly #token: Buffer | undefined;
  readonly #host: string;
  readonly #counts = new Map<string | undefined, number>();
  #second = 0;

  /** `host` is the name that the application gave. */
  constructor(token: string | undefined, host: string) {
    this.#token = token === undefined ? undefined : digest(token);
    this.#host = host.toLowerCase();
  }

  checkRate({ socket: { remoteAddress } }: IncomingMessage): void {
    const second = Math.floor(performance.now() / 1000);
    if (second !== this.#second) this.#counts.clear();
    this.#second = second;
    const count = (this.#counts.get(remoteAddress) ?? 0) + 1;
    this.#counts.set(remoteAddress, count);
    if (count <= MAX_REQUESTS_A_SECOND) return;
    throw new HttpError(429, `One address may make ${MAX_REQUESTS_A_SECOND} requests a second.`, {
      'retry-after': '1',
    });
  }

  /** Keeps out other sites' pages. A link from one may open the page itself, which tells that site nothing. */
  checkSite({ headers }: IncomingMessage, isPage: boolean): void {
    const host = (headers.host ?? '').toLowerCase();
    const name = host.replace(/:\d+$/, '');
    // A site can point its own name at this machine. With no token, only the name gives it away.
    if (!this.#token && !LOOPBACK_NAME.test(name) && name !== this.#host) {
      throw new HttpError(403, 'Without a token, the panel answers only as localhost or 127.0.0.1.');
    }
    const isOtherOrigin = headers.origin !== undefined && headers.origin.replace(/^https?:\/\//, '') !== host;
    const isOtherSite = headers['sec-fetch-site'] === 'cross-site' || headers['sec-fetch-site'] === 'same-site';
    if (isOtherOrigin || (isOtherSite && !(isPage && headers['sec-fetch-dest'] === 'document'))) {
      throw new HttpError(403, "Another site's page may not use the panel.");
    }
  }

  /** No cookie is used, since a browser would add that to other sites' requests too. */
  checkToken({ headers }: IncomingMessage, query: URLSearchParams): void {
    if (!this.#token) return;
    const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1] ?? query.get('token') ?? '';
    if (timingSafeEqual(digest(given), this.#token)) return;
    const message = 'The token is missing or wrong. Open the whole address that the program gives, with its ?token=.';
    throw new HttpError(401, message, { 'www-authenticate': 'Bearer' });
  }
}
