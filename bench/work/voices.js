// How many voices play before JACK reports an overrun, and the CPU time that a fixed number takes.
import { setTimeout as sleep } from 'node:timers/promises';
import { OURS, SOCKET, SUPERNOVA } from '../contenders/index.js';
import { pad } from '../support/instruments.js';
import { withProbe } from '../support/probe.js';
import { watchUsage } from '../support/processes.js';
import { mapValues, onStage } from '../support/stage.js';
import { repeat, SAMPLE_RATE } from '../support/timing.js';

const STOCK = 'stock scsynth';
const AT_ONCE = 50;
const STEP = 10;
/** How many periods in a row must pass with no overrun. */
const CLEAN_PERIODS = 50;
const MAX_RAMP_MS = 60_000;

/** A server that loses a packet under overload would never answer. */
function inTime(name, work) {
  const overdue = sleep(MAX_RAMP_MS, undefined, { ref: false }).then(() => {
    throw new Error(`${name} stopped answering, or never had an overrun`);
  });
  return Promise.race([work, overdue]);
}

/** Gives a function that starts or frees voices until so many play. */
function choir(contender) {
  const voices = [];
  return async (count) => {
    while (voices.length !== count) {
      const change = Math.max(-AT_ONCE, Math.min(AT_ONCE, count - voices.length));
      if (change > 0) voices.push(...(await Promise.all(Array.from({ length: change }, () => contender.start(pad)))));
      else for (const voice of voices.splice(change)) voice.free();
      await contender.sync();
    }
  };
}

/** A virtual machine has overruns with no voice at all, so a number of voices fails only if it has them every time. */
async function holds(probe, periodSize, seconds) {
  const milliseconds = (1000 * CLEAN_PERIODS * periodSize) / SAMPLE_RATE;
  for (let left = seconds * 1000; left > 0; left -= milliseconds) {
    probe.xruns = 0;
    await sleep(milliseconds);
    if (probe.xruns === 0) return true;
  }
  return false;
}

async function ramp(contender, probe, periodSize, { fixed, seconds, most: limit }) {
  const resize = choir(contender);
  probe.xruns = 0;
  await sleep(seconds * 1000);
  const strays = probe.xruns / seconds;
  await resize(fixed);
  const counted = (await contender.synthCount()) === fixed;
  const { cpu } = await watchUsage(contender.pids, seconds);

  // Upwards, in ever smaller steps, so that the engine is never far past what it can do.
  let most = 0;
  for (const step of [40 * STEP, 10 * STEP, 3 * STEP, STEP]) {
    while (most + step <= limit) {
      await resize(most + step);
      if (!(await holds(probe, periodSize, seconds))) break;
      most += step;
    }
  }
  await resize(0);
  return { strays, counted, cpu, most };
}

export default async function (report, { quick, periods }) {
  const effort = quick
    ? { rounds: 1, fixed: 20, seconds: 0.05, most: STEP }
    : { rounds: 3, fixed: 400, seconds: 1, most: 16_000 };
  for (const periodSize of periods) {
    const rounds = await onStage(periodSize, ({ jack, each }) =>
      withProbe(jack, (probe) =>
        repeat(effort.rounds, () =>
          each([OURS.jack, SOCKET, SUPERNOVA], [pad], (contender, name) =>
            inTime(name, ramp(contender, probe, periodSize, effort)),
          ),
        ),
      ),
    );
    const found = mapValues({ [OURS.jack]: OURS.jack, [STOCK]: SOCKET, [SUPERNOVA]: SUPERNOVA }, (name) =>
      rounds.map((round) => round[name]),
    );
    report.check(
      'all engines played the voices asked for',
      Object.values(found).every((ramps) => ramps.every(({ counted }) => counted)),
    );
    const table = (title, unit, figure) =>
      report.table(
        title,
        unit,
        mapValues(found, (ramps) => ramps.map((each) => each[figure])),
      );
    table(`overruns with no voice, ${periodSize} frames`, 'a second', 'strays');
    const title = `voices before an overrun, ${periodSize} frames`;
    const voices = table(title, 'voices', 'most');
    for (const [other, atLeast] of Object.entries({ [STOCK]: 1.5, [SUPERNOVA]: 1 })) {
      report.ratio(`${title}: ${OURS.jack} / ${other}`, voices[OURS.jack].median / voices[other].median, { atLeast });
    }
    const cpuTitle = `CPU for ${effort.fixed} voices, ${periodSize} frames`;
    const cpu = table(cpuTitle, '% of a core', 'cpu');
    report.ratio(`${cpuTitle}: ${OURS.jack} / ${STOCK}`, cpu[OURS.jack].median / cpu[STOCK].median);
  }
}
