// The most control changes a second that reach the engine with none lost.
import { setTimeout as sleep } from 'node:timers/promises';
import { tone } from '../support/instruments.js';
import { compareRates, highestLossFreeRate, offer, settle } from '../support/loss-free.js';

const VOICES = 16;
const freqOf = (index) => 100 + (index % 9973);

async function search(contender, { trials, seconds }, check) {
  const voices = await Promise.all(Array.from({ length: VOICES }, () => contender.start(tone)));
  const send = (index) => voices[index % VOICES].set(freqOf(index));
  return highestLossFreeRate(trials, async (rate) => {
    const [start, losses] = [performance.now(), contender.losses()];
    const sent = await offer({ rate, seconds, send, room: contender.room });
    // Time for the socket to empty, or the request alone could count as a loss.
    await sleep(2);
    await settle(contender);
    const achieved = (1000 * sent) / (performance.now() - start);
    const lost = contender.losses() > losses;
    if (!lost) check('the last change arrived', (await voices[(sent - 1) % VOICES].get()) === freqOf(sent - 1));
    return { offered: sent / seconds, achieved, lost };
  });
}

export default (report, options) =>
  compareRates(report, options, { what: 'control changes', def: tone, search, times: 30 });
