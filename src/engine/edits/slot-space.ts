/** The addresses that are still free behind a hot-plug slot. */
import { WINDOW_KINDS, type PciFunction, type WindowKind } from '../../pci/machine';
import { alignUp } from '../../pci/numbers';
import { BEST_COMMAND, InputError } from '../../pci/problems';
import { compareRanges, FOUR_GIB, rangeAt, without, type Range } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { command } from '../../registers/headers/common';
import { headerBlock } from '../../registers/identity';
import { BRIDGE_WINDOWS, rangeInUse, windowsOf, windowValues } from '../../registers/windows';
import { usableAperturesOf } from '../apertures';
import { withMachine, type OpenMachine } from '../open-machine';
import { resourcesOf } from '../resources';
import { sizeBoundsOf } from '../size-bounds';
import { edit } from './draft';
import { hintOf } from './reserve';
import { holderOf, isRoot, titleOf, type Holder } from './slots';

const MIB = 1n << 20n;
/** Below these lie ISA's ports and memory. */
const LOWEST = { io: 0x1000n, memory: MIB, prefetchable: MIB };
const LINUX_DEFAULT_SIZES = { io: 256n, memory: 2n * MIB, prefetchable: 2n * MIB };

const registersOf = (kind: WindowKind) => BRIDGE_WINDOWS.find((window) => window.kind === kind)!;
export const stepOf = (kind: WindowKind): bigint => 1n << registersOf(kind).shift;

export function hasWidePrefetchable(fn: PciFunction): boolean {
  return headerBlock(fn).read(registersOf('prefetchable').upper!.types[0]!) !== 0;
}

export function windowOf(fn: PciFunction, kind: WindowKind): Range | undefined {
  const window = windowsOf(fn).find((each) => each.kind === kind);
  return window && rangeInUse(window);
}

export function writeWindow(fn: PciFunction, kind: WindowKind, range: Range): void {
  const header = edit(fn);
  for (const [field, value] of windowValues(registersOf(kind), range)) header.set(field, value);
  for (const enable of [kind === 'io' ? command.io : command.memory, command.busMaster]) header.set(enable, 1);
}

/** The size that Linux gives a hot-plug bridge's window when nothing is behind it. */
export function kernelSizeOf({ machine: { boot } }: OpenMachine, kind: WindowKind): bigint {
  const set = { io: boot?.hotplugIoSize, memory: boot?.hotplugMemorySize, prefetchable: boot?.hotplugPrefetchableSize };
  return alignUp(set[kind] ?? LINUX_DEFAULT_SIZES[kind], stepOf(kind));
}

export const withoutAll = (ranges: Range[], holes: Range[]): Range[] =>
  holes.reduce((left, hole) => left.flatMap((range) => without(range, hole)), ranges);

export function firstFit(free: Range[], size: bigint, alignment: bigint, end = 1n << 64n): Range | undefined {
  for (const { base, limit } of free) {
    const range = rangeAt(alignUp(base, alignment), size);
    if (range.limit <= limit && range.limit < end) return range;
  }
  return undefined;
}

/** `open` must not hold the new device yet. */
export function freeRanges(open: OpenMachine, holder: Holder, kind: WindowKind): Range[] {
  const space = kind === 'io' ? 'io' : 'memory';
  const unknown = (what: string) =>
    new InputError(
      `This input does not give ${what}, so the free space is unknown. Open the output of \`${BEST_COMMAND}\`.`,
    );
  if (!isRoot(holder) && windowsOf(holder.fn).some(({ range }) => range === undefined))
    throw unknown(`the windows of ${titleOf(holder)}`);
  const whole = isRoot(holder)
    ? usableAperturesOf(open, holder).filter(
        (each) => each.space === space && (kind === 'prefetchable' || !each.prefetchable),
      )
    : [windowOf(holder.fn, kind) ?? []].flat();
  // Root buses may share their apertures.
  const isNeighbour = (node: FunctionNode) => (isRoot(holder) ? !node.parent : node.parent === holder);
  const used = resourcesOf(open).flatMap((resource) => {
    const { node, range, bar, copies } = resource;
    if (!range || resource.space !== space || !isNeighbour(node)) return [];
    if (!bar || bar.size !== undefined) return [range];
    const bound = sizeBoundsOf(open).get(resource);
    if (bound === undefined) throw unknown(`the size of ${resource.title} of ${titleOf(node)}`);
    return [rangeAt(range.base, bound * BigInt(copies))];
  });
  return withoutAll(whole, [...used, rangeAt(0n, isRoot(holder) ? LOWEST[kind] : 1n)]).sort(compareRanges);
}

/**
 * While it boots, Linux opens the windows of a hot-plug bridge that firmware left closed, if there is room above.
 * A loaded machine shows that already; a synthetic one stops at its firmware. Returns the windows that it opens.
 */
export function openAsKernelWould(draft: OpenMachine, slot: FunctionNode): WindowKind[] {
  const { boot } = draft.machine;
  if (!boot?.isSynthetic || boot.firmware === 'linux') return [];
  return WINDOW_KINDS.filter((kind) => {
    const isAbsent =
      !!slot.fn.facts.absentWindows?.includes(kind) || (kind === 'io' && hintOf(slot.fn, 'io-reserve') === 0n);
    const size = kernelSizeOf(draft, kind);
    if (windowOf(slot.fn, kind) || isAbsent || size === 0n) return false;
    const now = withMachine(draft, draft.machine);
    const above = now.tree.byId.get(holderOf(slot).id) ?? now.tree.roots.find(({ id }) => id === slot.root.id)!;
    const free = freeRanges(now, above, kind);
    const high =
      kind === 'prefetchable' && hasWidePrefetchable(slot.fn) ? free.filter(({ base }) => base >= FOUR_GIB) : [];
    const range =
      firstFit(high, size, stepOf(kind)) ?? firstFit(free, size, stepOf(kind), kind === 'io' ? 1n << 16n : FOUR_GIB);
    if (range) writeWindow(slot.fn, kind, range);
    return range !== undefined;
  });
}
