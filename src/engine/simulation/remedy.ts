import { withChanges } from './change-list';

export interface Remedy {
  summary: string;
  /** What it adds to the scenario. */
  changes: string[];
  /** What the user types or sets, on the real machine. */
  typed: {
    where: 'QEMU option' | 'Kernel parameter' | 'Firmware setting' | 'Device-tree range' | 'Shell command';
    text: string;
  }[];
  /** What it costs, or what the proof takes on trust. */
  caveat?: string;
}

/** One kind of remedy in growing doses. Where too much of it can fail again, they are tried one by one. */
export type Ladder = Remedy[] & { canOvershoot?: boolean };

export const MIB = 1n << 20n;
export const GIB = 1n << 30n;

export function doublings(first: bigint, most: bigint): bigint[] {
  const sizes: bigint[] = [];
  for (let size = first; size <= most; size *= 2n) sizes.push(size);
  return sizes;
}

export function combined(remedies: Remedy[]): Remedy {
  const caveats = new Set(remedies.flatMap(({ caveat }) => caveat ?? []));
  return {
    summary: remedies
      .map(({ summary }, at) => (at === 0 ? summary : summary[0]!.toLowerCase() + summary.slice(1)))
      .join('; '),
    changes: remedies.reduce((all: string[], { changes }) => withChanges(all, changes), []),
    typed: remedies.flatMap(({ typed }) => typed),
    caveat: [...caveats].join(' ') || undefined,
  };
}
