import { command, type Command } from '../command.js';
import type { Replies } from '../replies.js';
import { counted, flatPairs, type Keyed } from './lists.js';

/** `/c_set`: sets control buses, by index. */
export function busSet(values: Keyed<number, number>): Command {
  return command('/c_set', flatPairs('the values', values));
}

/** `/c_setn`: sets a range of control buses. */
export function busSetRange(index: number, values: ArrayLike<number>): Command {
  return command('/c_setn', [index, ...counted(values)]);
}

/** `/c_fill`: sets `count` control buses to one value. */
export function busFill(index: number, count: number, value: number): Command {
  return command('/c_fill', [index, count, value]);
}

/** `/c_get`: asks for the values of control buses. */
export function busGet(...indexes: number[]): Command<Replies['/c_set']> {
  return command('/c_get', indexes);
}

/** `/c_getn`: asks for the values of `count` control buses. */
export function busGetRange(index: number, count: number): Command<Replies['/c_setn']> {
  return command('/c_getn', [index, count]);
}
