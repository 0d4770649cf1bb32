import { deferred } from '../../async/promises.js';
import { checkControls, checkControlsObject } from '../../server/access.js';
import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  invalidArgument,
} from '../../errors/index.js';
import type { ControlValues, Placement, Server, Synth } from '../../server/index.js';
import type { ControlShape, SynthDef } from '../../synthdef/format/index.js';
import { checkInstrument } from '../events/bind.js';
import { KeyboardMap } from '../pitch/keyboard-map.js';
import { Tuning } from '../pitch/tuning.js';
import { midiCps } from '../pitch/units.js';
import { prepareInstrument, type LoadedInstrument } from '../play/definitions.js';
import type { Instrument } from '../play/instrument.js';
import { Voice } from '../play/voice.js';
import { Sequencer } from '../time/sequencer.js';
import { TimedValue } from './agenda.js';
import { VoiceChannel } from './voice-channel.js';
import { VoicePool } from './voice-pool.js';

/** Seconds: short enough to make room at once, long enough not to click. */
const STEAL_FADE = 0.005;
const CHANNELS = 16;
const OPTIONS = [
  'maxVoices',
  'steal',
  'bendRange',
  'tuning',
  'keyboardMap',
  'controls',
  'mapNote',
  'target',
  'addAction',
];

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
  /** Gives each key the next pitch of this tuning, with its first on middle C. By default, equal temperament. */
  readonly tuning?: Tuning;
  /** Lays the tuning out in another way. */
  readonly keyboardMap?: KeyboardMap;
  /** Controls for every note. `amp` is the level at full velocity. */
  readonly controls?: ControlValues<Controls>;
  /** Controls for one note. A `freq` or `amp` here replaces the one from the note or the velocity. */
  readonly mapNote?: (note: number, velocity: number, channel: number) => ControlValues<Controls>;
}

/** Each of the 16 channels has its own notes, pedal, bend and volume. */
export interface ChannelOptions {
  readonly channel?: number;
}

/** What plays one note of `Voices` that choose for each, as a drum kit does. */
export interface VoiceChoice {
  readonly instrument: SynthDef | string;
  /** A `freq` or `amp` here replaces the one from the note or the velocity. */
  readonly controls?: ControlValues;
  /** The note fades out all others that have the same, as a closed hi-hat does an open one. */
  readonly choke?: string | number;
  /** The note plays on when its key is let go or struck again. It must end by itself. */
  readonly oneShot?: boolean;
}

type Chooser = (note: number, velocity: number, channel: number) => VoiceChoice | undefined;

/** In the order in which they are stolen. */
const RELEASED = 0;
const PEDALLED = 1;
const DOWN = 2;

interface Sounding {
  readonly voice: Voice;
  readonly instrument: LoadedInstrument;
  readonly choice: VoiceChoice;
  readonly channel: VoiceChannel;
  readonly note: number;
  readonly velocity: number;
  /** Before bend. */
  readonly freq: number;
  /** Before volume, if it does not follow from the velocity. */
  readonly amp: number | undefined;
  readonly hold: TimedValue<number>;
}

const RANKS: Record<StealPolicy, (sounding: Sounding) => number> = {
  oldest: () => 0,
  quietest: ({ velocity }) => velocity,
  lowest: ({ note }) => note,
  highest: ({ note }) => -note,
  none: () => 0,
};

/** Plays a definition as a keyboard instrument. Inside `server.at` or a routine, its methods are sample-exact. */
export class Voices<Controls extends ControlShape = ControlShape> implements Instrument {
  readonly server: Server;
  readonly #sequencer: Sequencer;
  readonly #instrument: SynthDef | string | Chooser;
  readonly #maxVoices: number;
  readonly #steal: StealPolicy;
  readonly #bendRange: number;
  readonly #placement: Placement;
  readonly #mapNote: VoicesOptions<Controls>['mapNote'];
  readonly #freqOf: (note: number) => number | undefined;
  readonly #channels: VoiceChannel[];
  readonly #pool: VoicePool<Sounding>;

