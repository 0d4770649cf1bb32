// The plucked saws of `instruments.js` in the nodes of node-web-audio-api.
import { writeSoundFile } from 'node-scsynth';
import { SAMPLE_RATE } from './timing.js';

/** A node costs time even while it is silent. So each few notes get a context of their own, which also uses every core. */
const NOTES_IN_PART = 12;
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
  const channels = [0, 1].map(() => new Float32Array(Math.ceil(duration * SAMPLE_RATE)));
  async function addPart(notes) {
    const first = Math.floor(notes[0].time * SAMPLE_RATE);
    const end = Math.min(channels[0].length, Math.ceil((notes.at(-1).time + notes.at(-1).length) * SAMPLE_RATE));
    const context = new OfflineAudioContext(2, end - first, SAMPLE_RATE);
    for (const note of notes) pluck(context, { ...note, time: Math.max(0, note.time - first / SAMPLE_RATE) });
    const part = await context.startRendering();
    channels.forEach((sum, channel) =>
      part.getChannelData(channel).forEach((sample, frame) => (sum[first + frame] += sample)),
    );
  }
  const parts = Array.from({ length: Math.ceil(plucks.length / NOTES_IN_PART) }, (_, part) =>
    plucks.slice(part * NOTES_IN_PART, (part + 1) * NOTES_IN_PART),
  );
  await Promise.all(parts.map(addPart));
  await writeSoundFile(output, { sampleRate: SAMPLE_RATE, channels }, { sampleFormat: 'float' });
}
