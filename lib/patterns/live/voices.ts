import { checkControls } from '../../server/access.js';
import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
} from '../../errors/index.js';
import type { ControlValues, Placement, Server, Synth } from '../../server/index.js';
import type { ControlShape, SynthDef } from '../../synthdef/format/index.js';
import { checkInstrument } from '../events/bind.js';
import { midiCps } from '../pitch/units.js';
import { prepareInstrument, type Instrument } from '../play/definitions.js';
import { Voice } from '../play/voice.js';
import { Sequencer } from '../time/sequencer.js';

/** Seconds: short enough to make room at once, long enough not to click. */
const STEAL_FADE = 0.005;
const CHANNELS = 16;

/** Which held note gives way at the limit. With `'none'`, the new one is not played. */
export type StealPolicy = 'oldest' | 'quietest' | 'lowest' | 'highest' | 'none';

/** Options of `Voices`. */
export interface VoicesOptions<Controls extends ControlShape = ControlShape> extends Placement {
  /** The most synths at a time, releases included. Default 16. */
  readonly maxVoices?: number;
  /** Default `'oldest'`. Notes that are released, then those that only the pedal holds, always go first. */
  readonly steal?: StealPolicy;
  /** Semitones at full bend. Default 2. */
  readonly bendRange?: number;
  /** Controls for every note. `amp` is the level at full velocity. */
  readonly controls?: ControlValues<Controls>;
  /** Controls for one note. A `freq` or `amp` here replaces the one from the note or the velocity. */
  readonly mapNote?: (note: number, velocity: number, channel: number) => ControlValues<Controls>;
}

/** Each of the 16 channels has its own notes, pedal, bend and volume. */
export interface ChannelOptions {
  readonly channel?: number;
}

interface Channel {
  pedal: boolean;
  bend: number;
  volume: number;
  controls: Record<string, unknown>;
}

/** In the order in which they are stolen. */
const RELEASED = 0;
const PEDALLED = 1;
const DOWN = 2;

interface Sounding {
  readonly voice: Voice;
  readonly instrument: Instrument;
  readonly channel: Channel;
  readonly note: number;
  readonly velocity: number;
  /** Before bend. */
  readonly freq: number;
  /** Before volume, if it does not follow from the velocity. */
  readonly amp: number | undefined;
  hold: number;
}

const RANKS: Record<StealPolicy, (sounding: Sounding) => number> = {
  oldest: () => 0,
  quietest: ({ velocity }) => velocity,
  lowest: ({ note }) => note,
  highest: ({ note }) => -note,
  none: () => 0,
};