  /** In place of a definition it takes a function, which chooses one for each note, or `undefined` for silence. */
  constructor(
    server: Server,
    instrument:
      SynthDef<Controls> | string | ((note: number, velocity: number, channel: number) => VoiceChoice | undefined),
    options: VoicesOptions<NoInfer<Controls>> = {},
  ) {
    const sequencer = Sequencer.of(server, 'Voices');
    if (typeof instrument !== 'function') checkInstrument('Voices', instrument);
    checkOptions('Voices', options, OPTIONS);
    const { maxVoices = 16, steal = 'oldest', bendRange = 2, controls = {}, mapNote, target, addAction } = options;
    if (mapNote !== undefined) checkFunction('mapNote', mapNote);
    this.server = server;
    this.#sequencer = sequencer;
    this.#channels = Array.from({ length: CHANNELS }, () => new VoiceChannel(sequencer));
    this.#pool = new VoicePool(sequencer, ({ hold }, time) => hold.at(time) === RELEASED);
    this.#instrument = instrument;
    this.#maxVoices = checkInteger('maxVoices', maxVoices, 1);
    this.#steal = checkChoice('steal', steal, Object.keys(RANKS) as StealPolicy[]);
    this.#bendRange = checkNumber('bendRange', bendRange, 0, 128);
    this.#placement = { target, addAction };
    this.#mapNote = mapNote;
    this.#freqOf = keyboardOf(options);
    sequencer.access.outsideBundle(() => this.set(controls));
  }

  /** The notes that a key or the pedal holds, oldest first. */
  get notes(): number[] {
    const { time } = this.#sequencer;
    return this.#startedBy(time).flatMap(({ hold, note }) => (hold.at(time) === RELEASED ? [] : [note]));
  }

