/** lspci does not print a host bridge's apertures, so they are inferred from what is assigned on its root bus. */
import type { Aperture } from '../firmware/allocator';
import { larger } from '../pci/numbers';
import { compareRanges, FOUR_GIB, rangeAt, type Range } from '../pci/range';
import type { RootNode } from '../pci/tree';
import { cached } from './open-machine';
import { isFixed, resourcesOf } from './resources';
import { sizeBoundsOf } from './size-bounds';

/** Ports below 0x1000 are the ISA devices', and on a PC the top of 32-bit memory is the interrupt controllers' and the flash's. */
const NOT_FOR_PCI = { io: { base: 0n, limit: 0xfffn }, memory: { base: 0xfec00000n, limit: FOUR_GIB - 1n } };

/** Each aperture spans a run of one root bus's ranges, with the gaps in it, as long as nothing else lies between. */
export const aperturesOf = cached((open): Map<RootNode, Aperture[]> => {
  const apertures = new Map(open.tree.roots.map((root) => [root, [] as Aperture[]]));
  const bounds = sizeBoundsOf(open);
  for (const space of ['io', 'memory'] as const) {
    const onRoots = resourcesOf(open)
      .filter((resource) => resource.space === space && resource.range && !resource.node.parent)
      .sort((a, b) => compareRanges(a.range!, b.range!));
    const closed: Range = NOT_FOR_PCI[space];
    let previous: RootNode | undefined;
    for (const resource of onRoots) {
      if (isFixed(resource)) {
        previous = undefined;
        continue;
      }
      const { node, copies } = resource;
      const bound = bounds.get(resource);
      const range = bound ? rangeAt(resource.range!.base, bound * BigInt(copies)) : resource.range!;
      const own = apertures.get(node.root)!;
      const last = own.at(-1)?.space === space ? own.at(-1) : undefined;
      const touches = last !== undefined && range.base <= last.limit + 1n;
      const gapIsUsable =
        last !== undefined && previous === node.root && (range.base <= closed.base || last.limit >= closed.limit);
      if (last && (touches || gapIsUsable) && last.base < FOUR_GIB === range.base < FOUR_GIB)
        last.limit = larger(last.limit, range.limit);
      else own.push({ space, ...range });
      previous = node.root;
    }
  }
  return apertures;
});
