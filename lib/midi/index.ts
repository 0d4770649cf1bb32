export { decodeMidiFile, readMidiFile, type MidiFile, type MidiFileEvent } from './file.js';
export { MidiInput, type MidiInputEvents } from './input.js';
export { encodeMidi, type MidiMessage } from './message.js';
export { MidiOutput } from './output.js';
export { decodeMidi } from './parser.js';
export { playMidiFile, type PlayMidiFileOptions } from './play-file.js';
export { listMidiPorts, type MidiPortOptions } from './ports.js';
export type { MidiVoices } from './routing.js';
