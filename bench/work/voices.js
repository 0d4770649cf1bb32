// How many voices play before JACK reports an overrun, and the CPU time that a fixed number takes.
import { setTimeout as sleep } from 'node:timers/promises';
import { OURS, SOCKET } from '../contenders/index.js';
import { pad } from '../support/instruments.js';
import { withProbe } from '../support/probe.js';
import { watchUsage } from '../support/processes.js';
import { mapValues, onStage } from '../support/stage.js';

const STOCK = 'stock scsynth';
const AT_ONCE = 100;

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

/** The machine itself causes an xrun now and then, so a number of voices fails only if it does so every time. */
async function holds(probe, { attempts, milliseconds }) {
  for (let attempt = 0; attempt < attempts; attempt++) {
    probe.xruns = 0;
    await sleep(milliseconds);
    if (probe.xruns === 0) return true;
  }
  return false;
}

async function ramp(contender, probe, effort) {
  const resize = choir(contender);
  await resize(effort.fixed);
  const counted = (await contender.synthCount()) === effort.fixed;
  const { cpu } = await watchUsage(contender.pids, (4 * effort.milliseconds) / 1000);

  // From well below the number that would fill the core, in steps of 2% of it.
  const step = Math.ceil((2 * effort.fixed) / cpu);
  let most = 0;
  for (let steps = 10; steps <= effort.mostSteps; steps += steps < 35 ? 5 : 1) {
    await resize(steps * step);
    if (!(await holds(probe, effort))) break;
    most = steps * step;
  }
  await resize(0);
  return { counted, cpu, most };
}

export default async function (report, { quick, periods }) {
  const effort = quick
    ? { fixed: 20, milliseconds: 10, attempts: 1, mostSteps: 10 }
    : { fixed: 400, milliseconds: 250, attempts: 3, mostSteps: 60 };
  for (const periodSize of periods) {
    const { [OURS.jack]: ours, [SOCKET]: stock } = await onStage(periodSize, ({ jack, each }) =>
      withProbe(jack, (probe) => each([OURS.jack, SOCKET], [pad], (contender) => ramp(contender, probe, effort))),
    );
    const found = { [OURS.jack]: ours, [STOCK]: stock };
    report.check('both engines played the voices asked for', ours.counted && stock.counted);
    const title = `voices before an overrun, ${periodSize} frames`;
    const cpuTitle = `CPU for ${effort.fixed} voices, ${periodSize} frames`;
    report.table(
      title,
      'voices',
      mapValues(found, ({ most }) => most),
    );
    report.table(
      cpuTitle,
      '% of a core',
      mapValues(found, ({ cpu }) => cpu),
    );
    report.ratio(`${title}: ${OURS.jack} / ${STOCK}`, ours.most / stock.most, { atLeast: 1 });
    report.ratio(`${cpuTitle}: ${OURS.jack} / ${STOCK}`, ours.cpu / stock.cpu);
  }
}
