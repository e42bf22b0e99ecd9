export interface Remedy {
  summary: string;
  /** What it adds to the scenario. */
  changes: string[];
  /** What the user types or sets, on the real machine. */
  typed: { where: 'QEMU option' | 'Kernel parameter' | 'Firmware setting' | 'Device-tree range'; text: string }[];
  /** What it costs, or what the proof takes on trust. */
  caveat?: string;
}

/** One kind of remedy in growing doses. */
export type Ladder = Remedy[];

export const MIB = 1n << 20n;
export const GIB = 1n << 30n;

export function doublings(first: bigint, most: bigint): bigint[] {
  const sizes: bigint[] = [];
  for (let size = first; size <= most; size *= 2n) sizes.push(size);
  return sizes;
}
