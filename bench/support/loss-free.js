import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { OURS, PEER, SOCKET } from '../contenders/index.js';
import { withProbe } from './probe.js';
import { mapValues, onStage } from './stage.js';

const SLICE_MS = 0.5;
const CALLS_BETWEEN_CLOCK_READS = 8;

/**
 * Calls `send(index)` at a steady rate a second, or as fast as it goes, and gives the number of calls. The event loop
 * has a turn after each slice, and `room(sent)` may give a promise to wait for then.
 */
export async function offer({ rate, seconds, send, room }) {
  const start = performance.now();
  let sent = 0;
  for (let now = start; now - start < seconds * 1000; now = performance.now()) {
    const due = rate === Infinity ? rate : Math.ceil((rate * (now - start)) / 1000);
    while (sent < due) {
      send(sent++);
      if (sent % CALLS_BETWEEN_CLOCK_READS === 0 && performance.now() - now > SLICE_MS) break;
    }
    await (room(sent) ?? (sent < due ? setImmediate() : sleep(1)));
  }
  return sent;
}

/** Resolves once the engine has caught up. A request sent into a full queue is lost too, so it asks again. */
export async function settle(contender) {
  while (!(await Promise.race([contender.sync().then(() => true), sleep(500, false)])));
}

/**
 * The highest rate of a trial that lost nothing. `trial(rate)` resolves to `{ offered, achieved, lost }`. Trials go flat out
 * until one loses something, and the rest then close in on the limit by bisection.
 */
export async function highestLossFreeRate(trials, trial) {
  let [best, passed, failed] = [0, 0, Infinity];
  for (let count = 0; count < trials; count++) {
    const rate = (passed + failed) / 2;
    const { achieved, offered, lost } = await trial(rate);
    if (lost) {
      failed = Math.min(rate, offered);
      // One unlucky trial must not hide what earlier ones showed to be possible.
      passed = Math.min(best, failed);
    } else {
      best = Math.max(best, achieved);
      if (rate < Infinity) passed = rate;
    }
  }
  return best;
}

/** Reports `search(contender, effort, check)` for each contender on the same JACK server, and the xruns meanwhile. */
export async function compareRates(report, { quick, periods }, { what, def, search, times }) {
  const effort = quick ? { trials: 1, seconds: 0.02 } : { trials: 7, seconds: 0.5 };
  for (const periodSize of periods) {
    const found = await onStage(periodSize, ({ jack, each }) =>
      withProbe(jack, (probe) =>
        each([OURS.jack, PEER, SOCKET], [def], async (contender, name) => {
          probe.xruns = 0;
          const rate = await search(contender, effort, (label, passed) => report.check(`${name}: ${label}`, passed));
          return { rate, xruns: probe.xruns };
        }),
      ),
    );
    const title = `${what} without loss, ${periodSize} frames`;
    report.table(
      title,
      'a second',
      mapValues(found, ({ rate }) => rate),
    );
    report.table(
      'xruns during the search',
      'count',
      mapValues(found, ({ xruns }) => xruns),
    );
    const over = (other) => found[OURS.jack].rate / found[other].rate;
    report.ratio(`${title}: ${OURS.jack} / ${PEER}`, over(PEER), periodSize === 256 ? { atLeast: times } : undefined);
    report.ratio(`${title}: ${OURS.jack} / ${SOCKET}`, over(SOCKET));
  }
}
