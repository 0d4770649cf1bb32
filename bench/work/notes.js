// The most notes a second that start and end, with JavaScript told of every end.
import { blip } from '../support/instruments.js';
import { compareRates, highestLossFreeRate, offer, settle } from '../support/loss-free.js';
import { until } from '../support/timing.js';

/** Synths cost the audio thread time, so the sender waits while this many have yet to end. */
const MAX_UNDER_WAY = 1000;

async function search(contender, { trials, seconds }, check) {
  const send = (index) => contender.note(blip, 200 + (index % 800));
  return highestLossFreeRate(trials, async (rate) => {
    const [start, losses] = [performance.now(), contender.losses()];
    contender.notesEnded = 0;
    const fewerThan = (most, sent) => () => sent - contender.notesEnded < most;
    const room = (sent) => (fewerThan(MAX_UNDER_WAY, sent)() ? undefined : until(fewerThan(MAX_UNDER_WAY, sent), 0.1));
    const sent = await offer({ rate, seconds, send, room });
    const allEnded = await until(fewerThan(1, sent), 0.3);
    const achieved = (1000 * sent) / (performance.now() - start);
    await settle(contender);
    const lost = !allEnded || contender.losses() > losses;
    if (!lost) check('no synth is left', (await contender.synthCount()) === 0);
    return { offered: sent / seconds, achieved, lost };
  });
}

export default (report, options) => compareRates(report, options, { what: 'notes', def: blip, search, times: 10 });
