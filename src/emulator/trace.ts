/** The way that one transaction or interrupt took. */

export interface Hop {
  /** The id of the function or root bus, if the hop is one. */
  id?: string;
  /** What happened there, and why. */
  text: string;
  /** What this hop takes for granted because the input does not say. */
  assumption?: string;
}

export interface Trace {
  /** "Memory read of 0xfe840000". */
  title: string;
  /** The last one says who claimed it, or why nobody did. */
  hops: Hop[];
  isClaimed: boolean;
}