  /** Starts a note, which may be fractional, and releases one of the same pitch. Velocity 0 is `noteOff`. */
  noteOn(note: number, velocity = 100, options: ChannelOptions = {}): Synth<Controls> | undefined {
    const sequencer = this.#sequencer;
    const [channel] = this.#chosen('noteOn', options, 0);
    checkNumber('note', note, 0, 127);
    if (checkNumber('velocity', velocity, 0, 127) === 0) return void this.noteOff(note, options);
    const keyFreq = this.#freqOf(note);
    const choice = keyFreq === undefined ? undefined : this.#choose(note, velocity, options.channel ?? 0);
    if (choice === undefined) return undefined;
    const mapped = this.#mapNote?.(note, velocity, options.channel ?? 0);
    const own: Record<string, unknown> = { ...choice.controls, ...mapped };
    const freq = checkNumber('freq from mapNote', own.freq ?? keyFreq);
    const amp = own.amp === undefined ? undefined : checkNumber('amp from mapNote', own.amp);
    const instrument = prepareInstrument(sequencer, choice.instrument);
    const { time } = sequencer;
    this.#endStarted(
      time,
      (other) => other.channel === channel && other.note === note,
      (other) => this.#release(other),
    );
    if (choice.choke !== undefined) {
      this.#endStarted(
        time,
        (other) => other.choice.choke === choice.choke,
        (other) => this.#fadeOut(other, STEAL_FADE),
      );
    }
    const victims = this.#victims(time);
    if (this.#steal === 'none' && victims.some(({ hold }) => hold.at(time) !== RELEASED)) return undefined;

    const draft = { instrument, choice, channel, note, velocity, freq, amp };
    const shared = controlsOf(draft, channel.controlNames, time);
    const controls = { ...shared, ...own, ...pitchOf(draft, time), ...levelOf(draft, time) };
    const voice = new Voice(sequencer, instrument.name, controls, this.#placement);
    for (const victim of victims) this.#fadeOut(victim, STEAL_FADE);
    this.#pool.add({ ...draft, voice, hold: new TimedValue(sequencer, DOWN) });
    // A key press should not wait for whatever else this turn of JavaScript does.
    sequencer.access.flush();
    return voice.synth as Synth<Controls>;
  }

  /** Releases a note, or leaves it to the pedal. */
  noteOff(note: number, options: ChannelOptions = {}): void {
    const [channel] = this.#chosen('noteOff', options, 0);
    checkNumber('note', note, 0, 127);
    const { time } = this.#sequencer;
    const isOnKey = (sounding: Sounding): boolean => sounding.channel === channel && sounding.note === note;
    const letGo = (sounding: Sounding): void => {
      if (!channel.pedal.at(time)) return this.#release(sounding);
      if (sounding.hold.at(time) !== DOWN) return;
      sounding.hold.set(PEDALLED);
      this.#pool.catchUp(sounding);
    };
    if (this.#endStarted(time, isOnKey, letGo).length > 0) return;
    // A note that waits for a later time, and has no end, would stick.
    for (const waiting of this.#pool.at(time))
      if (isOnKey(waiting) && waiting.hold.at(Infinity) === DOWN) letGo(waiting);
  }

  /** The sustain pedal. Without a channel, this and the methods below apply to all. */
  sustain(down: boolean, options: ChannelOptions = {}): void {
    const channels = this.#chosen('sustain', options);
    const { time } = this.#sequencer;
    for (const channel of channels) channel.pedal.set(checkBoolean('sustain', down));
    // Pressing it reaches no note, but the pool must hear if that is cancelled.
    this.#pool.run({
      reaches: ({ channel, hold }) => !down && channels.includes(channel) && hold.at(time) === PEDALLED,
      apply: (sounding) => this.#release(sounding),
    });
  }

  /** Bends sounding and later notes, from -1 to 1 of `range` semitones. */
  bend(amount: number, options: ChannelOptions & { readonly range?: number } = {}): void {
    const channels = this.#chosen('bend', options, undefined, ['range']);
    const semitones =
      checkNumber('bend', amount, -1, 1) * checkNumber('range', options.range ?? this.#bendRange, 0, 128);
    for (const channel of channels) channel.bend.set(semitones);
    this.#update(channels, pitchOf);
  }

  /** A factor on the `amp` of sounding and later notes. */
  volume(factor: number, options: ChannelOptions = {}): void {
    const channels = this.#chosen('volume', options);
    for (const channel of channels) channel.volume.set(checkNumber('volume', factor, 0));
    this.#update(channels, levelOf);
  }

  /** Sets the `pan` control of sounding and later notes, from -1 to 1, if there is one. */
  pan(position: number, options: ChannelOptions = {}): void {
    const channels = this.#chosen('pan', options);
    checkNumber('pan', position, -1, 1);
    const instrument = this.#instrument;
    const hasPan =
      typeof instrument === 'function' || prepareInstrument(this.#sequencer, instrument).def?.control('pan');
    if (hasPan) this.#setControls(channels, { pan: position });
  }

  /** Sets controls of sounding and later notes. */
  set(controls: ControlValues<Controls>, options: ChannelOptions = {}): void {
    const channels = this.#chosen('set', options);
    const instrument = this.#instrument;
    checkControlsObject(controls);
    const def = typeof instrument === 'function' ? undefined : prepareInstrument(this.#sequencer, instrument).def;
    checkControls(this.#sequencer.access, def, controls);
    if (controls.amp !== undefined) checkNumber('amp', controls.amp);
    this.#setControls(channels, controls);
  }

  /** Lifts the pedal and releases every note. */
  allNotesOff(options: ChannelOptions = {}): void {
    this.#endAll(this.#chosen('allNotesOff', options), (sounding) => this.#release(sounding));
  }

  /** Fades every note out within `seconds`, whatever its own release, and resolves when they are gone. */
  async fadeOut(seconds = 0.02, options: ChannelOptions = {}): Promise<void> {
    const channels = this.#chosen('fadeOut', options);
    checkNumber('the seconds of fadeOut', seconds, 0);
    const fading = this.#endAll(channels, (sounding) => this.#fadeOut(sounding, seconds));
    const { promise: isDropped, resolve } = deferred();
    this.#sequencer.access.ifDropped(() => resolve());
    await Promise.race([isDropped, Promise.allSettled(fading.map(({ voice }) => voice.synth.ended))]);
  }

  /** As `allNotesOff`. The notes ring out as they are, and later ones start unbent and at full volume. */
  reset(options: ChannelOptions = {}): void {
    const channels = this.#chosen('reset', options);
    this.allNotesOff(options);
    for (const { bend, volume } of channels) {
      bend.set(0);
      volume.set(1);
    }
  }

  #chosen(owner: string, options: ChannelOptions, otherwise?: number, others: string[] = []): VoiceChannel[] {
    checkOptions(owner, options, ['channel', ...others]);
    const index = options.channel ?? otherwise;
    return index === undefined ? this.#channels : [this.#channels[checkInteger('channel', index, 0, CHANNELS - 1)]];
  }

  #choose(note: number, velocity: number, channel: number): VoiceChoice | undefined {
    const instrument = this.#instrument;
    if (typeof instrument !== 'function') return { instrument };
    const choice = instrument(note, velocity, channel);
    if (choice === undefined) return undefined;
    checkOptions('the choice for a note', choice, ['instrument', 'controls', 'choke', 'oneShot']);
    checkInstrument('a note', choice.instrument);
    return choice;
  }

  #startedBy(time: number): Sounding[] {
    return this.#pool.at(time).filter(({ voice }) => voice.onset <= time);
  }

  #endStarted(time: number, isMeant: (sounding: Sounding) => boolean, end: (sounding: Sounding) => void): Sounding[] {
    return this.#pool.run({ reaches: (sounding) => sounding.voice.onset <= time && isMeant(sounding), apply: end });
  }

  /** Outside a bundle, this also reaches the notes that wait for their time. */
  #endAll(channels: VoiceChannel[], end: (sounding: Sounding) => void): Sounding[] {
    const { access, time } = this.#sequencer;
    for (const { pedal } of channels) pedal.set(false);
    return this.#endStarted(access.bundle ? time : Infinity, ({ channel }) => channels.includes(channel), end);
  }

  #setControls(channels: VoiceChannel[], controls: object): void {
    const names = Object.keys(controls);
    for (const channel of channels) channel.setControls(controls);
    this.#update(channels, (sounding, time) => ({
      ...controlsOf(sounding, names, time),
      ...('amp' in controls ? levelOf(sounding, time) : {}),
    }));
  }

  #update(channels: VoiceChannel[], valuesOf: (sounding: Sounding, time: number) => object): void {
    this.#pool.run({
      isUpdate: true,
      reaches: ({ channel }) => channels.includes(channel),
      apply: (sounding) => {
        const { synth, onset } = sounding.voice;
        synth.set(valuesOf(sounding, Math.max(this.#sequencer.time, onset)) as ControlValues);
      },
    });
  }

  /** Those that must give way to one more note. */
  #victims(time: number): Sounding[] {
    const started = this.#startedBy(time);
    if (started.length < this.#maxVoices) return [];
    const rank = RANKS[this.#steal];
    const compare = (a: Sounding, b: Sounding): number =>
      a.hold.at(time) - b.hold.at(time) || (a.hold.at(time) === RELEASED ? 0 : rank(a) - rank(b));
    return started.sort(compare).slice(0, started.length + 1 - this.#maxVoices);
  }

  #release({ voice, instrument, choice, hold }: Sounding): void {
    const { time } = this.#sequencer;
    if (hold.at(time) === RELEASED) return;
    hold.set(RELEASED);
    if (choice.oneShot) return;
    if (instrument.ending === 'gate') voice.release(time);
    else if (instrument.ending === 'free') voice.free(time);
  }

  /** The synth is freed after the fade in any case, since not every envelope can be hurried. */
  #fadeOut(sounding: Sounding, seconds: number): void {
    const { voice, instrument, hold } = sounding;
    const { time, blockSeconds, margin } = this.#sequencer;
    this.#pool.remove(sounding);
    hold.set(RELEASED);
    const start = instrument.ending === 'gate' ? voice.release(time, seconds) : time;
    voice.free(start + seconds + 2 * blockSeconds + margin);
  }
}

