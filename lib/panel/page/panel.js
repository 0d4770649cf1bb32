import { drawHistory, drawSpectrum } from './charts.js';
import { element, makeControl } from './controls.js';

/** The server speaks at least every two seconds, so a longer silence is a connection that died without a word. */
const SILENCE_MS = 6000;
const RETRY_MS = 1000;
const METER_FLOOR_DB = -60;
const STATES = { stopped: 'Stopped', rebooting: 'Rebooting', deviceLost: 'No device', stalled: 'Stalled' };

const byId = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get('token');
const authorization = token === null ? {} : { authorization: `Bearer ${token}` };
const controls = new Map();
let [setup, meters, source, timer] = [undefined, []];
let isMuted = false;

function setText(node, text) {
  // Setting the same text again would have a screen reader repeat it.
  if (node.textContent !== text) node.textContent = text;
}

function showState(kind, text, alert = '') {
  byId('state').dataset.kind = kind;
  setText(byId('state'), text);
  setText(byId('alert'), alert);
  byId('alert').hidden = alert === '';
}

async function post(path, body) {
  try {
    const headers = { ...authorization, 'content-type': 'application/json' };
    const signal = AbortSignal.timeout(SILENCE_MS);
    const response = await fetch(path, { method: 'POST', headers, body: JSON.stringify(body), signal });
    if (!response.ok) showState('bad', 'Refused', await response.text());
  } catch {
    lose();
  }
}

const pathOf = ({ section, name }) => `${section}/${encodeURIComponent(name)}`;

function makeChannel(output) {
  const name = `output ${output + 1}`;
  const bar = element('div', { className: 'meter', role: 'meter', ariaLabel: `Level of ${name}` });
  Object.assign(bar, { ariaValueMin: METER_FLOOR_DB, ariaValueMax: 0 });
  const figure = element('span', { className: 'quiet' });
  const onclick = () => post('tone', { output });
  const test = element('button', { type: 'button', ariaLabel: `Test ${name}`, onclick }, 'Test');
  const root = element('div', { className: 'channel' }, element('span', {}, String(output + 1)), bar, figure, test);
  return { root, bar, figure };
}

function showControl(view) {
  if (view.section === 'master' && view.name === 'mute') isMuted = view.value;
  controls.get(pathOf(view))?.update(view);
}

function showSetup(given) {
  setup = given;
  document.title = byId('title').textContent = setup.title;
  controls.clear();
  for (const id of ['master', 'controls']) byId(id).replaceChildren();
  for (const view of setup.controls) {
    const control = makeControl(view, (body) => post(pathOf(view), body));
    controls.set(pathOf(view), control);
    byId(view.section).append(control.root);
    showControl(view);
  }
  byId('controls-section').hidden = byId('controls').childElementCount === 0;
  meters = Array.from({ length: setup.outputs }, (_, output) => makeChannel(output));
  byId('meters').replaceChildren(...meters.map(({ root }) => root));
  byId('main').inert = false;
  showLevels();
}

function showLevels({ peak = [], rms = [], spectrum = [] } = {}) {
  const clamp = (db = -Infinity) => Math.min(0, Math.max(METER_FLOOR_DB, db));
  meters.forEach(({ bar, figure }, output) => {
    for (const [name, all] of Object.entries({ peak, rms })) {
      bar.style.setProperty(`--${name}`, `${100 * (1 - clamp(all[output]) / METER_FLOOR_DB)}%`);
    }
    bar.classList.toggle('clipping', peak[output] > 0);
    bar.ariaValueNow = clamp(peak[output]);
    figure.textContent = peak[output] > METER_FLOOR_DB ? `${Math.round(peak[output])} dB`.replace('-', '−') : '–';
  });
  drawSpectrum(byId('spectrum'), spectrum);
}

function formatUptime(seconds) {
  const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
  if (days > 0) return `${days} d ${hours} h`;
  return hours > 0 ? `${hours} h ${minutes} min` : `${minutes} min ${Math.floor(seconds % 60)} s`;
}

/** An unchanged list is left alone, so that its text can be selected. */
function showList(id, rows, otherwise) {
  const key = JSON.stringify([rows, otherwise]);
  if (byId(id).shown === key) return;
  byId(id).shown = key;
  const items = rows.map(([text, aside]) =>
    element('li', {}, element('span', {}, text), element('span', { className: 'quiet' }, aside)),
  );
  byId(id).replaceChildren(...(items.length > 0 ? items : [element('li', { className: 'quiet' }, otherwise)]));
}

function formatTime(text) {
  const time = new Date(text);
  const isToday = time.toDateString() === new Date().toDateString();
  return time.toLocaleString([], { timeStyle: 'short', ...(!isToday && { dateStyle: 'short' }) });
}

function showHealth({ problem, info, load, uptime, metrics, playing, failures, history }) {
  if (problem) showState(problem.code === 'rebooting' ? 'waiting' : 'bad', STATES[problem.code], problem.message);
  else showState(isMuted ? 'waiting' : 'good', isMuted ? 'Muted' : 'Running');
  if (problem && problem.code !== 'deviceLost') showLevels();
  setText(byId('load'), load === undefined ? '–' : `${Math.round(load * 100)}%`);
  setText(byId('xruns'), metrics ? String(history.reduce((sum, [, , xruns]) => sum + xruns, 0)) : '–');
  setText(byId('uptime'), formatUptime(uptime));
  const device = [info.device, `(${info.driver})`].join(' ').trim();
  const name = info.driver === 'null' ? 'The silent driver' : device;
  setText(byId('device'), `${name}, ${info.sampleRate / 1000} kHz, ${info.periodSize} frames`);
  drawHistory(byId('history'), history, setup);
  showList(
    'playing',
    playing.map(([name, count]) => [name, `× ${count}`]),
    'Nothing',
  );
  showList('failures', failures.map(({ message, time }) => [message, formatTime(time)]).reverse(), 'None');
}

function disconnect() {
  source?.close();
  clearTimeout(timer);
}

async function lose() {
  disconnect();
  byId('main').inert = true;
  showLevels();
  if (byId('state').textContent !== 'No access') {
    showState('bad', 'No connection', 'The connection is lost. This page keeps trying, and returns by itself.');
  }
  timer = setTimeout(connect, RETRY_MS);
  // An event stream does not tell why it failed.
  const answer = await fetch('controls', { method: 'HEAD', headers: authorization }).catch(() => undefined);
  if (answer?.status === 401) showState('bad', 'No access', 'The token has changed. Open the new address.');
}

/** A hidden page lets go, so that a phone in a pocket costs the installation nothing. */
function connect() {
  disconnect();
  if (document.hidden) return;
  source = new EventSource(token === null ? 'events' : `events?token=${encodeURIComponent(token)}`);
  source.onerror = lose;
  timer = setTimeout(lose, SILENCE_MS);
  const handlers = { setup: showSetup, control: showControl, levels: showLevels, health: showHealth };
  for (const [name, show] of Object.entries(handlers)) {
    source.addEventListener(name, ({ data }) => {
      clearTimeout(timer);
      timer = setTimeout(lose, SILENCE_MS);
      show(JSON.parse(data));
    });
  }
}

document.addEventListener('visibilitychange', connect);
connect();
