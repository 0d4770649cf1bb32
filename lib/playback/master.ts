import { EventEmitter } from 'node:events';
import { attempt, guarded, handled } from '../async/promises.js';
import { checkBoolean, checkNumber, checkOptions, ScsynthError } from '../errors/index.js';
import { accessOf, type KeptGroup } from '../server/access.js';
import type { Server } from '../server/index.js';
import { checkServer } from './checks.js';
import { amplitudeOf, checkFade, SHORT_FADE } from './levels.js';
import { type MasterControls, masterDefinition } from './master-definition.js';

const DEFAULT_CEILING_DB = -1;
const MIN_CEILING_DB = -60;
/** Keeps the rounding of the limiter's gain from lifting a peak just over the ceiling. */
const ROUNDING_MARGIN = 1 - 1e-6;

/** What `Master.set` changes. What is left out stays as it is. */
export interface MasterSettings {
  /** The volume in decibels, from `-Infinity` to 60. At 0 the sound is unchanged. */
  readonly db?: number;
  /** Seconds that the change of `db` takes: 0.02. */
  readonly fade?: number;
  /** Silences the outputs, and keeps the volume for later. */
  readonly muted?: boolean;
  /** The level in decibels that no sample passes, from -60 to 0. `true` is -1, and `false` turns the limiter off. */
  readonly limit?: number | boolean;
}

/** The events of a `Master`, with their arguments. */
export interface MasterEvents {
  /** `db`, `muted` or `limit` has been set. */
  change: [];
}

interface State {
  db: number;
  muted: boolean;
  limit: number | false;
}

function checkSettings({ db, muted, limit }: MasterSettings): Partial<State> {
  const changes: Partial<State> = {};
  if (db !== undefined) changes.db = db;
  if (muted !== undefined) changes.muted = checkBoolean('muted', muted);
  if (typeof limit === 'boolean') changes.limit = limit && DEFAULT_CEILING_DB;
  else if (limit !== undefined) changes.limit = checkNumber('limit, in decibels', limit, MIN_CEILING_DB, 0);
  return changes;
}

function controlsOf({ db, muted, limit }: Partial<State>): Partial<MasterControls> {
  const controls: Partial<MasterControls> = {};
  if (db !== undefined) controls.amp = amplitudeOf('db', db);
  if (muted !== undefined) controls.audible = muted ? 0 : 1;
  if (limit !== undefined) controls.limiting = limit === false ? 0 : 1;
  if (typeof limit === 'number') controls.ceiling = amplitudeOf('limit', limit) * ROUNDING_MARGIN;
  return controls;
}

/** The same controls, with no ramp towards them if the synth has not run yet. */
function fromTheStart(controls: Partial<MasterControls>): Record<string, number> {
  return { ...controls, ...Object.fromEntries(Object.entries(controls).map(([name, to]) => [`from_${name}`, to])) };
}

/** The volume, mute and limiter of a server's outputs. They come after every node, and outlast `reset()` and `reboot()`. */
export class Master extends EventEmitter<MasterEvents> {
  readonly #server: Server;
  readonly #state: State = { db: 0, muted: false, limit: false };
  #definitionName = '';
  #group: KeptGroup | undefined;

  /** A master comes from `masterOf`. */
  constructor(notForUsers: never);
  /** @internal */
  constructor(server: Server);
  constructor(server: Server) {
    super();
    this.#server = server;
  }

  /** The volume in decibels, or where its fade will end. */
  get db(): number {
    return this.#state.db;
  }

  get muted(): boolean {
    return this.#state.muted;
  }

  /** The limiter's ceiling in decibels, or false while it is off. */
  get limit(): number | false {
    return this.#state.limit;
  }

  /** Changes any of the settings, without a click. Inside `server.at`, it does so at that time. */
  set(settings: MasterSettings): void {
    checkOptions('Master.set', settings, ['db', 'fade', 'muted', 'limit']);
    const changes = checkSettings(settings);
    const controls = controlsOf(changes);
    const fade = checkFade('fade', settings.fade ?? SHORT_FADE);
    const access = accessOf(this.#server);
    access.assertOpen();
    // A render that begins with these settings should not begin with a ramp towards them.
    const isFirstMoment = access.info.driver === 'offline' && access.now === 0 && !access.bundleTime;
    const isAtOnce = settings.fade === undefined ? isFirstMoment : fade === 0 && !access.bundleTime;
    const values = { ...(isAtOnce ? fromTheStart(controls) : controls), ...('db' in changes && { fade }) };
    if (Object.keys(values).length === 0) return;
    this.#server.send(['/n_set', this.#running(), ...Object.entries(values).flat()]);
    access.whenRun(() => {
      Object.assign(this.#state, changes);
      guarded(() => this.emit('change'));
    });
  }

  /** @internal */
  async prepare(): Promise<this> {
    await this.#load();
    // Ahead of the application's listeners, whose first sound should already have the old volume.
    this.#server.prependListener('reboot', () => {
      const wasUsed = this.#group !== undefined;
      this.#group = undefined;
      const access = accessOf(this.#server);
      this.#load()
        .then(() => wasUsed && this.#running())
        .catch((error: ScsynthError) => access.isOpen && access.events.fail(error));
    });
    return this;
  }

  #load(): Promise<unknown> {
    const server = this.#server;
    if (server.info.outputs === 0) throw new ScsynthError('INVALID_STATE', 'A server without outputs has no master');
    const definition = masterDefinition(server.info.outputs);
    this.#definitionName = definition.name;
    return accessOf(server).outsideBundle(() => server.load(definition));
  }

  /** The id of the group that holds its synth, which is started if need be. */
  #running(): number {
    const server = this.#server;
    this.#group ??= accessOf(server).keepLast(
      (target) => void server.synth(this.#definitionName, fromTheStart(controlsOf(this.#state)), { target }),
    );
    return this.#group.id;
  }
}

const masters = new WeakMap<Server, Promise<Master>>();

/** The server's one master. It adds nothing to the engine's work or its sound until the first `set`. */
export function masterOf(server: Server): Promise<Master> {
  return attempt(() => {
    const known = masters.get(checkServer('masterOf', server));
    if (known) return known;
    const made = handled(new Master(server).prepare());
    masters.set(server, made);
    made.catch(() => masters.delete(server));
    return made;
  });
}
