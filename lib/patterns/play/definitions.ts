import { invalidArgument } from '../../errors/index.js';
import { OscWriter } from '../../osc/writer.js';
import { ControlTable } from '../../server/control-table.js';
import { checkControlsObject, writeControls } from '../../server/controls.js';
import { canFreeSynth } from '../../synthdef/can-free-synth.js';
import { defaultInstrument } from '../../synthdef/default-instrument.js';
import { SynthDef } from '../../synthdef/format/index.js';
import type { Conductor } from '../time/conductor.js';

const sent = new WeakMap<Conductor, WeakSet<SynthDef>>();
const selfFreeing = new WeakMap<SynthDef, boolean>();

/** Loads at once, even from inside a bundle. The look-ahead is its time to arrive. */
export function loadNow({ server, session }: Conductor, def: SynthDef): Promise<unknown> {
  return session.scheduler.outside(() => server.load(def));
}

const scratch = new OscWriter();

/** For controls that are kept for later: a mistake should throw now, not spoil every synth to come. */
export function checkControls({ session }: Conductor, def: SynthDef | undefined, controls: object): void {
  checkControlsObject(controls);
  scratch.length = 0;
  scratch.beginArguments(0);
  writeControls(scratch, controls, def ? ControlTable.of(def) : ControlTable.open, session);
}

export interface Instrument {
  readonly name: string;
  /** Unknown for a name that was not loaded through this `Server`. */
  readonly def: SynthDef | undefined;
  /** How a note ends: by its gate, by itself, or only by being freed. */
  readonly ending: 'gate' | 'itself' | 'free';
}

function endingOf(def: SynthDef | undefined): Instrument['ending'] {
  if (def === undefined || def.control('gate')) return 'gate';
  if (!selfFreeing.has(def)) selfFreeing.set(def, canFreeSynth(def));
  return selfFreeing.get(def) ? 'itself' : 'free';
}

/** A definition is loaded when it is first met. If its name is loaded anew after that, the newer one plays. */
export function prepareInstrument(conductor: Conductor, instrument: unknown = 'default'): Instrument {
  const { definitions } = conductor.session;
  const wanted = instrument === 'default' && !definitions.get('default') ? defaultInstrument : instrument;
  if (wanted instanceof SynthDef) {
    if (!sent.has(conductor)) sent.set(conductor, new WeakSet());
    const met = sent.get(conductor) as WeakSet<SynthDef>;
    const loaded = definitions.get(wanted.name);
    if (loaded === undefined || (loaded !== wanted && !met.has(wanted))) {
      loadNow(conductor, wanted).catch((error) => conductor.report(error));
    }
    met.add(wanted);
  } else if (typeof wanted !== 'string') {
    throw invalidArgument('instrument', 'a SynthDef, its name, or something with noteOn and noteOff', wanted);
  }
  const name = typeof wanted === 'string' ? wanted : wanted.name;
  const def = definitions.get(name);
  return { name, def, ending: endingOf(def) };
}
