/** Edits to a function's BARs. */
import { allBarsOf } from '../../emulator/bar-changes';
import { resetBridge } from '../../emulator/reset';
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type PciFunction, type StatedBar } from '../../pci/machine';
import { formatSize, isPowerOfTwo } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { barOffset, barsOf, barTitle, barTypeBits } from '../../registers/bars';
import { entriesOf, offersSize, resizableBar, vfResizableBar } from '../../registers/extended/resizable-bar';
import { sriov } from '../../registers/extended/sr-iov';
import { capabilityBlock } from '../../registers/function-capabilities';
import { headerDefinition } from '../../registers/headers';
import { command } from '../../registers/headers/common';
import { headerTypeOf, isBridge } from '../../registers/identity';
import { indices } from '../../registers/table';
import { edit, editCapability } from './draft';

export type BarShape = Pick<StatedBar, 'index' | 'kind' | 'prefetchable' | 'size'>;

const SIZE_LIMITS = {
  io: [4n, 1n << 16n],
  mem32: [16n, 1n << 31n],
  mem64: [16n, 1n << 63n],
  rom: [1n << 11n, 1n << 31n],
} as const;
const SMALLEST_RESIZABLE_BITS = 20;

/** As commands take it: "256M". */
export function sizeWord(size: bigint): string {
  const unit = [4, 3, 2, 1].find((power) => size > 0n && size % (1n << BigInt(10 * power)) === 0n);
  return unit ? `${size >> BigInt(10 * unit)}${'KMGT'[unit - 1]}` : `0x${size.toString(16)}`;
}

function registerOffset(fn: PciFunction, index: number): number | undefined {
  const start = index < FIRST_VF_BAR_INDEX ? 0 : capabilityBlock(fn, sriov)?.offset;
  const offset = barOffset(index, headerDefinition(headerTypeOf(fn)));
  return start === undefined || offset === undefined ? undefined : start + offset;
}

/** Without a base, the BAR is unassigned. */
export function writeBar(fn: PciFunction, { index, kind, prefetchable, size }: BarShape, base = 0n): void {
  const { config } = edit(fn);
  const offset = registerOffset(fn, index);
  if (offset !== undefined) {
    config.write(offset, 4, Number(base & 0xffffffffn) + barTypeBits({ kind, prefetchable }));
    if (kind === 'mem64' && index % FIRST_VF_BAR_INDEX < 5) config.write(offset + 4, 4, Number(base >> 32n));
  }
  const others = fn.facts.bars?.filter((bar) => bar.index !== index) ?? [];
  fn.facts.bars = [...others, { index, kind, prefetchable, size }].sort((a, b) => a.index - b.index);
}

/** Takes away the addresses and bus numbers that a function had in its old place. */
export function unassign(fn: PciFunction): void {
  for (const bar of allBarsOf(fn)) {
    if (bar.origin === 'legacy' || bar.origin === 'enhanced') continue;
    if (bar.origin !== 'virtual' || bar.index === ROM_INDEX) writeBar(fn, bar);
  }
  const header = edit(fn);
  const unplaced = ({ index, kind, prefetchable, size, origin }: StatedBar) => ({
    index,
    kind,
    prefetchable,
    size,
    origin,
  });
  fn.facts.bars &&= fn.facts.bars.map((bar) => (bar.origin === 'virtual' ? unplaced(bar) : bar));
  for (const enable of [command.io, command.memory, command.busMaster]) header.set(enable, 0);
  for (const fact of ['windows', 'log', 'failures', 'errorReports', 'irq', 'iommuGroup', 'slot'] as const)
    Reflect.deleteProperty(fn.facts, fact);
  delete fn.memory;
  if (isBridge(fn)) resetBridge(fn, header);
}

function checkSize({ index, kind }: BarShape, size: bigint): void {
  const [least, most] = SIZE_LIMITS[kind];
  if (isPowerOfTwo(size) && size >= least && size <= most) return;
  throw new InputError(
    `${barTitle(index)} cannot be ${formatSize(size)}. Give a power of two from ${formatSize(least)} to ${formatSize(most)}.`,
  );
}

