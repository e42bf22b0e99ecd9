import { groupBy } from '../pci/grouping';
import { compareBigints, floorPowerOfTwo, smaller } from '../pci/numbers';
import { contains, FOUR_GIB } from '../pci/range';
import { cached } from './open-machine';
import { resourcesOf, type Resource } from './resources';

/**
 * For each assigned BAR of unknown size, the most that it can be: it is aligned to its size, and ends before its
 * neighbour and inside its window. lspci never prints an SR-IOV BAR's size, so most servers have some of these.
 */
export const sizeBoundsOf = cached((open): Map<Resource, bigint> => {
  const bounds = new Map<Resource, bigint>();
  const assigned = resourcesOf(open).filter(({ range }) => range);
  if (assigned.every(({ bar }) => !bar || bar.size !== undefined)) return bounds;
  const byOwner = groupBy(assigned, ({ node }) => node);
  // Root buses share one address space, so a neighbour on any of them counts.
  for (const [, onBus] of groupBy(assigned, ({ node, space }) => `${node.parent?.id ?? 'root'} ${space}`)) {
    onBus.sort((a, b) => compareBigints(a.range!.base, b.range!.base));
    onBus.forEach((resource, index) => {
      if (!resource.bar || resource.bar.size !== undefined) return;
      const { base } = resource.range!;
      const above = resource.node.parent && byOwner.get(resource.node.parent);
      const window = above?.find(
        ({ bar, space, range }) => !bar && space === resource.space && contains(range!, resource.range!),
      );
      const ends = [onBus[index + 1]?.range!.base, window && window.range!.limit + 1n].filter(
        (end) => end !== undefined,
      );
      if (ends.length === 0) return;
      if (base < FOUR_GIB) ends.push(FOUR_GIB);
      const room = (ends.reduce(smaller) - base) / BigInt(resource.copies);
      if (room > 0n) bounds.set(resource, smaller(base & -base, floorPowerOfTwo(room)));
    });
  }
  return bounds;
});
