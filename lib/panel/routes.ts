import { readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkInteger, checkNumber, checkOptions, type ErrorCode, ScsynthError } from '../errors/index.js';
import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';
import type { Admission } from './admission.js';
import type { ControlSet } from './control-set.js';
import { HttpError, readJson, send, sendJson } from './http.js';
import { MAX_CHANNELS } from './levels.js';
import type { LiveView } from './live-view.js';
import { PROMETHEUS_TYPE, toPrometheus } from './prometheus.js';
import { TestTones } from './test-tone.js';
import type { Section } from './value-file.js';

const PAGE_FOLDER = new URL('../../lib/panel/page/', import.meta.url);
/** The same for every installation, so they need no token. */
const ASSETS = new Map([
  ['/panel.css', 'text/css; charset=utf-8'],
  ['/panel.js', 'text/javascript; charset=utf-8'],
  ['/charts.js', 'text/javascript; charset=utf-8'],
  ['/controls.js', 'text/javascript; charset=utf-8'],
  ['/icon.svg', 'image/svg+xml'],
]);
const STATUSES: Partial<Record<ErrorCode, number>> = { INVALID_ARGUMENT: 400, UNKNOWN_CONTROL: 404 };

type Route = [method: 'GET' | 'POST', answer: (request: IncomingMessage, response: ServerResponse) => unknown];

function refuse(request: IncomingMessage, response: ServerResponse, error: unknown): void {
  if (response.headersSent) return void response.destroy();
  const status =
    error instanceof HttpError ? error.status : error instanceof ScsynthError ? (STATUSES[error.code] ?? 503) : 500;
  // Else the rest of a refused body would be read to its end.
  const headers = {
    ...(error instanceof HttpError && error.headers),
    ...(!request.complete && { connection: 'close' }),
  };
  send(response, status, 'text/plain; charset=utf-8', `${(error as Error).message}\n`, headers);
}

function decodeName(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    throw new HttpError(400, 'The name in the path is not validly percent-encoded.');
  }
}

/** Answers a panel's requests. */
export class Routes {
  readonly #server: Server;
  readonly #admission: Admission;
  readonly #controls: ControlSet;
  readonly #view: LiveView;
  readonly #tones: TestTones;

  constructor(server: Server, admission: Admission, controls: ControlSet, view: LiveView) {
    [this.#server, this.#admission, this.#controls, this.#view] = [server, admission, controls, view];
    this.#tones = new TestTones(server);
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      const [path, query] = request.url!.split(/\?(.*)/s);
      this.#admission.checkRate(request);
      this.#admission.checkSite(request, path === '/');
      if (!ASSETS.has(path)) this.#admission.checkToken(request, new URLSearchParams(query));
      const [method, answer] = this.#find(path);
      const isHead = request.method === 'HEAD' && method === 'GET' && path !== '/events';
      if (request.method !== method && !isHead)
        throw new HttpError(405, `This path takes ${method}.`, { allow: method });
      await answer(request, response);
    } catch (error) {
      refuse(request, response, error);
    }
  }

  #find(path: string): Route {
    const file = (name: string, type: string): Route => [
      'GET',
      async (_, response) => send(response, 200, type, await readFile(new URL(name, PAGE_FOLDER))),
    ];
    if (ASSETS.has(path)) return file(path.slice(1), ASSETS.get(path)!);
    const [, section, name] = /^\/(master|controls)\/(.*)$/.exec(path) ?? [];
    if (section) return ['POST', (...pair) => this.#move(section as Section, decodeName(name), ...pair)];
    switch (path) {
      case '/':
        return file('index.html', 'text/html; charset=utf-8');
      case '/events':
        return ['GET', (_, response) => this.#view.watch(response)];
      case '/health':
        return [
          'GET',
          (_, response) => this.#view.health().then((found) => sendJson(response, found.ok ? 200 : 503, found)),
        ];
      case '/metrics':
        return [
          'GET',
          async (_, response) => send(response, 200, PROMETHEUS_TYPE, toPrometheus(await this.#view.health())),
        ];
      case '/controls':
        return [
          'GET',
          (_, response) => this.#controls.read().then(() => sendJson(response, 200, this.#controls.views)),
        ];
      case '/tone':
        return ['POST', (...pair) => this.#playTone(...pair)];
      default:
        throw new HttpError(404, 'The panel has no such path.');
    }
  }

  async #move(section: Section, name: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const control = this.#controls.find(section, name);
    const body = await readJson(request);
    checkOptions('The body', body, { fader: ['value', 'position'], switch: ['value'], button: [] }[control.type]);
    // During a reboot a change would seem to work, and reach nothing.
    accessOf(this.#server).assertOpen();
    if (control.type === 'button') {
      control.press();
      return sendJson(response, 200, {});
    }
    const value = 'position' in body ? control.spec.map(checkNumber('position', body.position, 0, 1)) : body.value;
    sendJson(response, 200, this.#controls.set(section, name, value));
  }

  async #playTone(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { output } = await readJson(request);
    await this.#tones.play(checkInteger('output', output, 0, Math.min(this.#server.info.outputs, MAX_CHANNELS) - 1));
    sendJson(response, 200, {});
  }
}