function resizableEntry(fn: PciFunction, index: number) {
  const definition = index < FIRST_VF_BAR_INDEX ? resizableBar : vfResizableBar;
  const block = index === ROM_INDEX ? undefined : capabilityBlock(fn, definition);
  const entry =
    block && entriesOf(block).find(({ control }) => block.read(control.index) === index % FIRST_VF_BAR_INDEX);
  return entry && { definition, block, entry };
}

/** What Resizable BAR offers, or may offer where the input does not list it. Undefined if the BAR is not resizable. */
export function offeredSizes(fn: PciFunction, index: number): bigint[] | undefined {
  const found = resizableEntry(fn, index);
  return (
    found &&
    indices(64 - SMALLEST_RESIZABLE_BITS)
      .filter((code) => offersSize(found.block, found.entry, code) !== false)
      .map((code) => 1n << BigInt(SMALLEST_RESIZABLE_BITS + code))
  );
}

/** A BAR that shrinks keeps its address. Returns whether Resizable BAR did it. */
export function resizeBar(fn: PciFunction, index: number, size: bigint): boolean {
  const bars = allBarsOf(fn);
  const bar = bars.find((each) => each.index === index);
  if (!bar) {
    const known = bars.map((each) => barTitle(each.index)).join(', ');
    throw new InputError(
      `It has no ${barTitle(index)}. ${known ? `It has ${known}.` : 'The input shows none of its BARs.'}`,
    );
  }
  if (bar.origin === 'legacy' || bar.origin === 'enhanced')
    throw new InputError(`${barTitle(index)} is fixed in hardware, and has no size to change. Choose another BAR.`);
  checkSize(bar, size);
  const resizable = resizableEntry(fn, index);
  if (resizable) {
    const offered = offeredSizes(fn, index)!;
    if (!offered.includes(size))
      throw new InputError(
        `Resizable BAR does not offer ${formatSize(size)}. Give one of: ${offered.map(sizeWord).join(', ')}.`,
      );
    const code = size.toString(2).length - 1 - SMALLEST_RESIZABLE_BITS;
    editCapability(fn, resizable.definition)!.set(resizable.entry.control.size, code);
  }
  const kept = bar.size !== undefined && size <= bar.size ? bar.base : undefined;
  const stated = fn.facts.bars?.find((each) => each.index === index);
  if (kept === undefined || !stated) writeBar(fn, { ...bar, size }, kept);
  else {
    // The kernel's address and the host's translation stay true.
    edit(fn);
    fn.facts.bars = fn.facts.bars!.map((each) => (each === stated ? { ...each, size } : each));
  }
  return resizable !== undefined;
}

/** Replaces all of a function's own BARs. */
export function replaceBars(fn: PciFunction, bars: readonly (BarShape & { size: bigint })[]): void {
  const { barCount } = headerDefinition(headerTypeOf(fn));
  const used = new Set<number>();
  for (const bar of bars) {
    checkSize(bar, bar.size);
    for (const slot of bar.kind === 'mem64' ? [bar.index, bar.index + 1] : [bar.index]) {
      if (bar.kind !== 'rom' && slot >= barCount)
        throw new InputError(`${barTitle(bar.index)} runs past the last BAR register. Give it a lower number.`);
      if (used.has(slot))
        throw new InputError(
          `${barTitle(slot)} is used twice. A 64-bit BAR takes the next number too, so leave that one out.`,
        );
      used.add(slot);
    }
  }
  const old = barsOf(fn);
  const { config } = edit(fn);
  for (const index of [...indices(barCount), ...old.map((bar) => bar.index)])
    config.write(registerOffset(fn, index)!, 4, 0);
  fn.facts.bars = fn.facts.bars?.filter(({ index }) => index >= FIRST_VF_BAR_INDEX);
  for (const bar of bars) writeBar(fn, bar);
}
