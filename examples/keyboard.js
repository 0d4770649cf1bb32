// A polyphonic instrument for a MIDI keyboard or the computer's own. Ctrl-C fades it out.
//
//   node examples/keyboard.js                                the computer's keyboard
//   node examples/keyboard.js --midi keystation              a MIDI port, by a part of its name ('' for the first)
//   cat /dev/snd/midiC1D0 | node examples/keyboard.js --raw  MIDI bytes from a pipe, with no port library
//
// Add --samples FOLDER to play its sound files in place of the synth, and --record take.wav to keep what is played.
import { parseArgs } from 'node:util';
import { boot } from 'node-scsynth';
import { MidiInput } from 'node-scsynth/midi';
import { ControlSpec, Voices } from 'node-scsynth/patterns';
import { loadSampler, masterOf } from 'node-scsynth/playback';
import { Env, EnvGen, Out, Pan2, RLPF, Saw, synthDef } from 'node-scsynth/synthdef';

const KEYS = 'awsedftgyhujkolp;';
const CTRL_C = '\x03';
const MODULATION_WHEEL = 1;
// A terminal reports no key-up, so a note lasts for as long as its key repeats.
const HOLD_MILLISECONDS = 600;

const { values: options } = parseArgs({
  options: {
    midi: { type: 'string' },
    raw: { type: 'boolean' },
    samples: { type: 'string' },
    record: { type: 'string' },
  },
});

const keys = synthDef('keys', { freq: 440, amp: 0.2, pan: 0, brightness: 4, gate: 1 }, (c) => {
  const level = EnvGen.kr({ envelope: Env.adsr(0.005, 0.4, 0.6, 0.8), gate: c.gate, doneAction: 'freeSelf' });
  const freq = c.freq.lag(0.02);
  const cutoff = freq.mul(c.brightness.lag(0.05)).mul(level.add(0.3)).clip(80, 12000);
  Out.ar(0, Pan2.ar(RLPF.ar(Saw.ar(freq), cutoff, 0.7).mul(level), c.pan, c.amp.lag(0.02)));
});

const input = options.midi === undefined ? new MidiInput() : await MidiInput.open({ port: options.midi || undefined });
const server = await boot();
await server.load(keys);
(await masterOf(server)).set({ limit: true });
const recording = options.record ? await server.record(options.record) : undefined;
const voices = options.samples
  ? await loadSampler(server, options.samples)
  : new Voices(server, keys, { maxVoices: 12 });
const brightness = new ControlSpec({ minval: 1.5, maxval: 20, warp: 'exp' });

input.connect(voices);
input.on('noteOn', ({ note }) => console.log(`note ${note}`));
input.on('controlChange', ({ controller, value }) => {
  if (controller === MODULATION_WHEEL) voices.set({ brightness: brightness.map(value / 127) });
});

let isQuitting = false;

function play(bytes) {
  if (!isQuitting) input.write(bytes);
}

async function quit() {
  if (isQuitting) return;
  isQuitting = true;
  console.log('fading out');
  const faded = voices.fadeOut(0.5);
  input.close();
  await faded;
  await recording?.stop();
  await server.quit();
  process.exit();
}

function listenToComputerKeyboard() {
  const releases = new Map();
  let lowest = 60;
  let isPedalDown = false;
  function press(key) {
    if (key === CTRL_C) return quit();
    if (key === 'z') lowest = Math.max(24, lowest - 12);
    if (key === 'x') lowest = Math.min(96, lowest + 12);
    if (key === ' ') {
      isPedalDown = !isPedalDown;
      play([0xb0, 64, isPedalDown ? 127 : 0]);
    }
    if (!KEYS.includes(key)) return;
    const note = lowest + KEYS.indexOf(key);
    if (releases.has(note)) return releases.get(note).refresh();
    const release = () => {
      releases.delete(note);
      play([0x80, note, 0]);
    };
    releases.set(note, setTimeout(release, HOLD_MILLISECONDS));
    play([0x90, note, 100]);
  }
  if (process.stdin.isTTY) process.stdin.setRawMode(true);
  process.stdin.setEncoding('utf8').on('data', (text) => [...String(text).toLowerCase()].forEach(press));
  console.log(`Play with ${KEYS}; z and x change the octave, space is the pedal, and Ctrl-C ends.`);
}

process.on('SIGINT', quit).on('SIGTERM', quit);
if (options.raw) {
  process.stdin.on('data', play).on('end', quit);
  console.log('Play MIDI bytes into standard input; Ctrl-C ends.');
} else if (options.midi === undefined) listenToComputerKeyboard();
else console.log(`Play on ${input.name}; Ctrl-C ends.`);