function keyboardOf({
  tuning,
  keyboardMap,
}: Pick<VoicesOptions, 'tuning' | 'keyboardMap'>): (note: number) => number | undefined {
  if (tuning === undefined && keyboardMap === undefined) return midiCps;
  const [pitches, map] = [tuning ?? Tuning.et(), keyboardMap ?? new KeyboardMap()];
  if (!(pitches instanceof Tuning)) throw invalidArgument('tuning', 'a Tuning', pitches);
  if (!(map instanceof KeyboardMap)) throw invalidArgument('keyboardMap', 'a KeyboardMap', map);
  return (note) => map.noteToFreq(note, pitches);
}

function takes({ def }: LoadedInstrument, control: string): boolean {
  return def === undefined || def.control(control) !== undefined;
}

type Draft = Omit<Sounding, 'voice' | 'hold'>;

/** Where each note has a definition of its own, a channel's control may be one that this one lacks. */
function controlsOf({ instrument, channel }: Draft, names: readonly string[], time: number): object {
  const known = names.filter((name) => /^\d+$/.test(name) || takes(instrument, name));
  return Object.fromEntries(known.map((name) => [name, channel.controlAt(name, time)]));
}

function pitchOf({ instrument, freq, channel }: Draft, time: number): object {
  return takes(instrument, 'freq') ? { freq: freq * 2 ** (channel.bend.at(time) / 12) } : {};
}

/** The square of the velocity, as General MIDI has it. */
function levelOf({ instrument, amp, velocity, channel }: Draft, time: number): object {
  if (!takes(instrument, 'amp')) return {};
  const given = channel.controlAt('amp', time) as number | undefined;
  const full = given ?? instrument.def?.control('amp')?.defaults[0] ?? 0.1;
  return { amp: (amp ?? full * (velocity / 127) ** 2) * channel.volume.at(time) };
}
