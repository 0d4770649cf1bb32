// From the call of boot to the first reply, with jackd already running. Importing the library is timed apart.
import { OURS, PEER } from '../contenders/index.js';
import { callInNewProcess } from '../support/processes.js';
import { compileJackClient, mapValues, onStage } from '../support/stage.js';
import { inTurns, quantile } from '../support/timing.js';

const NEWCOMER = new URL('../support/newcomer.js', import.meta.url);
/** Shows what the ALSA driver costs on a device that is not itself a JACK client. */
const ALSA_ALONE = `${OURS.alsa}'s null PCM`;
const BARE_CLIENT = 'bare JACK client in C, with no engine';
const importAndBoot = ({ importing, boots }) => importing + boots[0];
const untilPlaying = (run) => importAndBoot(run) + run.defining + run.loading + run.starting;
const FIGURES = {
  import: { pick: ({ importing }) => importing },
  'first boot': { pick: ({ boots }) => boots[0], target: { atLeast: 8 } },
  // We load plugins when a definition needs them, so some of the cost of booting is here.
  'first boot and first definition': { pick: ({ boots, loading }) => boots[0] + loading },
  'import and first boot': { pick: importAndBoot },
  'import to a playing synth, with our SynthDef builder': { pick: untilPlaying },
  'later boots': { pick: ({ boots }) => boots.slice(1), target: { atLeast: 40 } },
};

export default async function (report, { quick }) {
  const boots = quick ? 2 : 6;
  const { [BARE_CLIENT]: bare, ...runs } = await onStage(256, ({ jack, alsa, settings }) => {
    const run = (name, devices) => () =>
      callInNewProcess(NEWCOMER, 'timeBoots', name, { ...settings, devices: devices ?? settings.devices }, boots);
    const bareClient = compileJackClient('bare_client');
    const others = {
      [OURS.null]: run(OURS.null),
      [ALSA_ALONE]: run(OURS.alsa, { alsa: alsa.define('nowhere', 'type null') }),
      [OURS.alsa]: run(OURS.alsa),
    };
    return inTurns(quick ? 1 : 9, {
      ...(!quick && others),
      [OURS.jack]: run(OURS.jack),
      [PEER]: run(PEER),
      [BARE_CLIENT]: async () => (await jack.run(bareClient, boots)).trim().split('\n').map(Number),
    });
  });
  report.check(
    'every engine told its status',
    Object.values(runs)
      .flat()
      .every(({ empty }) => empty),
  );
  const median = (name, pick) => quantile(runs[name].map(pick), 0.5);
  for (const name of Object.keys(runs).filter((name) => name !== PEER)) {
    const times = median(PEER, importAndBoot) / median(name, untilPlaying);
    report.ratio(`${PEER}'s import and first boot / import to a playing synth on ${name}`, times, { atLeast: 6 });
  }
  for (const [title, { pick, target }] of Object.entries(FIGURES)) {
    const samples = mapValues(runs, (each) => each.flatMap(pick));
    if (target) samples[BARE_CLIENT] = bare.flatMap((times) => pick({ boots: times }));
    const { [PEER]: peer, ...rows } = report.table(title, 'ms', samples);
    for (const [name, { median }] of Object.entries(rows)) {
      report.ratio(`${title}: ${PEER} / ${name}`, peer.median / median, name === BARE_CLIENT ? undefined : target);
    }
  }
}
