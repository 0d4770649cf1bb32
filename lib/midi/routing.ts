import { invalidArgument } from '../errors/index.js';
import { Voices } from '../patterns/live/voices.js';
import type { MidiMessage } from './message.js';

/** One instrument for all channels, or one for each channel that should sound: `{ 0: piano, 9: drums }`. */
export type MidiVoices = Voices | { readonly [channel: number]: Voices | undefined };

const CHANNELS = 16;
const CONTROLLER = {
  dataEntry: 6,
  volume: 7,
  pan: 10,
  expression: 11,
  dataEntryFine: 38,
  sustain: 64,
  otherParameterFine: 98,
  otherParameter: 99,
  parameterFine: 100,
  parameter: 101,
  allSoundOff: 120,
  resetControllers: 121,
  allNotesOff: 123,
} as const;
const NO_PARAMETER = 127;

/** Follows one channel's controllers, and plays its notes. */
class ChannelRouter {
  readonly #voices: Voices;
  readonly #only: { readonly channel: number };
  readonly #levels = { volume: 1, expression: 1 };
  #bend = 0;
  #bendRange: number | undefined;
  #parameter = [NO_PARAMETER, NO_PARAMETER];

  constructor(voices: Voices, channel: number) {
    this.#voices = voices;
    this.#only = { channel };
  }

  handle(message: MidiMessage): void {
    const voices = this.#voices;
    const only = this.#only;
    if (message.type === 'noteOn') voices.noteOn(message.note, message.velocity, only);
    else if (message.type === 'noteOff') voices.noteOff(message.note, only);
    else if (message.type === 'controlChange') this.#control(message.controller, message.value);
    else if (message.type === 'pitchBend') this.#setBend(message.value / (message.value > 0 ? 8191 : 8192));
  }

  /** Leaves no note, pedal, bend or volume behind for whoever plays these voices next. */
  reset(): void {
    this.#voices.guard(() => this.#voices.resetChannel(this.#only.channel));
  }

  #setBend(amount: number): void {
    this.#voices.bend((this.#bend = amount), { ...this.#only, range: this.#bendRange });
  }

  #setLevel(part: 'volume' | 'expression', value: number): void {
    this.#levels[part] = (value / 127) ** 2;
    this.#voices.volume(this.#levels.volume * this.#levels.expression, this.#only);
  }

  #control(controller: number, value: number): void {
    const voices = this.#voices;
    const only = this.#only;
    switch (controller) {
      case CONTROLLER.sustain:
        return voices.sustain(value >= 64, only);
      case CONTROLLER.volume:
        return this.#setLevel('volume', value);
      case CONTROLLER.expression:
        return this.#setLevel('expression', value);
      case CONTROLLER.pan:
        return voices.hasControl('pan') ? voices.set({ pan: Math.max(-1, (value - 64) / 63) }, only) : undefined;
      case CONTROLLER.parameter:
      case CONTROLLER.parameterFine:
        return void (this.#parameter[CONTROLLER.parameter - controller] = value);
      case CONTROLLER.otherParameter:
      case CONTROLLER.otherParameterFine:
        return void this.#parameter.fill(NO_PARAMETER);
      case CONTROLLER.dataEntry:
      case CONTROLLER.dataEntryFine:
        // Registered parameter 0 is the range of the bend, in semitones and cents.
        if (this.#parameter.some((part) => part !== 0)) return;
        this.#bendRange =
          controller === CONTROLLER.dataEntry ? value : Math.floor(this.#bendRange ?? 2) + Math.min(value, 99) / 100;
        return this.#setBend(this.#bend);
      case CONTROLLER.allSoundOff:
        return void voices.fadeOut(undefined, only).catch(() => {});
      case CONTROLLER.resetControllers:
        this.#parameter.fill(NO_PARAMETER);
        voices.sustain(false, only);
        this.#setBend(0);
        return this.#setLevel('expression', 127);
      default:
        // The mode messages above it end all notes too.
        if (controller >= CONTROLLER.allNotesOff) voices.allNotesOff(only);
    }
  }
}

function isMidiVoices(target: unknown): target is MidiVoices {
  if (target instanceof Voices) return true;
  if (typeof target !== 'object' || target === null || Object.keys(target).length === 0) return false;
  const isChannel = (key: string): boolean => /^\d+$/.test(key) && Number(key) < CHANNELS;
  return Object.entries(target).every(
    ([key, each]) => isChannel(key) && (each === undefined || each instanceof Voices),
  );
}

/** Plays MIDI messages on voices. */
export class Router {
  readonly #target: MidiVoices;
  readonly #channels = new Map<number, ChannelRouter>();

  constructor(target: MidiVoices) {
    this.#target = target;
    if (!isMidiVoices(target)) throw invalidArgument('the target', 'Voices, or Voices by channel from 0 to 15', target);
  }

  send(message: MidiMessage): void {
    if (message.type === 'reset') return this.reset();
    if (!('channel' in message)) return;
    const { channel } = message;
    const voices = this.#target instanceof Voices ? this.#target : this.#target[channel];
    if (voices === undefined) return;
    if (!this.#channels.has(channel)) this.#channels.set(channel, new ChannelRouter(voices, channel));
    voices.guard(() => this.#channels.get(channel)?.handle(message));
  }

  /** Releases the notes of the channels that it has played on. */
  reset(): void {
    for (const channel of this.#channels.values()) channel.reset();
    this.#channels.clear();
  }
}
