import { ignore } from '../async/promises.js';
import { invalidArgument } from '../errors/index.js';
import { accessOf } from '../server/access.js';
import type { Voices } from '../patterns/live/voices.js';
import { isInstrument, type Instrument } from '../patterns/play/instrument.js';
import { report } from '../patterns/time/sequencer.js';
import { CONTROLLER, type MidiMessage } from './message.js';

/** One instrument for all channels, or one for each channel that should sound: `{ 0: piano, 9: drums }`. */
export type MidiVoices = Voices | Instrument | { readonly [channel: number]: Voices | Instrument | undefined };

const CHANNELS = 16;
const NOTES = 128;
const ALL_SOUND_OFF_SECONDS = 0.02;
const NO_PARAMETER = 127;

/** Messages from a port have no caller to throw to. */
function guard({ server }: Instrument, work: () => void): void {
  try {
    work();
  } catch (error) {
    report(accessOf(server), error);
  }
}

/** Follows one channel's controllers, and plays its notes. */
class ChannelRouter {
  readonly #instrument: Instrument;
  readonly #only: { readonly channel: number };
  readonly #levels = { volume: 1, expression: 1 };
  #isPedalDown = false;
  #bend = 0;
  #bendRange: number | undefined;
  #parameter = [NO_PARAMETER, NO_PARAMETER];

  constructor(instrument: Instrument, channel: number) {
    this.#instrument = instrument;
    this.#only = { channel };
  }

  handle(message: MidiMessage): void {
    const instrument = this.#instrument;
    const only = this.#only;
    if (message.type === 'noteOn') instrument.noteOn(message.note, message.velocity, only);
    else if (message.type === 'noteOff') instrument.noteOff(message.note, only);
    else if (message.type === 'controlChange') this.#control(message.controller, message.value);
    else if (message.type === 'pitchBend') this.#setBend(message.value / (message.value > 0 ? 8191 : 8192));
  }

  /** Leaves no note, pedal, bend or volume behind for whoever plays this instrument next. */
  reset(): void {
    guard(this.#instrument, () => this.#instrument.reset(this.#only));
  }

  #setBend(amount: number): void {
    this.#instrument.bend((this.#bend = amount), { ...this.#only, range: this.#bendRange });
  }

  #setLevel(part: 'volume' | 'expression', value: number): void {
    this.#levels[part] = (value / 127) ** 2;
    this.#instrument.volume(this.#levels.volume * this.#levels.expression, this.#only);
  }

  #control(controller: number, value: number): void {
    const instrument = this.#instrument;
    const only = this.#only;
    switch (controller) {
      case CONTROLLER.sustain:
        return void instrument.sustain((this.#isPedalDown = value >= 64), only);
      case CONTROLLER.volume:
        return this.#setLevel('volume', value);
      case CONTROLLER.expression:
        return this.#setLevel('expression', value);
      case CONTROLLER.pan:
        return void instrument.pan?.(Math.max(-1, (value - 64) / 63), only);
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
        Promise.resolve(instrument.fadeOut(ALL_SOUND_OFF_SECONDS, only)).catch(ignore);
        // The player's foot is still on it.
        return void (this.#isPedalDown && instrument.sustain(true, only));
      case CONTROLLER.resetControllers:
        this.#parameter.fill(NO_PARAMETER);
        instrument.sustain((this.#isPedalDown = false), only);
        this.#setBend(0);
        return this.#setLevel('expression', 127);
      default:
        // It lets go of the keys and no more, so the pedal still holds its notes.
        if (controller >= CONTROLLER.allNotesOff)
          for (let note = 0; note < NOTES; note++) instrument.noteOff(note, only);
    }
  }
}

function isMidiVoices(target: unknown): target is MidiVoices {
  if (isInstrument(target)) return true;
  if (typeof target !== 'object' || target === null || Object.keys(target).length === 0) return false;
  const isChannel = (key: string): boolean => /^\d+$/.test(key) && Number(key) < CHANNELS;
  return Object.entries(target).every(([key, each]) => isChannel(key) && (each === undefined || isInstrument(each)));
}

/** Plays MIDI messages on instruments. */
export class Router {
  readonly #target: MidiVoices;
  readonly #channels = new Map<number, ChannelRouter>();

  constructor(target: MidiVoices) {
    this.#target = target;
    if (!isMidiVoices(target))
      throw invalidArgument(
        'the target',
        'an instrument such as Voices, or instruments by channel from 0 to 15',
        target,
      );
  }

  send(message: MidiMessage): void {
    if (message.type === 'reset') return this.reset();
    if (!('channel' in message)) return;
    const { channel } = message;
    const instrument = isInstrument(this.#target) ? this.#target : this.#target[channel];
    if (instrument === undefined) return;
    if (!this.#channels.has(channel)) this.#channels.set(channel, new ChannelRouter(instrument, channel));
    guard(instrument, () => this.#channels.get(channel)?.handle(message));
  }

  /** Releases the notes of the channels that it has played on. */
  reset(): void {
    for (const channel of this.#channels.values()) channel.reset();
    this.#channels.clear();
  }
}
