import { checkOptions } from '../../errors/index.js';
import type { OscArgument } from '../../osc/types.js';
import { type AddAction, addActionNumber, command, type Command } from '../command.js';
import type { NodeInfo, Replies } from '../replies.js';
import type { TreeGroup } from '../tree.js';
import { checkList, counted, flatPairs, type Keyed } from './lists.js';

/** A control's name or index. */
type Control = string | number;
/** A number, or a bus to follow. */
type Value = number | `${'c' | 'a'}${number}`;
type Values = Keyed<Control, Value | ArrayLike<Value>>;

interface Placement {
  /** 'head' unless given. */
  readonly addAction?: AddAction;
  /** The root group unless given. */
  readonly target?: number;
}

function placement(owner: string, options: Placement): unknown[] {
  checkOptions(owner, options, ['addAction', 'target']);
  return [addActionNumber(options.addAction), options.target ?? 0];
}

function withControls(owner: string, options: { readonly controls?: boolean }): unknown {
  checkOptions(owner, options, ['controls']);
  return options.controls;
}

/** `/n_free`: removes nodes at once. */
export function nodeFree(...nodes: number[]): Command {
  return command('/n_free', nodes);
}

/** `/n_run`: pauses or resumes a node. */
export function nodeRun(node: number, running: boolean): Command {
  return command('/n_run', [node, running]);
}

/** `/n_set`: sets controls of a synth, or of every synth in a group. */
export function nodeSet(node: number, controls: Values): Command {
  return command('/n_set', [node, ...flatPairs('the controls', controls)]);
}

/** `/n_setn`: sets ranges of controls, each from the one named. */
export function nodeSetRange(node: number, ranges: Keyed<Control, ArrayLike<Value>>): Command {
  return command('/n_setn', [node, ...flatPairs('the ranges', ranges, counted)]);
}

/** `/n_fill`: sets `count` controls to one value. */
export function nodeFill(node: number, control: Control, count: number, value: number): Command {
  return command('/n_fill', [node, control, count, value]);
}

/** `/n_map`: makes controls follow control buses. The bus -1 undoes that. */
export function nodeMap(node: number, buses: Keyed<Control, number>): Command {
  return command('/n_map', [node, ...flatPairs('the buses', buses)]);
}

/** `/n_mapn`: makes `count` controls follow as many control buses. */
export function nodeMapRange(node: number, control: Control, bus: number, count: number): Command {
  return command('/n_mapn', [node, control, bus, count]);
}

/** `/n_mapa`: makes controls follow audio buses. The bus -1 undoes that. */
export function nodeMapAudio(node: number, buses: Keyed<Control, number>): Command {
  return command('/n_mapa', [node, ...flatPairs('the buses', buses)]);
}

/** `/n_mapan`: makes `count` controls follow as many audio buses. */
export function nodeMapAudioRange(node: number, control: Control, bus: number, count: number): Command {
  return command('/n_mapan', [node, control, bus, count]);
}

/** `/n_before`: moves a node to just before another. */
export function nodeBefore(node: number, target: number): Command {
  return command('/n_before', [node, target]);
}

/** `/n_after`: moves a node to just after another. */
export function nodeAfter(node: number, target: number): Command {
  return command('/n_after', [node, target]);
}

/** `/n_order`: moves nodes to one place, in this order. */
export function nodeOrder(nodes: readonly number[], options: Placement = {}): Command {
  return command('/n_order', [...placement('nodeOrder', options), ...checkList('the nodes', nodes)]);
}

/** `/n_query`: asks for a node's place in the tree. */
export function nodeQuery(node: number): Command<NodeInfo> {
  return command('/n_query', [node]);
}

/** `/n_trace`: logs what the nodes compute in their next block. */
export function nodeTrace(...nodes: number[]): Command {
  return command('/n_trace', nodes);
}

/** `/s_new`: starts a synth. With the id -1 the engine chooses one, and sends no notices. */
export function synthNew(name: string, id: number, controls: Values = {}, options: Placement = {}): Command {
  return command('/s_new', [name, id, ...placement('synthNew', options), ...flatPairs('the controls', controls)]);
}

/** `/s_get`: asks for the values of controls. */
export function synthGet(synth: number, ...controls: Control[]): Command<Replies['/n_set']> {
  return command('/s_get', [synth, ...controls]);
}

/** `/s_getn`: asks for the values of `count` controls. */
export function synthGetRange(synth: number, control: Control, count: number): Command<Replies['/n_setn']> {
  return command('/s_getn', [synth, control, count]);
}

/** `/s_noid`: gives up the ids of synths, which play on. */
export function synthNoId(...synths: number[]): Command {
  return command('/s_noid', synths);
}

/** `/g_new`: makes a group. */
export function groupNew(id: number, options: Placement = {}): Command {
  return command('/g_new', [id, ...placement('groupNew', options)]);
}

/** `/p_new`: makes a group whose children supernova may run in parallel. */
export function parallelGroupNew(id: number, options: Placement = {}): Command {
  return command('/p_new', [id, ...placement('parallelGroupNew', options)]);
}

/** `/g_head`: moves a node to the head of a group. */
export function groupHead(group: number, node: number): Command {
  return command('/g_head', [group, node]);
}

/** `/g_tail`: moves a node to the tail of a group. */
export function groupTail(group: number, node: number): Command {
  return command('/g_tail', [group, node]);
}

/** `/g_freeAll`: frees all that the groups hold. */
export function groupFreeAll(...groups: number[]): Command {
  return command('/g_freeAll', groups);
}

/** `/g_deepFree`: frees the synths at every depth, and keeps the groups. */
export function groupDeepFree(...groups: number[]): Command {
  return command('/g_deepFree', groups);
}

/** `/g_dumpTree`: logs a group's subtree. */
export function groupDumpTree(group: number, options: { readonly controls?: boolean } = {}): Command {
  return command('/g_dumpTree', [group, withControls('groupDumpTree', options)]);
}

/** `/g_queryTree`: asks for a group's subtree. */
export function groupQueryTree(group: number, options: { readonly controls?: boolean } = {}): Command<TreeGroup> {
  return command('/g_queryTree', [group, withControls('groupQueryTree', options)]);
}

/** `/u_cmd`: sends a command to one UGen of a synth, by its index in the definition. */
export function ugenCommand(synth: number, ugen: number, name: string, ...args: OscArgument[]): Command {
  return command('/u_cmd', [synth, ugen, name, ...args]);
}
