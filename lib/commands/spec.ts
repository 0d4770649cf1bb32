/** What an argument is: this decides its check and its OSC type, and lets other layers find paths and ids. */
export type ArgumentKind =
  | 'int'
  | 'float'
  /** The id of a node that should exist; -1 is the synth made last. */
  | 'node'
  /** The id of the node that the command makes; -1 lets the engine choose. */
  | 'newNode'
  | 'buffer'
  | 'controlBus'
  | 'audioBus'
  /** A control's name or index. */
  | 'control'
  /** A number, or a bus to follow such as 'c3' or 'a8'. */
  | 'value'
  /** A value or an array of them. */
  | 'values'
  | 'name'
  | 'path'
  /** The bytes of a .scsyndef file. */
  | 'definitions'
  /** Whatever a plugin defines. */
  | 'any';

export interface Field {
  /** As it reads in an error message. */
  readonly name: string;
  readonly kind: ArgumentKind;
  readonly min?: number;
  readonly max?: number;
  /** Filled in when the argument is left out. */
  readonly default?: number | string;
  /** What scsynth takes when it is left out, if that is not `default`. */
  readonly stockDefault?: number;
  /** May be left out, with nothing in its place. */
  readonly optional?: boolean;
  /** A fraction is cut off, as the engine does, since clients compute this from seconds. */
  readonly truncate?: boolean;
  /** The strings allowed, in lower case. */
  readonly choices?: readonly string[];
}

/** The engine that a packet is checked for. */
export interface CheckContext {
  readonly buffers: number;
  readonly controlBuses: number;
  readonly audioBuses: number;
  /** True for a separate scsynth or supernova, whose own faults have to be avoided. */
  readonly stock?: boolean;
  /** True to hold bytes to the rules of message arrays, rather than to scsynth's. */
  readonly strict?: boolean;
  /** Where relative paths start: the working directory unless given. */
  readonly directory?: string;
}

/** Throws if arguments that are each valid do not fit together. `args` holds only those of one group. */
export type Rule = (args: readonly number[], context: CheckContext, address: string) => void;

/** The layout of a list of arguments. */
export interface Signature {
  /** What comes first, once. */
  readonly fields?: readonly Field[];
  /** Checks `fields`. */
  readonly rule?: Rule;
  /** A group that may then come any number of times. */
  readonly repeat?: readonly Field[];
  /** Follows each group, as many times as the group's last field says. */
  readonly counted?: Field;
  /** Checks each group. */
  readonly repeatRule?: Rule;
  /** Checks all the arguments. */
  readonly wholeRule?: Rule;
}

export interface CommandSpec extends Signature {
  /** The integer that may stand for the address. */
  readonly number?: number;
  /** Layouts of what follows `fields`, by the name in the last of them. Any other name takes `repeat`. */
  readonly variants?: ReadonlyMap<string, Signature>;
  /** Whether a packet to run afterwards may come last. */
  readonly completion?: boolean;
  /** A number that may follow the completion message, or the 0 in its place. */
  readonly afterCompletion?: Field;
  /** Whether it finishes later, in order with the other asynchronous commands. */
  readonly async?: boolean;
  /** The address of its answer. A `/done` holds the command's address, then its buffer if it has one. */
  readonly reply?: string;
  /** Whether it answers once for each repeated group, rather than once. */
  readonly replyEach?: boolean;
  /** Whether its path is written to, rather than read. */
  readonly writesFile?: boolean;
  /** Accepted from clients, but no engine runs it. */
  readonly noOperation?: boolean;
}