/** Plays a definition as a keyboard instrument. Inside `server.at` or a routine, its methods are sample-exact. */
export class Voices<Controls extends ControlShape = ControlShape> {
  readonly #sequencer: Sequencer;
  readonly #instrument: SynthDef | string;
  readonly #maxVoices: number;
  readonly #steal: StealPolicy;
  readonly #bendRange: number;
  readonly #placement: Placement;
  readonly #mapNote: VoicesOptions<Controls>['mapNote'];
  readonly #channels: Channel[] = Array.from({ length: CHANNELS }, () => ({
    pedal: false,
    bend: 0,
    volume: 1,
    controls: {},
  }));
  /** Oldest first. */
  #sounding: Sounding[] = [];

  constructor(server: Server, instrument: SynthDef<Controls> | string, options: VoicesOptions<NoInfer<Controls>> = {}) {
    this.#sequencer = Sequencer.of(server, 'Voices');
    checkInstrument('Voices', instrument);
    checkOptions('Voices', options, ['maxVoices', 'steal', 'bendRange', 'controls', 'mapNote', 'target', 'addAction']);
    const { maxVoices = 16, steal = 'oldest', bendRange = 2, controls = {}, mapNote, target, addAction } = options;
    if (mapNote !== undefined) checkFunction('mapNote', mapNote);
    this.#instrument = instrument;
    this.#maxVoices = checkInteger('maxVoices', maxVoices, 1);
    this.#steal = checkChoice('steal', steal, Object.keys(RANKS) as StealPolicy[]);
    this.#bendRange = checkNumber('bendRange', bendRange, 0, 128);
    this.#placement = { target, addAction };
    this.#mapNote = mapNote;
    this.set(controls);
  }

  /** The notes that a key or the pedal holds, oldest first. */
  get notes(): number[] {
    return this.#alive().flatMap(({ hold, note }) => (hold === RELEASED ? [] : [note]));
  }

  /** Starts a note, which may be fractional, and releases one of the same pitch. Velocity 0 is `noteOff`. */
  noteOn(note: number, velocity = 100, options: ChannelOptions = {}): Synth<Controls> | undefined {
    const [channel] = this.#chosen('noteOn', options, 0);
    checkNumber('note', note, 0, 127);
    if (checkNumber('velocity', velocity, 0, 127) === 0) return void this.noteOff(note, options);
    const own = (this.#mapNote?.(note, velocity, options.channel ?? 0) ?? {}) as Record<string, unknown>;
    const freq = checkNumber('freq from mapNote', own.freq ?? midiCps(note));
    const amp = own.amp === undefined ? undefined : checkNumber('amp from mapNote', own.amp);
    const instrument = prepareInstrument(this.#sequencer, this.#instrument);
    for (const other of this.#alive()) if (other.channel === channel && other.note === note) this.#release(other);
    const victim = this.#sounding.length < this.#maxVoices ? undefined : this.#victim();
    if (victim && victim.hold !== RELEASED && this.#steal === 'none') return undefined;

    const draft = { instrument, channel, note, velocity, freq, amp, hold: DOWN };
    const controls = { ...channel.controls, ...own, ...pitchOf(draft), ...levelOf(draft) };
    const voice = new Voice(this.#sequencer, instrument.name, controls, this.#placement);
    if (victim) this.#fadeOut(victim, STEAL_FADE);
    this.#sounding.push({ ...draft, voice });
    // A key press should not wait for whatever else this turn of JavaScript does.
    this.#sequencer.access.flush();
    return voice.synth as Synth<Controls>;
  }

  /** Releases a note, or leaves it to the pedal. */
  noteOff(note: number, options: ChannelOptions = {}): void {
    const [channel] = this.#chosen('noteOff', options, 0);
    checkNumber('note', note, 0, 127);
    for (const sounding of this.#alive()) {
      if (sounding.channel !== channel || sounding.note !== note || sounding.hold !== DOWN) continue;
      if (channel.pedal) sounding.hold = PEDALLED;
      else this.#release(sounding);
    }
  }

  /** The sustain pedal. Without a channel, this and the methods below apply to all. */
  sustain(down: boolean, options: ChannelOptions = {}): void {
    const channels = this.#chosen('sustain', options);
    for (const channel of channels) channel.pedal = checkBoolean('sustain', down);
    if (!down) for (const sounding of this.#on(channels)) if (sounding.hold === PEDALLED) this.#release(sounding);
  }

  /** Bends sounding and later notes, from -1 to 1 of `range` semitones. */
  bend(amount: number, options: ChannelOptions & { readonly range?: number } = {}): void {
    const channels = this.#chosen('bend', options, undefined, ['range']);
    const semitones =
      checkNumber('bend', amount, -1, 1) * checkNumber('range', options.range ?? this.#bendRange, 0, 128);
    for (const channel of channels) channel.bend = semitones;
    this.#update(channels, pitchOf);
  }

  /** A factor on the `amp` of sounding and later notes. */
  volume(factor: number, options: ChannelOptions = {}): void {
    const channels = this.#chosen('volume', options);
    for (const channel of channels) channel.volume = checkNumber('volume', factor, 0);
    this.#update(channels, levelOf);
  }

  /** Sets controls of sounding and later notes. */
  set(controls: ControlValues<Controls>, options: ChannelOptions = {}): void {
    const channels = this.#chosen('set', options);
    checkControls(this.#sequencer.access, prepareInstrument(this.#sequencer, this.#instrument).def, controls);
    if (controls.amp !== undefined) checkNumber('amp', controls.amp);
    for (const channel of channels) Object.assign(channel.controls, controls);
    this.#update(channels, (sounding) => ('amp' in controls ? { ...controls, ...levelOf(sounding) } : controls));
  }

  /** Lifts the pedal and releases every note. */
  allNotesOff(options: ChannelOptions = {}): void {
    const channels = this.#chosen('allNotesOff', options);
    for (const channel of channels) channel.pedal = false;
    for (const sounding of this.#on(channels)) this.#release(sounding);
  }

  /** Fades every note out within `seconds`, whatever its own release, and resolves when they are gone. */
  async fadeOut(seconds = 0.02, options: ChannelOptions = {}): Promise<void> {
    const channels = this.#chosen('fadeOut', options);
    checkNumber('the seconds of fadeOut', seconds, 0);
    for (const channel of channels) channel.pedal = false;
    const fading = this.#on(channels);
    for (const sounding of fading) this.#fadeOut(sounding, seconds);
    await Promise.allSettled(fading.map(({ voice }) => voice.synth.ended));
  }

  /** @internal Releases a channel's notes, which ring out as they are, and starts later ones unbent at full volume. */
  resetChannel(channel: number): void {
    this.allNotesOff({ channel });
    Object.assign(this.#channels[channel], { bend: 0, volume: 1 });
  }

  /** @internal For messages from a port, which has no caller to throw to. */
  guard(work: () => void): void {
    this.#sequencer.guard(work);
  }

  /** @internal */
  hasControl(name: string): boolean {
    return prepareInstrument(this.#sequencer, this.#instrument).def?.control(name) !== undefined;
  }

  #chosen(owner: string, options: ChannelOptions, otherwise?: number, others: string[] = []): Channel[] {
    checkOptions(owner, options, ['channel', ...others]);
    const index = options.channel ?? otherwise;
    return index === undefined ? this.#channels : [this.#channels[checkInteger('channel', index, 0, CHANNELS - 1)]];
  }

  #alive(): Sounding[] {
    return (this.#sounding = this.#sounding.filter(({ voice }) => voice.synth.state !== 'ended'));
  }

  #on(channels: Channel[]): Sounding[] {
    return this.#alive().filter(({ channel }) => channels.includes(channel));
  }

  #update(channels: Channel[], controlsOf: (sounding: Sounding) => object): void {
    for (const sounding of this.#on(channels)) sounding.voice.synth.set(controlsOf(sounding) as ControlValues);
  }

  #victim(): Sounding {
    const rank = RANKS[this.#steal];
    const compare = (a: Sounding, b: Sounding): number =>
      a.hold - b.hold || (a.hold === RELEASED ? 0 : rank(a) - rank(b));
    return this.#sounding.reduce((best, next) => (compare(next, best) < 0 ? next : best));
  }

  #release(sounding: Sounding): void {
    if (sounding.hold === RELEASED) return;
    sounding.hold = RELEASED;
    const { voice, instrument } = sounding;
    if (instrument.ending === 'gate') voice.release(this.#sequencer.time);
    else if (instrument.ending === 'free') voice.free(this.#sequencer.time);
  }

  /** The synth is freed after the fade in any case, since not every envelope can be hurried. */
  #fadeOut(sounding: Sounding, seconds: number): void {
    const { voice, instrument } = sounding;
    const { time, blockSeconds, margin } = this.#sequencer;
    this.#sounding = this.#sounding.filter((other) => other !== sounding);
    const start = instrument.ending === 'gate' ? voice.release(time, seconds) : time;
    voice.free(start + seconds + 2 * blockSeconds + margin);
  }
}

function takes({ def }: Instrument, control: string): boolean {
  return def === undefined || def.control(control) !== undefined;
}

type Draft = Omit<Sounding, 'voice'>;

function pitchOf({ instrument, freq, channel }: Draft): object {
  return takes(instrument, 'freq') ? { freq: freq * 2 ** (channel.bend / 12) } : {};
}

/** The square of the velocity, as General MIDI has it. */
function levelOf({ instrument, amp, velocity, channel }: Draft): object {
  if (!takes(instrument, 'amp')) return {};
  const full = (channel.controls.amp as number | undefined) ?? instrument.def?.control('amp')?.defaults[0] ?? 0.1;
  return { amp: (amp ?? full * (velocity / 127) ** 2) * channel.volume };
}
