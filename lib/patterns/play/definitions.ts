import { invalidArgument } from '../../errors/index.js';
import { canFreeSynth } from '../../synthdef/can-free-synth.js';
import { defaultInstrument } from '../../synthdef/default-instrument.js';
import { SynthDef } from '../../synthdef/format/index.js';
import type { Sequencer } from '../time/sequencer.js';

const sent = new WeakMap<Sequencer, WeakSet<SynthDef>>();
const selfFreeing = new WeakMap<SynthDef, boolean>();

/** Loads at once, even from inside a bundle. The synths that need it wait for it. */
export function loadNow({ server, access }: Sequencer, def: SynthDef): Promise<unknown> {
  access.assertOpen();
  return access.outsideBundle(() => server.load(def));
}

export interface LoadedInstrument {
  readonly name: string;
  /** Unknown for a name that was not loaded through this `Server`. */
  readonly def: SynthDef | undefined;
  /** How a note ends: by its gate, by itself, or only by being freed. */
  readonly ending: 'gate' | 'itself' | 'free';
}

function endingOf(def: SynthDef | undefined): LoadedInstrument['ending'] {
  if (def === undefined || def.control('gate')) return 'gate';
  if (!selfFreeing.has(def)) selfFreeing.set(def, canFreeSynth(def));
  return selfFreeing.get(def) ? 'itself' : 'free';
}

/** A definition is loaded when it is first met. If its name is loaded anew after that, the newer one plays. */
export function prepareInstrument(sequencer: Sequencer, instrument: unknown = 'default'): LoadedInstrument {
  const { access } = sequencer;
  const wanted = instrument === 'default' && !access.definition('default') ? defaultInstrument : instrument;
  if (wanted instanceof SynthDef) {
    if (!sent.has(sequencer)) sent.set(sequencer, new WeakSet());
    const met = sent.get(sequencer) as WeakSet<SynthDef>;
    const loaded = access.definition(wanted.name);
    if (loaded === undefined || (loaded !== wanted && !met.has(wanted))) {
      loadNow(sequencer, wanted).catch((error) => sequencer.report(error));
    }
    met.add(wanted);
  } else if (typeof wanted !== 'string') {
    throw invalidArgument('instrument', 'a SynthDef, its name, or something with noteOn and noteOff', wanted);
  }
  const name = typeof wanted === 'string' ? wanted : wanted.name;
  const def = access.definition(name);
  return { name, def, ending: endingOf(def) };
}
