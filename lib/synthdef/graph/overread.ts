/** An input of which a UGen reads a whole block, even when it holds one value. The table of these is measured. */
export interface Overread {
  readonly input: number;
  /** So are all the inputs after it. */
  readonly onward?: boolean;
  /** It happens only while these inputs are audio rate. */
  readonly audio?: readonly number[];
  /** It happens only while these are not. */
  readonly slow?: readonly number[];
}
