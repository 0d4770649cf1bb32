// The program of an engine's own process: it boots the embedded engine, and passes everything on.
import type { EmbeddedTransport } from '../../boot/embedded-transport.js';
import { openEngine } from '../../boot/open-engine.js';
import type { EngineSettings } from '../../boot/options.js';
import { ScsynthError } from '../../errors/index.js';
import type { BusRing } from '../../server/protocol/embedded-engine.js';
import { ControlCopy } from './control-copy.js';
import {
  type Answer,
  type EngineState,
  type Happening,
  type Job,
  type Order,
  type PlainError,
  type Report,
  systemSeconds,
} from './messages.js';
import { RingCopy } from './ring-copy.js';

/** Between reports while the engine sounds, and while an offline one works on commands that may get no answer. */
const LIVE_REPORT_MS = 20;
const BUSY_REPORT_MS = 1;

const rings = new Map<number, { ring: BusRing; copy: RingCopy }>();
/** They stay until a report holds their last frames. */
const closedRings: number[] = [];
const happenings: Happening[] = [];
let transport: EmbeddedTransport;
let controls: ControlCopy | undefined;
let ordersTaken = 0;
let bytesWritten = 0;
let isReportDue = false;
let hasEnded = false;
/** Whether the pipe has yet to take the last report. */
let isSending = false;

function plain(error: unknown): PlainError {
  const { code, message } = error as ScsynthError;
  return { code: error instanceof ScsynthError ? code : 'COMMAND_FAILED', message };
}

function readState(): EngineState {
  // Two readings, since a reply is queued before its command leaves.
  const metrics = { ...transport.engine.metrics(), replyQueueBytes: transport.engine.metrics().replyQueueBytes };
  const { info, now, queuedBytes } = transport;
  return { info, metrics, now, readAt: systemSeconds(), ordersTaken, bytesTaken: bytesWritten - queuedBytes };
}

function sendReport(): void {
  // While the application stalls, replies wait in the engine's queue, which has a limit and counts what it drops.
  if (isSending) return transport?.pause();
  if (!isReportDue) return;
  isReportDue = false;
  const state = transport && readState();
  const report: Report = {
    state,
    controls: controls?.takeChanges() ?? [],
    rings: [],
    happenings: happenings.splice(0),
  };
  for (const [id, { copy }] of rings) {
    const update = copy.takeUpdate();
    if (update) report.rings.push([id, update]);
  }
  const isLast = hasEnded;
  isSending = true;
  process.send!(report, undefined, undefined, (error) => (error || isLast ? process.exit() : reportSent()));
  for (const id of closedRings.splice(0)) rings.delete(id);
  if (state?.info.driver !== 'offline') return;
  const { commandQueueBytes, pendingJobs, replyQueueBytes } = state.metrics;
  if (commandQueueBytes + pendingJobs + replyQueueBytes > 0) setTimeout(reportSoon, BUSY_REPORT_MS);
}

function reportSent(): void {
  isSending = false;
  if (isReportDue) setImmediate(sendReport);
  transport?.resume();
}

function reportSoon(): void {
  if (!isReportDue) setImmediate(sendReport);
  isReportDue = true;
}

function tell(...happening: Happening): void {
  happenings.push(happening);
  reportSoon();
}

function end(...happening: Happening): void {
  hasEnded = true;
  tell(...happening);
}

async function boot(settings: EngineSettings): Promise<void> {
  transport = await openEngine(settings);
  controls = new ControlCopy(transport.engine.controlBuses);
  const copy = (bytes: Buffer, start: number, stop: number): Buffer => Buffer.from(bytes.subarray(start, stop));
  transport.listen({
    reply: (tag, ...message) => tell('reply', tag, copy(...message)),
    notice: (...message) => tell('notice', copy(...message)),
    fail: (tag, failure) => tell('fail', tag, failure),
    done: (tag) => tell('done', tag),
    cleared: (tag) => tell('cleared', tag),
    log: (line) => tell('log', line),
    event: (event) => tell('event', event),
    drain: reportSoon,
    closed: () => end('ended'),
  });
  transport.replayBootLog();
  tell('booted', transport.ids);
  if (settings.driver !== 'offline') setInterval(reportSoon, LIVE_REPORT_MS);
}

async function run(job: Job): Promise<Answer> {
  const { engine, info } = transport;
  const arrays = (count: number, frames: number) => Array.from({ length: count }, () => new Float32Array(frames));
  let result: Float32Array[] = [];
  if (job[0] === 'openFile') return engine.files.open(job[1], job[2]);
  if (job[0] === 'closeFile') return engine.files.close(job[1]);
  if (job[0] === 'advance') await engine.advance(job[1], (result = arrays(info.outputs, job[1])), job[2]);
  else if (job[0] === 'readBuffer') await engine.readBuffer(job[1], job[2], (result = arrays(job[3], job[4])));
  else if (job[0] === 'closeRing') await rings.get(job[1])?.ring.close();
  else await engine[job[0]](job[1], job[2], job[3]);
  return result;
}

async function answer(id: number, job: Job): Promise<void> {
  try {
    tell('answer', id, await run(job));
  } catch (error) {
    tell('answer', id, [], plain(error));
  }
  if (job[0] === 'closeRing') closedRings.push(job[1]);
}

function obey(order: Order): void {
  switch (order[0]) {
    case 'boot':
      return void boot(order[1]).catch((error) => end('bootFailed', plain(error)));
    case 'write':
      bytesWritten += order[1].length;
      return transport.write(order[1]);
    case 'cancel': {
      if (transport.cancel(order[1])) return;
      const message = "A bundle that was cancelled has run, since the engine's process got the word too late.";
      return tell('fail', 0, { code: 'DROPPED', address: '', message, muted: false });
    }
    case 'job':
      return void answer(order[1], order[2]);
    case 'openRing': {
      const ring = transport.engine.openRing({ ...order[2], onProgress: reportSoon });
      const copy = new RingCopy(ring, { isWriter: order[2].direction === 'tap', hasEngine: true });
      return void rings.set(order[1], { ring, copy });
    }
    case 'ring':
      return rings.get(order[1])?.copy.apply(order[2]);
    case 'controls':
      return controls?.apply(order[1]);
    case 'close':
      return void transport.close().then(() => end('ended'));
  }
}

process.title = 'node-scsynth';
process.on('message', (order: Order) => {
  ordersTaken++;
  if (!hasEnded) obey(order);
  if (transport && order[0] !== 'ring') reportSoon();
});
process.on('disconnect', () => process.exit());
process.on('warning', (warning) => warning instanceof ScsynthError && tell('warning', plain(warning)));
