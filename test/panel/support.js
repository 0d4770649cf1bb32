import { once } from 'node:events';
import { request } from 'node:http';
import { openPanel } from 'node-scsynth/panel';
import { bootFor } from '../support/engine.js';
import { level, tone } from '../support/signals.js';
import { until } from '../support/waiting.js';

/** Unlike `fetch`, this sends whatever Host and Origin it is given. */
export async function ask(url, path, { body, headers, method = body === undefined ? 'GET' : 'POST' } = {}) {
  const type = body === undefined ? {} : { 'content-type': 'application/json' };
  const sent = request(new URL(path, url), { method, headers: { ...type, ...headers }, agent: false });
  sent.end(typeof body === 'object' ? JSON.stringify(body) : body);
  const [response] = await once(sent, 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  const json = response.headers['content-type'] === 'application/json' && text ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, text, json };
}

/** Opens the stream of events as a page does. `next` waits for an event that comes from now on. */
export async function watch(t, url) {
  const sent = request(new URL(`events${new URL(url).search}`, url), { agent: false }).end();
  t.teardown(() => sent.destroy());
  const [response] = await once(sent, 'response');
  const events = [];
  let rest = '';
  response.on('error', () => {});
  response.setEncoding('utf8').on('data', (text) => {
    const parts = (rest + text).split('\n\n');
    rest = parts.pop();
    for (const [, name, data] of parts.map((part) => /^event: (.*)\ndata: (.*)$/.exec(part) ?? [])) {
      events.push({ name, data: JSON.parse(data) });
    }
  });
  const find = async (name, test = () => true, from = 0) =>
    (await until(() => events.slice(from).find((each) => each.name === name && test(each.data)), name)).data;
  return {
    status: response.statusCode,
    find,
    next: (name, test) => find(name, test, events.length),
    close: () => sent.destroy(),
  };
}

/** A server with `level` and `tone` loaded, and its panel. `optionsOf` gets the server. */
export async function panelFor(t, optionsOf = () => ({}), bootOptions = {}) {
  const server = await bootFor(t, { defs: [level, tone], ...bootOptions });
  const panel = await openPanel(server, { port: 0, ...optionsOf(server) });
  t.teardown(() => panel.close());
  return { server, panel, url: panel.url };
}

/** The last sample of each output of an offline server, once any ramp is over. */
export async function settled(server) {
  const { channels } = await server.advance(0.1);
  return channels.map((samples) => Math.round(samples.at(-1) * 1e4) / 1e4 + 0);
}
