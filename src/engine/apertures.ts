/** Each root bus's apertures: its platform's, or as the input states them, or else inferred from what is assigned on it. */
import { bridgeHolding } from '../emulator/platforms/host-bridges';
import type { Aperture } from '../firmware/allocator';
import { groupBy } from '../pci/grouping';
import type { SystemRange } from '../pci/host';
import { larger } from '../pci/numbers';
import type { PlatformAperture } from '../pci/platform';
import { compareRanges, contains, FOUR_GIB, rangeAt, sizeOf, without, type Range } from '../pci/range';
import type { RootNode } from '../pci/tree';
import { cached, type OpenMachine } from './open-machine';
import { isFixed, resourcesOf } from './resources';
import { sizeBoundsOf } from './size-bounds';

/** Ports below 0x1000 are the ISA devices', and on a PC the top of 32-bit memory is the interrupt controllers' and the flash's. */
const NOT_FOR_PCI = { io: { base: 0n, limit: 0xfffn }, memory: { base: 0xfec00000n, limit: FOUR_GIB - 1n } };

export interface RootAperture extends Aperture {
  isInferred: boolean;
  /** Where the CPU reaches `base`, if that is another address. */
  cpuBase?: bigint;
}

/** In bus addresses. */
export const aperturesOf = cached((open): Map<RootNode, RootAperture[]> => {
  const all = open.tree.roots.map((root): [RootNode, RootAperture[]] => {
    const share = platformSharesOf(open).get(root);
    if (share) return [root, share];
    // What /proc/iomem gives a bus that is not a root's is the window of its bridge, which serves as well.
    const stated = (root.bus.facts?.apertures ?? []).map(({ busBase, ...aperture }): RootAperture => {
      const base = busBase ?? aperture.base;
      return {
        ...aperture,
        ...rangeAt(base, sizeOf(aperture)),
        isInferred: false,
        ...(base !== aperture.base && { cpuBase: aperture.base }),
      };
    });
    const inferred = inferredAperturesOf(open)
      .get(root)!
      .filter(({ space }) => !stated.some((each) => each.space === space));
    return [root, [...stated, ...inferred.map((each) => ({ ...each, isInferred: true }))]];
  });
  return new Map(all);
});

const asRootAperture = ({ cpuBase, isInferred = false, ...aperture }: PlatformAperture): RootAperture => ({
  ...aperture,
  isInferred,
  ...(cpuBase !== aperture.base && { cpuBase }),
});

/** Root buses that share a host bridge divide each aperture where their ranges meet, as firmware does for ACPI. */
const platformSharesOf = cached((open): Map<RootNode, RootAperture[]> => {
  const shares = new Map<RootNode, RootAperture[]>();
  for (const [bridge, roots] of groupBy(open.tree.roots, ({ bus }) => bridgeHolding(open.machine.platform, bus))) {
    if (!bridge) continue;
    for (const root of roots) shares.set(root, []);
    const assigned = resourcesOf(open)
      .filter(({ node, range }) => range && !node.parent && roots.includes(node.root))
      .sort((a, b) => compareRanges(a.range!, b.range!));
    for (const aperture of bridge.apertures) {
      const inside = assigned.filter(({ space, range }) => space === aperture.space && contains(aperture, range!));
      const runs = inside.filter(({ node }, index) => node.root !== inside[index - 1]?.node.root);
      if (runs.length === 0) shares.get(roots[0]!)!.push(asRootAperture(aperture));
      runs.forEach(({ node, range }, index) => {
        const base = index === 0 ? aperture.base : range!.base;
        const limit = (runs[index + 1]?.range!.base ?? aperture.limit + 1n) - 1n;
        const cpuBase = aperture.cpuBase + base - aperture.base;
        if (base <= limit) shares.get(node.root)!.push(asRootAperture({ ...aperture, base, limit, cpuBase }));
      });
    }
  }
  return shares;
});

const HIGH_MEMORY = { base: FOUR_GIB, limit: (1n << 64n) - 1n };
const LEGACY = { io: NOT_FOR_PCI.io, memory: { base: 0n, limit: 0xfffffn } };

/** What an allocator may hand out, to this root bus and those that share its host bridge. A stated aperture can span the ISA ports, the VGA range and the platform's own devices. */
export function usableAperturesOf(open: OpenMachine, root: RootNode): Aperture[] {
  const bridge = bridgeHolding(open.machine.platform, root.bus);
  return (bridge?.apertures.map(asRootAperture) ?? aperturesOf(open).get(root)!)
    .flatMap((aperture) => (bridge?.decodes64Bit === false ? without(aperture, HIGH_MEMORY) : [aperture]))
    .flatMap((aperture) => {
      if (aperture.isInferred) return [aperture];
      const isPlatforms = (range: SystemRange) =>
        range.space === aperture.space &&
        range.kind !== 'ram' &&
        aperture.cpuBase === undefined &&
        contains(aperture, range) &&
        sizeOf(range) < sizeOf(aperture);
      const holes = [LEGACY[aperture.space], ...(open.machine.system?.ranges ?? []).filter(isPlatforms)];
      return holes.reduce((pieces, hole) => pieces.flatMap((piece) => without(piece, hole)), [aperture]);
    });
}

/** Each aperture spans a run of one root bus's ranges, with the gaps in it, as long as nothing else lies between. */
const inferredAperturesOf = cached((open): Map<RootNode, Aperture[]> => {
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
