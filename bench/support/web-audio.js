// The plucked saws of `instruments.js` in the nodes of node-web-audio-api.
import { writeSoundFile } from 'node-scsynth';
import { SAMPLE_RATE } from './timing.js';

/** Every node costs time from its making on, so notes are made only this many seconds ahead. */
const AHEAD = 0.25;
/** These make its saws and its envelope as loud as SuperCollider's. */
const [SAW_LEVEL, DECAYS_IN_NOTE] = [0.5, 4];

function pluck(context, { time, freq, pan, length }) {
  const [filter, envelope, panner] = [context.createBiquadFilter(), context.createGain(), context.createStereoPanner()];
  const play = (type, frequency) => {
    const oscillator = context.createOscillator();
    oscillator.type = type;
    oscillator.frequency.value = frequency;
    oscillator.start(time);
    oscillator.stop(time + length);
    return oscillator;
  };
  for (const detuning of [1, 1.007, 0.993]) play('sawtooth', freq * detuning).connect(filter);

  const sweep = context.createGain();
  sweep.gain.value = 600;
  play('sine', 0.3).connect(sweep).connect(filter.frequency);
  filter.frequency.automationRate = 'k-rate';
  filter.frequency.value = 1500;
  filter.Q.value = -20 * Math.log10(0.4);

  envelope.gain.setValueAtTime(0, time).linearRampToValueAtTime(0.02 * SAW_LEVEL, time + 0.01 * length);
  envelope.gain.setTargetAtTime(0, time + 0.01 * length, length / DECAYS_IN_NOTE);
  panner.pan.value = pan;
  filter.connect(envelope).connect(panner).connect(context.destination);
}

export async function renderWithWebAudio({ plucks, duration }, output) {
  const { OfflineAudioContext } = await import('node-web-audio-api');
  const context = new OfflineAudioContext(2, Math.ceil(duration * SAMPLE_RATE), SAMPLE_RATE);
  const makeNotesFrom = (start) => {
    for (const note of plucks) if (note.time >= start && note.time < start + AHEAD) pluck(context, note);
  };
  makeNotesFrom(0);
  for (let start = AHEAD; start < duration; start += AHEAD) {
    void context.suspend(start - AHEAD / 10).then(() => (makeNotesFrom(start), context.resume()));
  }
  const sound = await context.startRendering();
  const channels = [0, 1].map((channel) => sound.getChannelData(channel));
  await writeSoundFile(output, { sampleRate: SAMPLE_RATE, channels }, { sampleFormat: 'float' });
}
