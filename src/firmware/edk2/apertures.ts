/** Finds each root bridge's requests a place in the host bridge's apertures, as PciHostBridgeDxe does. */
import { alignUp, compareBigints, larger } from '../../pci/numbers';
import { compareRanges, FOUR_GIB, rangeAt, without, type Range } from '../../pci/range';
import type { Aperture } from '../allocator';
import { HIGH_MEMORY, type HostRules } from './host-rules';
import { POOLS, type Group } from './requests';

export type Outcome = { group: Group } & ({ base: bigint } | { base?: undefined; shortBy: bigint });

const PAST_16_BITS: Range = { base: 0x1_0000n, limit: HIGH_MEMORY.limit };
const LOW_MEMORY = rangeAt(0n, FOUR_GIB);

/** Root bridges are served in turn. Each type is one piece, at the lowest aligned address that is free. */
export function placeInApertures(roots: Group[][], rules: HostRules): Outcome[][] {
  let free = rules.apertures.toSorted(compareRanges);
  const place = (group: Group): Outcome => {
    let mostRoom = 0n;
    for (const piece of candidatesFor(group, free, rules)) {
      const base = alignUp(piece.base, group.alignment);
      const room = piece.limit + 1n - base;
      mostRoom = larger(mostRoom, room);
      if (room < group.length) continue;
      free = free.flatMap((each) => (each.space === piece.space ? without(each, rangeAt(base, group.length)) : [each]));
      return { group, base };
    }
    return { group, shortBy: group.length - mostRoom };
  };
  return roots.map((groups) =>
    groups
      .filter(({ length }) => length > 0n)
      .reverse()
      .sort((a, b) => compareBigints(b.alignment, a.alignment))
      .map(place),
  );
}

/** Best first: a 64-bit request that finds no room above 4 GiB tries below. */
function candidatesFor({ pool }: Group, free: Aperture[], rules: HostRules): Aperture[] {
  const { kind, is64Bit } = POOLS[pool];
  if (kind === 'io') return free.flatMap((piece) => (piece.space === 'io' ? without(piece, PAST_16_BITS) : []));
  const memory = free.filter(({ space }) => space === 'memory');
  const plain = memory.filter(({ prefetchable }) => !prefetchable);
  const suitable =
    kind === 'memory'
      ? plain
      : [...memory.filter(({ prefetchable }) => prefetchable), ...(rules.separatesPrefetchable ? [] : plain)];
  const outside = (hole: Range) => suitable.flatMap((piece) => without(piece, hole));
  return [...(is64Bit ? outside(LOW_MEMORY) : []), ...outside(HIGH_MEMORY)];
}
