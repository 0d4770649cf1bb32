import { addActionNumber } from '../../commands/command.js';
import type { Replies } from '../../commands/index.js';
import { checkOptions } from '../../errors/index.js';
import { TAG_STRING } from '../../osc/tags.js';
import { stringWords } from '../../osc/writer.js';
import type { ControlShape, SynthDef } from '../../synthdef/format/index.js';
import { checkControlsObject, writeControls } from './controls.js';
import type { LoadedDefinition } from '../definitions/definitions.js';
import { type Placement, PLACEMENT_OPTIONS, ServerNode, targetId } from './node.js';
import { NO_TAG } from '../protocol/outcomes.js';
import type { RequestOptions } from '../protocol/deadlines.js';
import { attempt } from '../../async/promises.js';
import type { Session } from '../session/session.js';

const S_NEW = stringWords('/s_new');

/** What `get` gives for a control whose default is of this type. */
type Reading<Default> = Default extends number ? number : number[];

/** A running instance of a definition. */
export class Synth<Controls extends ControlShape = ControlShape> extends ServerNode<Controls> {
  /** The name of its definition. */
  readonly name: string;

  /** @internal */
  constructor(session: Session, id: number, loadedDefinition: LoadedDefinition) {
    super(session, id, loadedDefinition.controls);
    this.name = loadedDefinition.name;
  }

  get isGroup(): false {
    return false;
  }

  /** A control's value, after the commands sent earlier: an array for an array control. */
  get<Name extends keyof Controls & string>(control: Name, options?: RequestOptions): Promise<Reading<Controls[Name]>>;
  get(index: number, options?: RequestOptions): Promise<number>;
  get(control: string | number, options?: RequestOptions): Promise<number | number[]> {
    return attempt<number | number[]>(() => {
      const { key, size = 1 } = this.controlTable.find(String(control));
      if (size > 1) return this.getRange(control as number, size, options);
      return this.ask(['/s_get', this.id, key], ({ controls }: Replies['/n_set']) => controls[0].value, options);
    });
  }

  /** The values of `count` controls, from the one named. */
  getRange(control: (keyof Controls & string) | number, count: number, options?: RequestOptions): Promise<number[]> {
    return attempt(() => {
      const { key } = this.controlTable.find(String(control));
      return this.ask(['/s_getn', this.id, key, count], ({ ranges }: Replies['/n_setn']) => ranges[0].values, options);
    });
  }
}

export function startSynth<Controls extends ControlShape>(
  session: Session,
  def: SynthDef | string,
  controls: object | undefined,
  placement: Placement | undefined,
): Synth<Controls> {
  const { commandQueue } = session;
  commandQueue.assertOpen();
  const loadedDefinition = session.definitions.loadedDefinition(def);
  if (controls !== undefined) checkControlsObject(controls);
  if (placement !== undefined) checkOptions('synth', placement, PLACEMENT_OPTIONS);
  const action = placement?.addAction === undefined ? 0 : addActionNumber(placement.addAction);
  const target = targetId(session, placement?.target, action);
  const id = session.nodes.nextId();
  const table = loadedDefinition.controls;
  const writer = commandQueue.begin(NO_TAG);
  try {
    writer.words(S_NEW);
    writer.beginArguments(table.newTags);
    writer.tag(TAG_STRING);
    writer.words(loadedDefinition.words);
    writer.intArgument(id);
    writer.intArgument(action);
    writer.intArgument(target);
    if (controls !== undefined) writeControls(writer, controls, table, session);
    table.newTags = writer.tagCount;
    writer.endArguments();
  } catch (error) {
    commandQueue.abort();
    throw error;
  }
  commandQueue.end();
  const synth = new Synth<Controls>(session, id, loadedDefinition);
  synth.track(action, target, (controls as { gate?: unknown } | undefined)?.gate);
  return synth;
}
